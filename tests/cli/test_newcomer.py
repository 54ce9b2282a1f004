import subprocess
import sys

import numpy as np
import pytest

from otsu_cli import OtsuError, binarize
from tests.support import Run, environment, page, save, white_of

pytestmark = pytest.mark.usefixtures("here")


def test_an_output_without_its_option():
    save("a.png")
    run = Run("a.png", "out.png")
    assert (run.code, "-o out.png" in run.errors[0]) == (1, True)
    assert "-o" not in Run("gone.png", "a.png").errors[0]
    assert "-o" not in Run("a.png", "gone.png", "-o", "out").errors[0]


@pytest.mark.parametrize(("typed", "code"), [("--auto", 2), ("--sauvola", 2), ("niblack", 1)])
def test_a_method_without_its_option(typed, code):
    run = Run(save("a.png"), typed)
    assert (run.code, f"-m {typed.lstrip('-')}" in run.errors[0]) == (code, True)


def test_a_threshold_alone_means_fixed():
    assert Run(save("a.png"), "--threshold", 128, "--json").column("method") == ["fixed"]
    assert np.array_equal(white_of("a.bw.png"), page() > 128)
    assert binarize(page(), threshold=128).method == "fixed"
    assert Run("a.png", "--threshold", 128, "-m", "otsu").code == 2


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_a_fraction_on_whole_greys_is_asked_about(dtype):
    with pytest.raises(OtsuError, match="did you mean 50%"):
        binarize(page().astype(dtype), threshold=0.5)


def test_a_fraction_cuts_a_mask_and_greys_up_to_one():
    mask = page() > 128
    for grey in mask, mask.astype(np.uint8), mask.astype(float), page() / 256:
        assert np.array_equal(binarize(grey, threshold=0.5).white, mask)


def test_help_is_a_word_too_unless_a_file_has_that_name():
    assert Run("help").out == Run("--help").out
    assert Run("help", "score").out == Run("score", "--help").out
    save("help", format="PNG")
    assert Run("help", "--json").column("output") == ["help.bw.png"]


def test_the_first_unknown_warning_is_named():
    for seed in "123":
        run = Run("a.png", "--fail-on", "blank,x,y,z", env={"PYTHONHASHSEED": seed})
        assert "not 'x'" in run.err


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always decode names")
def test_a_name_in_an_ascii_locale_is_spelt_by_its_bytes():
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0"}
    assert Run(save("é.png"), "--dry-run", env=locale).out.startswith(r"\xc3\xa9.png")


@pytest.mark.parametrize("name", ["a.png", "a.jpg"])
def test_one_page_loads_only_what_it_uses(name):
    script = (
        "import sys; from otsu_cli.cli.process import run; run(sys.argv[1:]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, save(name)]
    loaded = subprocess.run(command, env=environment(), capture_output=True, text=True).stdout
    ours = "cli.compare cli.score evaluation batch.processes batch.file_list display.console"
    ours += " formats.readers.tiff pdf methods.auto"
    unused = {"rich", "scipy", "pypdfium2", "concurrent", "glob"}
    unused |= {f"otsu_cli.{each}" for each in ours.split()}
    assert "otsu_cli.formats.writers.png" in loaded.split()
    assert not unused.intersection(loaded.split())
