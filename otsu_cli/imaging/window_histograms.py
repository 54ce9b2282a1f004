"""The histograms of many windows of an 8-bit page, and thresholds spread back over its pixels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, FloatArray, IntArray
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.window_sums import mirrored

WINDOWS_AT_ONCE = 5000
"""Fewer would leave threads waiting for the GIL, and more would leave the processor's cache."""
BLOCK = 16
"""Histograms are *folded*: indexed by level % BLOCK, by window, and by level // BLOCK."""


def unfolded(folded: IntArray) -> IntArray:
    """Folded histograms as one row of 256 levels each."""
    return folded.transpose(1, 2, 0).astype(np.int64, "C").reshape(-1, BLOCK * BLOCK)


@dataclass(frozen=True)
class Axis:
    """Where the windows lie along one axis of the page, and which of them apply to each pixel."""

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
        """Tiles side by side, the last one smaller, each for its own pixels."""
        pixels, starts = np.arange(length), np.arange(0, length, side)
        stops = np.minimum(starts + side, length)
        return cls(pixels, starts, stops, pixels // side, np.zeros(length, np.float32))


@dataclass(frozen=True)
class WindowGrid:
    """Windows in rows and columns over a page."""

    down: Axis
    across: Axis

    @property
    def shape(self) -> tuple[int, int]:
        """The number of windows down and across."""
        return len(self.down.starts), len(self.across.starts)

    def histograms(self, greys: Greys, rows: slice) -> Iterator[tuple[slice, slice, IntArray]]:
        """For areas of the grid within these rows: their rows, columns and folded histograms."""
        top = self.down.starts[rows.start]
        down = self.down.pixels[top : self.down.stops[rows.stop - 1]]
        for first in range(0, self.shape[1], WINDOWS_AT_ONCE):
            columns = slice(first, first + WINDOWS_AT_ONCE)
            lefts, rights = self.across.starts[columns], self.across.stops[columns]
            across = self.across.pixels[lefts[0] : rights[-1]]
            patch = greys.levels[down].take(across, axis=1)
            missing = None if greys.missing is None else greys.missing[down].take(across, axis=1)
            height = int(self.down.stops[0] - self.down.starts[0])
            run = _Run(patch, missing, lefts - lefts[0], rights - lefts[0], height)
            at_once = WINDOWS_AT_ONCE // len(lefts)
            for row in range(rows.start, rows.stop, at_once):
                some = slice(row, min(row + at_once, rows.stop))
                starts, stops = self.down.starts[some] - top, self.down.stops[some] - top
                yield some, columns, run.histograms(starts, stops)

    def per_pixel(self, values: FloatArray, rows: slice) -> FloatArray:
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


class _Run:
    """Windows side by side that move down a patch together.

    Their edges cut the columns into pieces. Each piece keeps a histogram, which changes only by
    the rows that enter and leave; a window's is the difference of two running totals of these.
    """

    def __init__(
        self,
        patch: Array,
        missing: BoolArray | None,
        lefts: IntArray,
        rights: IntArray,
        height: int,
    ) -> None:
        cuts = np.unique(np.concatenate([lefts, rights]))
        self._lefts, self._rights = np.searchsorted(cuts, lefts), np.searchsorted(cuts, rights)
        is_small = height * int(rights[0]) * BLOCK < 1 << 16  # With room for a block's mass.
        self._pieces = np.zeros((BLOCK, len(cuts), BLOCK), np.uint16 if is_small else np.int32)
        piece = np.searchsorted(cuts, np.arange(rights[-1]), side="right").astype(np.int32)
        self._bins = (patch & BLOCK - 1) * np.int32(len(cuts) * BLOCK)
        self._bins += patch // BLOCK
        self._bins += piece * BLOCK
        if missing is not None:
            self._bins[missing] = 0  # Piece 0 lies before every window.
        self._start = self._stop = 0

    def histograms(self, starts: IntArray, stops: IntArray) -> IntArray:
        """The folded histograms of the windows that start and stop at these rows of the patch."""
        # Several small counts are summed as one number. What they carry into each other on the
        # way cancels in the difference.
        packed = self._pieces.view(np.int64)
        totals = np.empty((BLOCK, len(starts), *packed.shape[1:]), np.int64)
        for row, (start, stop) in enumerate(zip(starts, stops, strict=True)):
            self._move(start, stop)
            np.cumsum(packed, axis=1, out=totals[:, row])
        counts = totals.take(self._rights, axis=2)
        counts -= totals.take(self._lefts, axis=2)
        return counts.view(self._pieces.dtype).reshape(BLOCK, -1, BLOCK)

    def _move(self, start: int, stop: int) -> None:
        counts, one = self._pieces.ravel(), self._pieces.dtype.type(1)
        if start >= self._stop:
            counts[:] = 0
        else:
            np.subtract.at(counts, self._bins[self._start : start].ravel(), one)
        np.add.at(counts, self._bins[max(start, self._stop) : stop].ravel(), one)
        self._start, self._stop = start, stop
