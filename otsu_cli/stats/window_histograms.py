"""The histograms of many windows of an 8-bit page, and thresholds spread back over its pixels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from otsu_cli.arrays import Array, FloatArray, IntArray
from otsu_cli.stats.greys import Greys
from otsu_cli.stats.windows import mirrored

WINDOWS_AT_ONCE = 320
"""So many histograms, and the sums made from them, stay in the processor's cache."""


@dataclass(frozen=True)
class Axis:
    """Where the windows lie along one axis of the page, and which of them rule each pixel."""

    pixels: IntArray
    """The page's index for each place on the padded axis."""
    starts: IntArray
    stops: IntArray
    before: IntArray
    """For each pixel, the last window whose centre is not past it."""
    weight: FloatArray
    """For each pixel, the share of the window after that one."""

    @classmethod
    def sliding(cls, length: int, side: int, step: int) -> "Axis":
        """Windows centred on every `step`-th pixel and on the last, with interpolation between."""
        centres = np.append(np.arange(0, length - 1, step), length - 1)
        place = np.interp(np.arange(length), centres, np.arange(len(centres)))
        weight, before = np.modf(place)
        pixels = mirrored(length, side)
        return cls(pixels, centres, centres + side, before.astype(int), weight.astype(np.float32))

    @classmethod
    def tiled(cls, length: int, side: int) -> "Axis":
        """Tiles side by side, the last one smaller, each ruling its own pixels."""
        pixels, starts = np.arange(length), np.arange(0, length, side)
        stops = np.minimum(starts + side, length)
        return cls(pixels, starts, stops, pixels // side, np.zeros(length, np.float32))


@dataclass(frozen=True)
class Grid:
    """Windows in rows and columns over a page."""

    down: Axis
    across: Axis

    @property
    def shape(self) -> tuple[int, int]:
        """The number of windows down and across."""
        return len(self.down.starts), len(self.across.starts)

    def histograms(self, greys: Greys, rows: slice) -> Iterator[tuple[int, slice, int, IntArray]]:
        """For runs of windows in these rows: their row, their columns, a level, and their
        histograms from that level up, less the levels at both ends that none of them has."""
        starts, stops = self.down.starts[rows], self.down.stops[rows]
        for first in range(0, self.shape[1], WINDOWS_AT_ONCE):
            columns = slice(first, first + WINDOWS_AT_ONCE)
            lefts, rights = self.across.starts[columns], self.across.stops[columns]
            area = np.ix_(
                self.down.pixels[starts[0] : stops[-1]], self.across.pixels[lefts[0] : rights[-1]]
            )
            patch = greys.levels[area].astype(np.int16)
            if greys.missing is not None:
                patch[greys.missing[area]] = _NOWHERE
            run = _Run(lefts - lefts[0], rights - lefts[0], int(stops[0] - starts[0]))
            for row, start, stop in zip(range(rows.start, rows.stop), starts, stops, strict=True):
                yield row, columns, *run.moved_to(patch, start - starts[0], stop - starts[0])

    def spread(self, values: FloatArray, rows: slice) -> FloatArray:
        """One value for each window made into one for each pixel of these rows."""
        before, weight = self.down.before[rows], self.down.weight[rows, None]
        needed = values[before[0] : before[-1] + 2]
        wide = _between(needed.T, self.across.before, self.across.weight[:, None]).T
        return _between(np.ascontiguousarray(wide), before - before[0], weight)


def _between(values: FloatArray, before: IntArray, weight: FloatArray) -> FloatArray:
    """Rows of `values`, each moved by its weight towards the next."""
    result = values[before]
    if weight.any():
        result += np.diff(values, axis=0, append=values[-1:])[before] * weight
    return result


_NOWHERE = 256
"""The bin for missing pixels."""
_BINS = 260


class _Run:
    """Windows side by side that move down a patch together.

    Their edges cut the columns into pieces. Each piece keeps a histogram, which changes only by
    the rows that enter and leave; a window's is the difference of two running totals of these.
    """

    def __init__(self, lefts: IntArray, rights: IntArray, height: int) -> None:
        cuts = np.unique(np.concatenate([lefts, rights]))
        self._lefts, self._rights = np.searchsorted(cuts, lefts), np.searchsorted(cuts, rights)
        piece = np.searchsorted(cuts, np.arange(rights[-1]), side="right")
        self._first_bin = piece * _BINS
        is_small = height * int(rights[0]) < 1 << 15
        self._pieces = np.zeros((len(cuts), _BINS), np.uint16 if is_small else np.int64)
        self._start = self._stop = 0

    def moved_to(self, patch: Array, start: int, stop: int) -> tuple[int, IntArray]:
        """The lowest level in these rows of the patch, and each window's histogram from there."""
        if start >= self._stop:
            self._pieces[:] = 0
        else:
            self._count(np.subtract, patch[self._start : start])
        self._count(np.add, patch[max(start, self._stop) : stop])
        self._start, self._stop = start, stop
        low, high = int(patch[start:stop].min()) % _NOWHERE, int(patch[start:stop].max())
        low, high = low // 4 * 4, min(high // 4 * 4 + 4, _NOWHERE)
        # Four small counts are summed as one number. What they carry into each other on the way
        # cancels in the difference.
        totals = np.cumsum(self._pieces[:, low:high].view(np.int64), axis=0)
        return low, (totals[self._rights] - totals[self._lefts]).view(self._pieces.dtype)

    def _count(self, change: np.ufunc, rows: Array) -> None:
        one = self._pieces.dtype.type(1)
        change.at(self._pieces.ravel(), (rows + self._first_bin).ravel(), one)
