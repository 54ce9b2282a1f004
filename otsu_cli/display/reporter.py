"""Tells the user how a batch goes: JSON, plots, progress, warnings, errors and a summary."""

import os
import sys
import time
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any, Self

from otsu_cli.batch.inputs import Found
from otsu_cli.batch.progress import Progress
from otsu_cli.batch.record import Record
from otsu_cli.core.errors import GATE_NOT_MET
from otsu_cli.display.advice import message_for
from otsu_cli.display.text import counted, print_json, say, shown
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.display.progress import Bar


class Reporter:
    """On a terminal a batch gets a bar; in a log, a plain line for each page."""

    def __init__(
        self,
        found: Found,
        settings: Settings,
        *,
        json: bool,
        plot: bool,
        quiet: bool,
        verbose: bool,
    ) -> None:
        self._settings = settings
        self._inputs, self._foreign = len(found.inputs), found.foreign
        self._json, self._plot = json, plot
        self._quiet, self._verbose = quiet, verbose
        self._shown_on = sys.stderr if json else sys.stdout
        self._statuses, self._warnings = Counter[str](), Counter[str]()
        self._started = time.monotonic()
        self._needs_key = True
        self.observers: list[Callable[[Record], None]] = []
        """Each is given every record."""
        self._bar: Bar | None = None
        self._said_once: set[tuple[str, str]] = set()
        is_live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._wants_bar = is_live and not (quiet or plot)

    def __enter__(self) -> Self:
        for each in self._foreign:
            self.notice(f"{each.name} is left out: it is named like the result of another input")
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None  # Or a later notice would draw it again.

    def leave_standard_output(self) -> None:
        """Standard output carries an image, so the plot goes to standard error."""
        self._shown_on = sys.stderr

    def notice(self, text: str) -> None:
        """Something happened that the user may not expect."""
        if not self._quiet:
            with self._above_bar():
                say(f"otsu: {text}")

    def expect(self, progress: Progress) -> None:
        """Work begins. Only a batch, or a file of several pages, gets a bar."""
        if self._wants_bar and (self._inputs > 1 or progress.pages > 1):
            from otsu_cli.display.progress import Bar

            progress.count_ahead()
            self._bar = Bar(progress)

    def record(self, record: Record) -> None:
        """Report one page."""
        self._statuses[record.status] += 1
        for observe in self.observers:
            observe(record)
        name = f"{record.input}, page {record.page}" if record.one_of_many else record.input
        name += f", half {part}" if (part := record.facts.get("part")) else ""
        if record.status == "planned" and not self._json:
            halves = ", or its halves" * (record.settings or self._settings).may_split
            say(f"{name} -> {record.output}{halves}", sys.stdout)
            return
        self._warnings.update(record.warnings)
        lines = self._lines(record, name)
        with self._above_bar(bool(lines) or self._json):
            if self._json:
                print_json(self._as_json(record))
            if self._plot and record.details:
                from otsu_cli.display.console import show
                from otsu_cli.display.plot import Plot

                plot = Plot(name, record, record.details, self._has_charts(record), self._needs_key)
                show(plot, self._shown_on)
                self._needs_key &= not record.details.explanation.split
            for line in lines:
                say(line)

    def conclude(self, fail_on: frozenset[str]) -> int:
        """Print the summary of a batch, and give the exit code."""
        if self._statuses.total() > 1 and not self._quiet:
            parts = [f"{count:,} {status}" for status, count in self._statuses.items()]
            warned = ", ".join(f"{count:,} {code}" for code, count in self._warnings.items())
            seconds = time.monotonic() - self._started
            head = f"{counted(self._statuses.total(), 'page')} in {seconds:.1f} s"
            say(f"{head}: {', '.join(parts)}" + (f"; warnings: {warned}" if warned else ""))
        gated = sorted(self._warnings.keys() & fail_on)
        for code in gated:
            say(f"otsu: --fail-on: {code} on {counted(self._warnings[code], 'page')}")
        return 1 if self._statuses["failed"] else GATE_NOT_MET if gated else 0

    def _as_json(self, record: Record) -> dict[str, Any]:
        return record.as_json()

    def _has_charts(self, record: Record) -> bool:
        """With a preset, the screen goes to the previews, unless one threshold explains them."""
        has_previews = record.details and record.details.previews and self._settings.preset
        return self._verbose or not has_previews or record.facts["threshold"] is not None

    def _lines(self, record: Record, name: str) -> list[str]:
        """What standard error gets for a page."""
        if record.error and not record.told:
            trace = record.trace.splitlines() if self._verbose and record.trace else []
            return [*trace, f"otsu: error: {name}: {record.error}"]
        if record.error or record.status == "planned" or self._quiet:
            return []
        lines = []
        placed = f" (page {record.output_page} of {record.output})" * record.shares_output
        if record.is_dropped_by_settings:
            lines.append(f"otsu: {name}: dropped, as its settings say")
        for code in record.warnings:
            if code == "blank" and record.status == "dropped":
                lines.append(f"otsu: {name}: dropped, as it is blank")
            elif (said := (record.input, self._advice(record, code))) not in self._said_once:
                lines.append(f"otsu: warning: {name}{placed}: {said[1]}")
            if code in ("text-dropped", "parts-dropped"):  # These mostly hold for a whole file.
                self._said_once.add(said)
        if record.output and (self._verbose or not (self._bar or record.output == "-")):
            lines.insert(0, f"{name} -> {record.output} ({self._remark(record)})")
        elif (
            record.status == "kept"
            and (said := (record.input, self._remark(record))) not in self._said_once
        ):
            lines.insert(0, f"otsu: {name}: {said[1]}")
            self._said_once.add(said)
        return lines

    def _remark(self, record: Record) -> str:
        facts = record.as_json()
        parts = ["skipped, done already" if record.status == "skipped" else record.method]
        if facts["width"] is None:
            return f"kept as it is: {facts['reason']}" if record.status == "kept" else parts[0]
        if facts["threshold"] is not None:
            parts.append(f"threshold {shown(facts['threshold'])}")
        if facts["corners"] and not facts["part"]:
            parts.append("cropped")
        if (facts["scale"] or 1) > 1:
            parts.append(f"enlarged {facts['scale']:g} times")
        if facts["rotation"]:
            parts.append(f"turned {facts['rotation']} degrees")
        if facts["words"] is not None:
            parts.append(f"{facts['words']} words")
        if facts["skew"]:
            parts.append(f"skew {facts['skew']:g}")
        if self._verbose:
            parts.append(f"{facts['width']} x {facts['height']}")
            more = {key: facts[key] for key in ("dpi", "black_fraction", "separability")}
            parts += [f"{key} {shown(each)}" for key, each in (more | facts["params"]).items()]
        return ", ".join(parts)

    def _advice(self, record: Record, code: str) -> str:
        return f"{message_for(code, record.settings or self._settings, record.facts)} [{code}]"

    def _above_bar(self, prints: bool = True) -> AbstractContextManager[object]:
        return self._bar.lifted() if self._bar and prints else nullcontext()


class Inspector(Reporter):
    """Adds the histogram and the σ_B² curve to each record."""

    def _as_json(self, record: Record) -> dict[str, Any]:
        arrays: dict[str, Any] = dict.fromkeys(("levels", "counts", "between_variance"))
        if record.details:
            page = record.details.explanation
            values = page.greys.tolist(), page.counts.tolist(), page.between_variance().tolist()
            arrays = dict(zip(arrays, values, strict=True))
        return record.as_json() | arrays
