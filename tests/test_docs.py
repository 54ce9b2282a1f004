"""The docs' examples run, and nothing that a user can type or receive is missing from them."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from benchmarks.evaluate.baseline import BASELINE, Baseline, checksums, shipped_weights
from benchmarks.evaluate.tables import with_tables
from otsu_cli.batch.record import Record
from otsu_cli.checks.warnings import WARNINGS
from otsu_cli.cli.main import COMMANDS, otsu
from otsu_cli.methods.registry import all_methods
from tests.support import ROOT, SAMPLES, environment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Blocks marked `bash` install things, or need other data or machines; `sh` and `python` are run.
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.M | re.S)


def text_of(*names):
    return "".join((ROOT / "docs" / name).read_text("utf-8") for name in names)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if EXAMPLE.search(page.read_text("utf-8"))],
    ids=lambda p: p.name,
)
def test_the_examples_run(page, here):
    shutil.copytree(SAMPLES, "sample_images", ignore=shutil.ignore_patterns("*.bw.*"))
    prelude = f'otsu() {{ "{sys.executable}" -m otsu_cli "$@"; }}\n'
    if not shutil.which("tesseract"):
        prelude += 'tesseract() { test "$(wc -c)" -gt 100; }\n'
    for language, code in EXAMPLE.findall(page.read_text("utf-8")):
        shell = ["bash", "-e", "-o", "pipefail", "-c", prelude + code]
        command = shell if language == "sh" else [sys.executable, "-c", code]
        done = subprocess.run(command, env=environment(), capture_output=True, text=True)
        assert done.returncode == 0, code + done.stderr


def test_every_command_and_option_is_documented():
    text = text_of("reference.md", "methods.md")
    for name in COMMANDS:
        command = otsu.get_command(None, name)
        assert f"`otsu {name}" in text
        for flag in (flag for each in command.params for flag in each.opts if flag[0] == "-"):
            assert re.search(f"`{flag}[ `]", text), flag


@pytest.mark.parametrize("method", all_methods(), ids=lambda method: method.name)
def test_every_method_is_documented_and_measured(method):
    assert f"`{method.name}`" in text_of("methods.md")
    assert re.search(f"`{method.name}[ `]", text_of("quality.md"))


def test_every_key_and_warning_is_documented():
    for word in [*Record("", 1, None, "ok", "", {}).as_json(), *WARNINGS]:
        assert f"`{word}`" in text_of("warnings.md" if word in WARNINGS else "reference.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert os.path.exists(target)
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_tables_are_the_baselines(page):
    """`python -m benchmarks.evaluate.tables` writes them."""
    text = page.read_text("utf-8")
    assert text.count("<!-- figures:") == text.count("\n<!-- end -->")
    assert with_tables(text, Baseline.read(BASELINE)) == text


def test_the_baseline_is_of_the_shipped_weights():
    """New weights are judged, and then recorded with `make evaluate ARGS=--record`."""
    assert Baseline.read(BASELINE).weights == checksums(shipped_weights())
