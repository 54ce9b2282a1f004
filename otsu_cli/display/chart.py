"""Bars and curves drawn in characters, on one axis of greys."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from rich.text import Text

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.display.text import shown

# Mid-tones, which show on dark and on light terminals.
DARK, LIGHT, UNCUT = "steel_blue3", "light_goldenrod3", "grey58"
CURVE, MARK, FRAME = "sea_green3", "bold indian_red1", "dim"
_BRAILLE_DOTS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


@dataclass(frozen=True)
class Glyphs:
    """The characters to draw with."""

    eighths: str = " ▁▂▃▄▅▆▇█"
    mark: str = "┃"
    side: str = "│"
    side_tick: str = "┤"
    corner: str = "└"
    floor: str = "─"
    floor_tick: str = "┬"
    pointer: str = "▲"
    dot: str | None = None
    """For curves; Braille patterns where there is none."""


ASCII = Glyphs(" ..::####", "|", "|", "+", "+", "-", "+", "^", "*")


@dataclass(frozen=True)
class Canvas:
    """Columns that share the greys from `low` to `high`, with a margin for the scale's labels."""

    low: float
    high: float
    columns: int
    margin: int
    marks: tuple[float, ...]
    glyphs: Glyphs

    def column_of(self, grey: float) -> int:
        """The column that holds a grey."""
        column = math.floor((grey - self.low) / (self.high - self.low) * self.columns)
        return min(max(column, 0), self.columns - 1)

    def edges(self, parts: int = 1) -> FloatArray:
        """The greys between the columns, each cut into so many parts."""
        return np.linspace(self.low, self.high, parts * self.columns + 1)

    def bars(self, heights: FloatArray, rows: int, labels: dict[int, str]) -> list[Text]:
        """Bars from 0 to 1, that change colour at each mark. Any bar above 0 is visible."""
        eighths = np.ceil(heights * rows * 8 - 1e-6).astype(int)
        classes = np.searchsorted(list(map(self.column_of, self.marks)), np.arange(self.columns))
        styles = [(DARK, LIGHT)[each % 2] if self.marks else UNCUT for each in classes]
        cells = [
            [self.glyphs.eighths[part] for part in (eighths - 8 * row).clip(0, 8)]
            for row in reversed(range(rows))
        ]
        return self._framed(cells, styles, labels)

    def curve(self, heights: FloatArray, rows: int, labels: dict[int, str]) -> list[Text]:
        """An unbroken line through heights from 0 to 1, two for each column."""
        place = np.rint((1 - heights) * (4 * rows - 1)).astype(int)
        before, level = np.append(place[0], place[:-1]), np.arange(4 * rows)[:, None]
        dots = (level == place) | ((level - place) * (level - before) < 0)
        codes = (dots.reshape(rows, 4, -1, 2) * _BRAILLE_DOTS[:, None]).sum(axis=(1, 3))
        cells = [
            [(self.glyphs.dot or chr(0x2800 + code)) if code else " " for code in row]
            for row in codes.tolist()
        ]
        return self._framed(cells, [CURVE] * self.columns, labels)

    def heading(self, title: str, label: str) -> list[Text]:
        """A chart's title, and under it the marks' label, set over them."""
        lines = [Text(), Text(title, "bold")]
        if self.marks:
            middle = (self.column_of(self.marks[0]) + self.column_of(self.marks[-1])) // 2
            start = max(0, min(middle - len(label) // 2, self.columns - len(label)))
            lines.append(Text(" " * (self.margin + 1 + start) + label, MARK))
        return lines

    def axis(self, whole: bool) -> list[Text]:
        """A chart's horizontal axis, labelled with round greys."""
        floor, labels = [self.glyphs.floor] * self.columns, ""
        for grey in _round_values(self.low, self.high, self.columns // 8, whole):
            column, label = self.column_of(grey), shown(round(grey) if whole else float(grey))
            start = min(self.margin + 1 + column - len(label) // 2, self._width - len(label))
            if start > len(labels):
                floor[column], labels = self.glyphs.floor_tick, labels.ljust(start) + label
        line = Text(" " * self.margin + self.glyphs.corner, FRAME)
        marked = set(map(self.column_of, self.marks))
        for column, glyph in enumerate(floor):
            line.append(
                *((self.glyphs.pointer, f"not dim {MARK}") if column in marked else (glyph,))
            )
        return [line, Text(labels, FRAME)]

    @property
    def _width(self) -> int:
        return self.margin + 1 + self.columns

    def _framed(
        self, cells: list[list[str]], styles: list[str], labels: dict[int, str]
    ) -> list[Text]:
        lines, marked = [], set(map(self.column_of, self.marks))
        for index, row in enumerate(cells):
            side = self.glyphs.side_tick if index in labels else self.glyphs.side
            line = Text.assemble((labels.get(index, "").rjust(self.margin) + side, FRAME))
            runs = [
                (glyph.strip() or self.glyphs.mark, MARK) if column in marked else (glyph, style)
                for column, (glyph, style) in enumerate(zip(row, styles, strict=True))
            ]
            for style, run in groupby(runs, key=lambda cell: cell[1]):
                line.append("".join(glyph for glyph, _ in run), style)
            lines.append(line)
        return lines


def _round_values(low: float, high: float, most: int, whole: bool) -> Array:
    """Multiples of 1, 2 or 5 times a power of ten: as many as fit, up to `most`."""
    least = max((high - low) / max(most, 2), 1 if whole else 0)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
