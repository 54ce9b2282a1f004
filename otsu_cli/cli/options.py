"""The options that several commands share. Those of methods and settings come from their fields."""

from collections.abc import Callable, Iterable
from typing import Any

import click

from otsu_cli.checks.warnings import WARNINGS
from otsu_cli.core.errors import UsageError
from otsu_cli.core.options import SWITCH, Kind, Option, flag_of, integer, plain
from otsu_cli.methods import catalogue
from otsu_cli.methods.registry import all_options
from otsu_cli.stages.order import STAGES
from otsu_cli.stages.settings import PRESETS, Settings

PATH = click.Path(readable=False)
"""For completion only: a bad path is a failed input, not wrong usage."""
METHOD_NAMES = [*catalogue.NAMES, *catalogue.ALIASES]


def flag(*names: str, help: str) -> click.Option:
    """An option without a value."""
    return click.Option(names, is_flag=True, help=help)


def checked(*names: str, kind: Kind, help: str) -> click.Option:
    """An option whose value is checked here, because no setting or method owns it."""

    def check(ctx: click.Context, option: click.Parameter, value: str | None) -> Any:
        return None if value is None else kind.check(str(option.name), value)

    return click.Option(names, metavar=kind.metavar, callback=check, help=help)


def joined(*names: str, metavar: str, help: str, **more: Any) -> click.Option:
    """A list with commas. Given twice, it has the items of both."""

    def join(ctx: click.Context, option: click.Parameter, values: tuple[str, ...]) -> list[str]:
        return list(dict.fromkeys(item.strip() for value in values for item in value.split(",")))

    return click.Option(names, metavar=metavar, multiple=True, callback=join, help=help, **more)


def completing(words: Iterable[str]) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    """Shell completion from a list of words."""
    return lambda _ctx, _option, start: [word for word in words if word.startswith(start)]


def declared(option: Option, *, show_default: bool) -> click.Option:
    """A declared option. Its value is passed on as text, or as None when it is not given."""
    names = _spellings(option.name)
    if option.kind is SWITCH:
        return click.Option(names, is_flag=True, default=None, help=option.help)
    metavar, help = option.kind.metavar, option.help
    words = metavar.split("|") if metavar.islower() else []
    if len(words) > 2:
        metavar, help = "MODE", f"{help[:-1]}: {', '.join(words)}."
    if show_default and option.default:
        help += f" [{plain(option.default)}]"
    return click.Option(names, metavar=metavar, help=help, shell_complete=completing(words))


class MethodOption(click.Option):
    """Parsed by its name alone. Only help and completion load the methods, to describe it."""

    def __init__(self, name: str) -> None:
        super().__init__(_spellings(name), is_flag=name in catalogue.SWITCHES, default=None)

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        return self._described().get_help_record(ctx)

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[Any]:
        return self._described().shell_complete(ctx, incomplete)

    def _described(self) -> click.Option:
        return declared(all_options()[str(self.name)], show_default=False)


def _spellings(name: str) -> list[str]:
    return list(dict.fromkeys([flag_of(name), f"--{name.replace('_', '-')}"]))


def gate_of(codes: list[str]) -> frozenset[str]:
    """The warnings that `--fail-on` names."""
    for unknown in (code for code in codes if code not in (*WARNINGS, "any")):
        raise UsageError(
            f"--fail-on must be any, or some of {', '.join(WARNINGS)}, not {unknown!r}"
        )
    return frozenset(WARNINGS if "any" in codes else codes)


_settings = {each.name: declared(each, show_default=True) for each in Settings.options.values()}

METHOD = click.Option(
    ["-m", "--method"],
    metavar="NAME",
    help="Any that `otsu methods` lists. [otsu]",
    shell_complete=completing(METHOD_NAMES),
)
METHOD_OPTIONS: list[click.Option] = [MethodOption(name) for name in catalogue.OPTIONS]
READING = [
    click.Option(["--pages"], metavar="LIST", help="Only these pages, such as 1-3,7."),
    *(_settings.pop(name) for name in ("dpi", "gray", "max_pixels")),
]
STACKING = [_settings.pop("stack"), _settings.pop("stack_all")]
PRESET = _settings.pop("preset")
UNDOING = [click.Option([f"--no-{name}"], is_flag=True, default=None) for name in PRESETS["book"]]
FINDING_THE_PAGE = [
    *map(_settings.pop, {name: 0 for it in STAGES if it.moves_pixels for name in it.options}),
    _settings.pop("scale"),
]
TUNING = list(_settings.values())
FINDING = [
    flag("-r", "--recursive", help="Read folders with their subfolders."),
    click.Option(
        ["--files-from"], type=PATH, metavar="FILE|-", help="More inputs, by line or NUL-separated."
    ),
]
RUNNING = [
    checked("-j", "--jobs", kind=integer(1, 1024), help="Cores to use. [all]"),
    click.Option(["--scheduler"], metavar="ADDRESS", help="Run on this Dask cluster."),
]
FORCE = flag("--force", help="Replace files that otsu did not write.")
JSON = flag("--json", help="Print records as JSON, one a line.")
FAIL_ON = joined("--fail-on", metavar="CODE,...|any", help="Exit 3 on these warnings.")
TALKING = [
    flag("-q", "--quiet", help="Print errors only."),
    flag("-v", "--verbose", help="Print details and tracebacks."),
]
CONFIG = click.Option(
    ["--config"], type=PATH, metavar="FILE.toml", help="Read options, also for single pages."
)
PAGE_GROUP = {"Finding the page": [PRESET, *FINDING_THE_PAGE, *UNDOING]}
METHOD_GROUPS = {
    "Method and result": [METHOD, *TUNING, *STACKING, CONFIG],
    "Methods' own options (`otsu methods` shows whose, and the defaults)": METHOD_OPTIONS,
}
