"""The tables of `methods`, `score` and `compare`."""

import os
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Group
from rich.table import Column, Table
from rich.text import Text

from otsu_cli.display.console import legible
from otsu_cli.display.text import printable, shown
from otsu_cli.options import flag_of

if TYPE_CHECKING:
    from otsu_cli.evaluation.comparison import Trial
    from otsu_cli.evaluation.pairs import Pair
    from otsu_cli.evaluation.scores import Scores

_MEASURES = {
    "f_measure": "F",
    "precision": "prec.",
    "recall": "recall",
    "accuracy": "acc.",
    "psnr": "PSNR",
    "drd": "DRD",
    "nrm": "NRM",
    "mcc": "MCC",
}


def methods_table(methods: list[dict[str, Any]]) -> Group:
    """One row for each method."""
    table = _table(_name("method"), _words("kind"), _words("use it for"), _words("options"))
    for method in methods:
        defaults = "\n".join(_with_default(*option) for option in method["options"].items())
        kind = method["kind"] + "*" * method["takes_local"]
        table.add_row(method["name"], kind, legible(method["use"]), defaults)
    return Group(table, Text("\n* takes --local. `otsu methods NAME` has the details.", "dim"))


def method_page(method: dict[str, Any]) -> Group:
    """All about one method."""
    title = Text.assemble((method["name"], "bold cyan"), f" ({method['kind']})")
    parts: list[Text | Table] = [title, Text(legible(f"{method['use']}\n{method['how']}"))]
    if method["options"]:
        table = _table(_name("option"), _words("meaning"), _words("takes"))
        for name, option in method["options"].items():
            table.add_row(_with_default(name, option), option["help"], option["takes"])
        parts += [Text(), table]
    if method["takes_local"]:
        parts.append(Text("\nWith --local it runs in windows, with the options of local-otsu."))
    return Group(*parts)


def scores_table(pairs: list["Pair"]) -> Table:
    """One row for each pair; one without a name holds the means."""
    table = _table(_words("result"), *map(_number, _MEASURES.values()))
    folder = os.path.commonpath([os.path.dirname(pair.result) for pair in pairs if pair.result])
    for pair in pairs:
        name = os.path.relpath(pair.result, folder or None) if pair.result else "mean"
        name = printable(name) + (f", page {pair.page}" if pair.page else "")
        cells = [_measure(pair.scores, key) for key in _MEASURES]
        table.add_row(name, *cells, style=None if pair.result else "bold")
    return table


def trials_table(trials: list["Trial"]) -> Table:
    """One row for each method that ran."""
    measures = ("f_measure", "psnr", "drd") if trials[0].scores else ()
    table = _table(
        _name("method"),
        *(_number(_MEASURES[key]) for key in measures),
        Column("threshold", justify="right", overflow="fold"),
        *map(_number, ("black", "ms")),
        _words("warnings"),
    )
    for trial in trials:
        if trial.seconds is not None:
            facts = trial.record.facts
            table.add_row(
                trial.record.method,
                *(_measure(trial.scores, key) for key in measures),
                shown(facts["threshold"]),
                f"{facts['black_fraction']:.1%}",
                f"{1000 * trial.seconds:.0f}",
                " ".join(trial.record.warnings),
            )
    return table


def _table(*columns: Column) -> Table:
    return Table(
        *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )


def _name(title: str) -> Column:
    return Column(title, style="cyan", no_wrap=True, overflow="fold")


def _words(title: str) -> Column:
    return Column(title, overflow="fold")


def _number(title: str) -> Column:
    return Column(title, justify="right", no_wrap=True, overflow="fold")


def _with_default(name: str, option: dict[str, Any]) -> str:
    default = option["default"]
    if default is False:
        return flag_of(name)
    return f"{flag_of(name)} {'(needed)' if default is None else shown(default)}"


def _measure(scores: "Scores | None", key: str) -> str:
    value = scores[key] if scores else None
    return "-" if value is None else f"{value:.{3 if key in ('nrm', 'mcc') else 2}f}"
