import pkgutil
import re
import subprocess
import sys
from importlib import import_module

import pytest

from otsu_cli import binarize, methods
from otsu_cli.core.options import SWITCH
from otsu_cli.display.text import in_ascii
from otsu_cli.methods import catalogue, registry
from tests.support import Run, environment, page, save


def test_every_method_has_one_line_in_the_catalogue():
    for module in pkgutil.iter_modules(methods.__path__):
        import_module(f"{methods.__name__}.{module.name}")
    assert sorted(catalogue.NAMES) == sorted(registry._LOADED)
    assert [method.name for method in registry.all_methods()] == catalogue.NAMES


def test_every_option_is_in_the_catalogue():
    assert sorted(catalogue.OPTIONS) == sorted(registry.all_options())
    for method in registry.all_methods():
        for name, option in method.options.items():
            assert (option.kind is SWITCH) == (name in catalogue.SWITCHES)


@pytest.mark.parametrize(
    ("given", "name"),
    [("IsoData", "ridler"), ("MaxEntropy", "kapur"), ("minerror", "kittler"), ("NICK", "nick")],
)
def test_an_alias_or_another_letter_case_is_the_same_method(here, given, name):
    assert binarize(page(), given).method == name
    assert Run(save("a.png"), "-m", given, "--json").column("method") == [name]
    assert Run("a.png", "-m", name, "--resume", "--json").column("status") == ["skipped"]


@pytest.mark.parametrize("arguments", [["otsu"], ["sauvola", "--window", "9", "-k", "0.3"]])
def test_a_run_loads_only_its_method(here, arguments):
    script = "import sys, otsu_cli.cli.process as p; p.run(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, save("a.png"), "-m", *arguments]
    loaded = subprocess.check_output(command, env=environment(), text=True).split()
    files = {name: f"{methods.__name__}.{name.replace('-', '_')}" for name in catalogue.NAMES}
    assert [name for name, file in files.items() if file in loaded] == arguments[:1]


def test_the_first_screen_of_help_names_only_the_methods_to_start_with():
    lines = Run("--help").out.splitlines()
    named = [line.split()[0] for line in lines[:24] if line.startswith("  ") and "#" not in line]
    assert [name for name in named if name in catalogue.NAMES] == ["otsu", "auto", "sauvola"]
    assert "phansalkar" not in " ".join(lines)
    assert any("--window SIZE" in line for line in lines)


def test_the_list_has_each_method_under_its_purpose():
    lines = Run("methods").out.splitlines()
    places = {line.split()[0]: at for at, line in enumerate(lines) if re.match(r"  \w", line)}
    for purpose, names in catalogue.PURPOSES.items():
        start = lines.index(purpose)
        assert all(start < places[name] < lines.index("", start) for name in names)
    [record] = Run("methods", "IsoData", "--json").records
    assert (record["name"], record["aliases"]) == ("ridler", ["isodata"])


def test_every_formula_can_be_shown_without_greek():
    assert [m.name for m in registry.all_methods() if not in_ascii(m.__doc__).isascii()] == []
