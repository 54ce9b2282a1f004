"""The mean and deviation of the window around every pixel, at a cost that ignores its size."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import TypeVar

import numpy as np

from otsu_cli.arrays import Array, FloatArray, IntArray
from otsu_cli.stats.extremes import window_maxima
from otsu_cli.stats.greys import Greys
from otsu_cli.stats.strips import map_strips, rows_for

T = TypeVar("T")

CACHED_PIXELS = 1 << 17
"""A strip this large stays in the processor's cache; in smaller ones, threads wait for the GIL."""


def mirrored(length: int, side: int) -> IntArray:
    """The indices of an axis, padded for a centred window by mirroring about the edge pixels."""
    return np.pad(np.arange(length), side // 2, mode="reflect")


def window_sums(
    page: Array, size: tuple[int, int], band: slice, power: int = 1
) -> Iterator[tuple[slice, IntArray]]:
    """The exact sum of `page ** power` over each window in a band of rows, a strip at a time."""
    (width, height), columns = size, page.shape[1]
    top = 1 if page.dtype == bool else int(np.iinfo(page.dtype).max)
    # Running totals may wrap around: the differences that we take of them stay right.
    dtype: type[np.integer] = np.int32 if top**power * width * height < 1 << 31 else np.int64
    # Sums start from the window before the first, whose extra row and column cancel. Rows are an
    # odd number of cache lines long, or those of a column would push each other out of the cache.
    down = np.append(0, mirrored(len(page), height))[band.start : band.stop + height]
    left, length = width // 2 + 1, 16 * ((columns + width + 15) // 16 | 1)
    padded = np.pad(page[down], ((0, 0), (left, length - left - columns)), mode="reflect")
    rows = rows_for(length, CACHED_PIXELS)

    def terms(start: int, stop: int) -> Array:
        """As 64-bit numbers: two small columns are summed as one, and their carries cancel."""
        values = padded[start:stop].astype(dtype)
        return (values if power == 1 else np.square(values, out=values)).view(np.int64)

    above = sum(terms(at, min(at + rows, height)).sum(axis=0) for at in range(0, height, rows))
    for start in range(0, len(down) - height, rows):
        stop = min(start + rows, len(down) - height)
        sums, scratch = terms(start + height, stop + height), terms(start, stop)
        sums -= scratch
        sums[0] += above
        above = np.cumsum(sums, axis=0, out=scratch)[-1].copy()
        # The strip as one long row, which NumPy takes faster than parts of many.
        totals, windows = scratch.view(dtype).ravel(), sums.view(dtype)
        np.cumsum(totals, out=totals)
        np.subtract(totals[width:], totals[:-width], out=windows.ravel()[:-width])
        yield slice(band.start + start, band.start + stop), windows[:, :columns]


@dataclass(frozen=True)
class WindowStats:
    """The windows of a strip of pixels. Greys are in levels above the grey scale's black."""

    mean: FloatArray
    deviation: FloatArray
    count: IntArray | int
    """The pixels in each window that are not missing; 1 where all are."""
    rows: slice
    page: "Windows"

    @property
    def grey(self) -> FloatArray:
        """The pixel in the middle of each window."""
        return self._above_black(self.page.greys.levels)

    @property
    def lightest(self) -> FloatArray:
        """The lightest grey of each window."""
        return self._above_black(self.page.maxima)

    def _above_black(self, levels: Array) -> FloatArray:
        return np.asarray(levels[self.rows] - self.mean.dtype.type(self.page.greys.scale.black))

    @property
    def half_scale(self) -> float:
        """Half the grey scale: 127.5 on an 8-bit page."""
        return self.page.greys.scale.span / 2


class Windows:
    """All the windows of one odd size on one page."""

    def __init__(self, greys: Greys, size: tuple[int, int]) -> None:
        self.greys, self.size = greys, size
        self._present = None if greys.missing is None else ~greys.missing
        self._largest_deviation: float | None = None
        self._maxima: Array | None = None
        self._lock = threading.Lock()

    def map_bands(self, work: Callable[[slice], T]) -> list[T]:
        """Call `work` on bands of rows that are tall enough to make up for their first window."""
        height, width = self.greys.levels.shape
        return map_strips(work, height, max(4 * self.size[1], rows_for(width, 1 << 20)))

    def sums(self, band: slice) -> Iterator[tuple[slice, IntArray, IntArray | int]]:
        """For each strip of a band: its rows, its windows' sums, and their numbers of pixels."""
        counts: Iterator[IntArray | int] = repeat(self.size[0] * self.size[1])
        if self._present is not None:
            counts = (count.clip(1) for _, count in window_sums(self._present, self.size, band))
        for rows, sums in window_sums(self.greys.levels, self.size, band):
            yield rows, sums, next(counts)

    def map(self, work: Callable[[slice, WindowStats], T]) -> list[T]:
        """Call `work` with the rows and the statistics of each strip."""

        def on_band(band: slice) -> list[T]:
            squares = window_sums(self.greys.levels, self.size, band, power=2)
            return [
                work(rows, self._stats(rows, sums, next(squares)[1], count))
                for rows, sums, count in self.sums(band)
            ]

        return [result for results in self.map_bands(on_band) for result in results]

    @property
    def darkest(self) -> float:
        """The page's darkest grey."""
        return float(self.greys.occupied[0] - self.greys.scale.black)

    @property
    def largest_deviation(self) -> float:
        """The greatest deviation of any window; it takes one more pass over the page."""
        with self._lock:
            if self._largest_deviation is None:
                self._largest_deviation = max(self.map(lambda _, s: float(s.deviation.max())))
        return self._largest_deviation

    @property
    def maxima(self) -> Array:
        """The highest level in each window."""
        with self._lock:
            if self._maxima is None:
                self._maxima = window_maxima(self.greys, self.size)
        return self._maxima

    def _stats(
        self, rows: slice, sums: IntArray, squares: IntArray, count: IntArray | int
    ) -> WindowStats:
        if squares.dtype == np.int32:
            # Sums this small are exact as doubles, and so is n·Σg² − (Σg)².
            spread, total = squares.astype(np.float64), sums.astype(np.float64)
            spread *= count
            total *= total
            spread -= total
            mean: FloatArray = sums.astype(np.float32)
            mean /= count
            deviation: FloatArray = spread.astype(np.float32)
            np.sqrt(deviation, out=deviation)
            deviation /= count
        else:
            # Measured from the whole level below the mean, no digits cancel.
            base, rest = np.divmod(sums.astype(np.int64), count)
            variance = (squares - base * (sums + rest)) / count - (rest / count) ** 2
            mean, deviation = sums / count, np.sqrt(variance)
        if self.greys.scale.black:
            mean -= self.greys.scale.black
        return WindowStats(mean, deviation, count, rows, self)
