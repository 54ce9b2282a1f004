"""The edges that evenly spaced rows of a page cross, and whether its result has them too.

A few hundred rows cross every letter, and take a fifteenth of the time of a whole A4 page.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray, IntArray
from otsu_cli.imaging.filters import extreme
from otsu_cli.imaging.histogram import quantile

ROWS = 200
"""On a square page."""
SIDE = 3
"""An edge's contrast is the difference between the sums of so many pixels on its two sides."""
LEAST_CONTRAST = 30
"""A step of five greys, on two rows."""
CLEAR_OF_NOISE = 8
"""Times the contrast that a third of all places stay under: 3.4 deviations of normal noise."""


class RowEdges(NamedTuple):
    """Each array has an entry for each edge, in reading order."""

    rows: IntArray
    columns: IntArray
    contrast: Array
    """Negative where the row gets darker."""
    kept: BoolArray
    """Whether the result changes its class within `SIDE` pixels."""
    noise: float
    """The contrast that bare paper has."""

    @classmethod
    def of(cls, grey: ByteArray, classes: ByteArray) -> Self:
        """Find the peaks of contrast along pairs of rows, which halves the noise's variance."""
        step = spacing(grey, ROWS)
        first, width = min(step // 2, len(grey) - 2), grey.shape[1]
        # As one long row, which is quickest. The edges at its seams are dropped below.
        line = np.add(grey[first:-1:step], grey[first + 1 :: step], dtype=np.int16).ravel()
        sums = line[:-2] + line[1:-1] + line[2:]
        contrast = sums[SIDE:] - sums[:-SIDE]
        size = np.abs(contrast)
        noise = max(quantile(size[:: 1 + 2 * (len(size) // 8000)], 1 / 3), 1)
        least = max(LEAST_CONTRAST, int(CLEAR_OF_NOISE * noise))
        peaks = (size[1:-1] > least) & (size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:])
        places = np.flatnonzero(peaks) + 1
        numbers = places // width
        columns = places - numbers * width + SIDE
        inside = columns < width - SIDE
        places = places[inside]

        result = classes[first:-1:step].reshape(1, -1)
        changes = extreme(result[:, 1:] != result[:, :-1], (1, 2 * SIDE + 1), np.maximum)[0]
        kept = changes.take(places - 1, mode="clip")
        return cls(first + step * numbers[inside], columns[inside], contrast[places], kept, noise)

    def only(self, chosen: Array | slice) -> "RowEdges":
        """The edges of a mask, or of some indices."""
        rows, columns, contrast, kept, noise = self
        return RowEdges(rows[chosen], columns[chosen], contrast[chosen], kept[chosen], noise)

    def nearest(self, place: tuple[int, int], count: int) -> "RowEdges":
        """At most so many, around a row and column."""
        distances = np.hypot(self.rows - place[0], self.columns - place[1])
        return self.only(
            np.sort(np.argpartition(distances, min(count, len(distances)) - 1)[:count])
        )

    def outside(self, mask: BoolArray | None) -> "RowEdges":
        """Less those in a mask of the page, and those that its own border makes."""
        if mask is None:
            return self
        near = (self.columns + shift for shift in (-SIDE, SIDE - 1))
        inside = [mask[self.rows + down, columns] for columns in near for down in (0, 1)]
        return self.only(~np.logical_or.reduce(inside))

    def contrast_in(self, grey: ByteArray) -> Array:
        """What another plane of the page has at the same places."""
        rows, columns = self.rows[:, None], self.columns[:, None] + np.arange(-SIDE, SIDE)
        sums = np.add(grey[rows, columns], grey[rows + 1, columns], dtype=np.int16)
        return np.asarray(sums[:, SIDE:].sum(axis=1) - sums[:, :SIDE].sum(axis=1))

    def sample(self, count: int) -> tuple["RowEdges", FloatArray]:
        """At most so many, strong ones more likely than weak; and how many each stands for."""
        odds = np.abs(self.contrast).astype(np.float64)
        if len(odds) <= count:
            return self, np.ones(len(odds))
        ends = np.cumsum(odds)
        pitch = ends[-1] / count
        chosen = np.searchsorted(ends, (np.arange(count) + 0.5) * pitch)
        return self.only(chosen), pitch / odds[chosen]


def spacing(page: Array, rows: int) -> int:
    """From one row that is looked at to the next."""
    return max(2, round(math.sqrt(page.size) / rows))
