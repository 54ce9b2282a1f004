"""The plot of one page: its histogram, the σ_B² curve below it, and the statistics."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from rich.columns import Columns
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

from otsu_cli.batch.record import Details, Record
from otsu_cli.core.arrays import FloatArray
from otsu_cli.core.options import flag_of
from otsu_cli.display.chart import ASCII, DARK, LIGHT, Canvas, Glyphs
from otsu_cli.display.console import legible
from otsu_cli.display.preview import preview
from otsu_cli.display.text import printable, shown
from otsu_cli.imaging.variance import ClassStats
from otsu_cli.methods.explanation import Explanation

BAR_ROWS, CURVE_ROWS = 8, 5
MARGIN = 5
KEY = {
    "T": "threshold, at the upright line",
    "ω₀ ω₁": "shares of dark and light",
    "μ₀ μ₁": "their mean greys",
    "σ_B²": "variance between them",
    "σ_W²": "variance within them",
    "σ_T²": "total variance",
    "η": "separability, σ_B²/σ_T²: 1 is best",
    "λ": "the ratio σ_B²/σ_W²",
    "κ": "the ratio σ_T²/σ_W²",
}


@dataclass(frozen=True)
class Plot:
    """Draws itself to the terminal's width."""

    name: str
    record: Record
    details: Details
    has_charts: bool = True
    has_key: bool = True

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        page, width = self.details.explanation, options.max_width
        yield from self._title()
        if self.details.previews:
            yield Text()
            yield preview(self.details, console, options, 2 if self.record.facts.get("part") else 1)
        if len(page.levels) and self.has_charts:
            glyphs = ASCII if options.ascii_only else Glyphs()
            canvas = _canvas(page, max(8, width - MARGIN - 1), glyphs)
            yield from _histogram(page, canvas)
            if page.split:
                yield from _curve(page, canvas)
                yield from _statistics(page, page.split, width)
        notes = [Text.assemble((f"{k} ", "dim"), legible(v)) for k, v in page.notes.items()]
        yield Columns(notes, padding=(0, 3))
        if page.split and self.has_charts and self.has_key:
            yield Text()
            yield _key()
        if not page.split:
            yield Text("The page has one grey level, and so no threshold.")
        yield Text()

    def _title(self) -> Iterator[Text]:
        facts, notes = self.record.facts, self.details.explanation.notes
        options = [
            flag_of(name) if value is True else f"{flag_of(name)} {shown(value)}"
            for name, value in facts["params"].items()
            if value is not False and value is not None and name.replace("_", " ") not in notes
        ]
        about = [f"{facts['width']} × {facts['height']}", f"{facts['black_fraction']:.1%} black"]
        if facts["dpi"]:
            about.insert(1, " × ".join(dict.fromkeys(map(shown, facts["dpi"]))) + " dpi")
        yield Text(printable(self.name), "bold underline")
        method = (" ".join([self.record.method, *options]), "cyan")
        yield Text.assemble(method, (legible(", " + ", ".join(about)), "dim"))


def _canvas(page: Explanation, columns: int, glyphs: Glyphs) -> Canvas:
    """Over the whole grey scale, unless the page uses so little of it that nothing would show."""
    scale, greys = page.scale, page.greys
    low, high = float(scale.darkest), float(scale.lightest)
    used = float(greys[-1] - greys[0])
    if 0 < used < (high - low) / 4:
        low, high = max(low, greys[0] - used / 4), min(high, greys[-1] + used / 4)
    if scale.whole or low == high:
        low, high = low - scale.step / 2, high + scale.step / 2
    return Canvas(low, high if high > low else low + abs(low), columns, MARGIN, page.marks, glyphs)


def _histogram(page: Explanation, canvas: Canvas) -> Iterator[Text]:
    counts = _column_counts(page, canvas)
    tallest = float(counts.max() / counts.sum())
    labels = {0: _share(tallest), BAR_ROWS // 2: _share(tallest / 4)}
    label = f"{'T' if page.single or len(page.marks) > 1 else 'cut'} = {shown(page.marks)}"
    yield from canvas.heading("Histogram (square-root scale)", label)
    yield from canvas.bars(np.sqrt(counts / counts.max()), BAR_ROWS, labels)
    yield from canvas.axis(page.scale.whole)


def _column_counts(page: Explanation, canvas: Canvas) -> FloatArray:
    """Each level is shared among the columns that it covers; whole shares would show as a comb."""
    half = page.scale.step / 2
    ends = np.stack([page.greys - half, page.greys + half], axis=1).ravel()
    totals = np.cumsum(page.counts)
    running = np.stack([totals - page.counts, totals], axis=1).ravel()
    at_edges = np.interp(canvas.edges(), ends, running)
    at_edges[[0, -1]] = 0, totals[-1]
    return np.diff(at_edges).clip(0)


def _curve(page: Explanation, canvas: Canvas) -> Iterator[Text]:
    assert page.threshold is not None
    variance = np.append(0, page.between_variance())
    edges = canvas.edges(parts=2)
    heights = variance[np.searchsorted(page.greys, (edges[:-1] + edges[1:]) / 2, side="right")]
    canvas = replace(canvas, marks=(page.threshold,))
    label = f"{'T' if page.single else 'Otsu T'} = {shown(page.threshold)}"
    peak = float(variance.max()) or 1.0
    top = f"{peak:.0f}" if 100 <= peak < 99999 else f"{peak:.2g}"
    labels = {0: top if len(top) <= MARGIN else f"{peak:.0e}"[-MARGIN:], CURVE_ROWS - 1: "0"}
    yield from canvas.heading(legible("σ_B² (between-class variance)"), label)
    yield from canvas.curve(heights / peak, CURVE_ROWS, labels)
    yield from canvas.axis(page.scale.whole)


def _statistics(page: Explanation, split: ClassStats, width: int) -> Iterator[Table | Text]:
    ratio = split.between / split.within if split.within > 1e-12 * split.total else None
    groups: list[list[tuple[str, object, str]]] = [
        [("ω₀", split.shares[0], DARK), ("ω₁", split.shares[1], LIGHT)],
        [("μ₀", split.means[0], DARK), ("μ₁", split.means[1], LIGHT)],
        [("σ_B²", split.between, ""), ("σ_W²", split.within, "")],
        [("σ_T²", split.total, ""), ("η", split.separability, "bold")],
        [
            ("λ", "∞" if ratio is None else ratio, ""),
            ("κ", "∞" if ratio is None else ratio + 1, ""),
        ],
    ]
    cells = [
        [
            (Text(legible(name), "dim"), Text(legible(shown(value)), style))
            for name, value, style in group
        ]
        for group in groups
    ]
    # Side by side where all five pairs fit, and else one pair a row.
    needed = sum(max(len(name) for name, _ in g) + max(len(v) for _, v in g) + 4 for g in cells)
    table = Table.grid(padding=(0, 1))
    for row in zip(*cells, strict=True) if needed <= width else cells:
        table.add_row(*(text for name, value in row for text in (name, value + "  ")))
    yield Text()
    if not page.single:
        yield Text("At Otsu's threshold:", "dim")
    yield table


def _key() -> Columns:
    entries = [
        Text.assemble(legible(symbol), (legible(f" {meaning}"), "dim"))
        for symbol, meaning in KEY.items()
    ]
    return Columns(entries, padding=(0, 3))


def _share(share: float) -> str:
    return f"{share:.0%}" if share >= 0.095 else f"{share:.1%}"
