"""The tables of `score` and `compare`."""

import os
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

from otsu_cli.display.text import printable, shown

if TYPE_CHECKING:
    from otsu_cli.evaluation.comparison import Trial
    from otsu_cli.evaluation.pairs import Pair
    from otsu_cli.evaluation.scores import Scores

GAP = 2
LONGEST_WORD = 24
"""A longer one, which is a file's name, may be broken."""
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


@dataclass(frozen=True)
class Fitted:
    """A table that drops its last columns on a narrow terminal, rather than cut words or digits."""

    titles: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Container[str] = ()

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        room = options.max_width + GAP
        for cells in zip(self.titles, *self.rows, strict=True):
            longest = max(len(word) for cell in cells for word in cell.split() or [""])
            is_number, least = cells[0] in self.numeric, min(longest, LONGEST_WORD)
            if (room := room - least - GAP) < 0 and table.columns:
                break
            table.add_column(
                cells[0],
                style="" if table.columns else "cyan",
                justify="right" if is_number else "left",
                overflow="fold",
                # Only a column whose cells are one short word each is kept from wrapping.
                no_wrap=max(map(len, cells)) <= least,
            )
        for row in self.rows:
            table.add_row(*row[: len(table.columns)])
        yield table
        if hidden := self.titles[len(table.columns) :]:
            yield Text(f"No room for {', '.join(hidden)}; --json has all.", "dim")


def scores_table(pairs: list["Pair"]) -> Fitted:
    """One row for each pair; one without a name holds the means."""
    folder = os.path.commonpath([os.path.dirname(pair.result) for pair in pairs if pair.result])
    rows = []
    for pair in pairs:
        name = os.path.relpath(pair.result, folder or None) if pair.result else "mean"
        name = printable(name) + (f", page {pair.page}" if pair.page else "")
        rows.append([name, *(_measure(pair.scores, key) for key in _MEASURES)])
    return Fitted(["result", *_MEASURES.values()], rows, _MEASURES.values())


def trials_table(trials: list["Trial"]) -> Fitted:
    """One row for each method that ran."""
    measures = ("f_measure", "psnr", "drd") if trials[0].scores else ()
    numbers = [*(_MEASURES[key] for key in measures), "threshold", "black", "ms"]
    rows = [
        [
            trial.record.method,
            *(_measure(trial.scores, key) for key in measures),
            shown(trial.record.facts["threshold"]),
            f"{trial.record.facts['black_fraction']:.1%}",
            f"{1000 * trial.seconds:.0f}",
            " ".join(trial.record.warnings),
        ]
        for trial in trials
        if trial.seconds is not None
    ]
    return Fitted(["method", *numbers, "warnings"], rows, numbers)


def _measure(scores: "Scores | None", key: str) -> str:
    value = scores[key] if scores else None
    return "-" if value is None else f"{value:.{3 if key in ('nrm', 'mcc') else 2}f}"
