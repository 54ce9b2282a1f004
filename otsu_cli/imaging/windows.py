"""The mean, the deviation and the lightest grey of the window around every pixel."""

import threading
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import TypeVar

import numpy as np

from otsu_cli.core.arrays import Array, FloatArray, IntArray
from otsu_cli.imaging.extremes import window_maxima
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.strips import map_strips, rows_for
from otsu_cli.imaging.window_sums import Strips, sum_type, window_sums

T = TypeVar("T")


class WindowStats:
    """The windows of a strip of pixels. Greys are in levels above the grey scale's black."""

    mean: FloatArray
    count: IntArray | int
    """The pixels in each window that are not missing; 1 where all are."""

    def __init__(
        self, page: "Windows", strip: tuple[slice, IntArray, IntArray | int], squares: Strips
    ) -> None:
        self.page, (self._rows, self._sums, self.count), self._squares = page, strip, squares
        self._deviation: FloatArray | None = None
        self._is_small = sum_type(page.greys.levels, page.size, power=2) == np.int32
        self.mean = self._sums.astype(np.float32 if self._is_small else np.float64)
        self.mean /= self.count
        if page.greys.scale.black:
            self.mean -= page.greys.scale.black

    @property
    def deviation(self) -> FloatArray:
        """The standard deviation. The squares are summed only for a formula that asks for it."""
        if self._deviation is None:
            squares = next(sums for rows, sums in self._squares if rows == self._rows)
            find = _small_deviation if self._is_small else _large_deviation
            self._deviation = find(self._sums, squares, self.count)
        return self._deviation

    @property
    def grey(self) -> FloatArray:
        """The pixel in the middle of each window."""
        return self._above_black(self.page.greys.levels)

    @property
    def lightest(self) -> FloatArray:
        """The lightest grey of each window."""
        return self._above_black(self.page.maxima)

    def _above_black(self, levels: Array) -> FloatArray:
        return np.asarray(levels[self._rows] - self.mean.dtype.type(self.page.greys.scale.black))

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
            return [work(strip[0], WindowStats(self, strip, squares)) for strip in self.sums(band)]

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


def _small_deviation(sums: IntArray, squares: IntArray, count: IntArray | int) -> FloatArray:
    """For sums that are exact as doubles, as n·Σg² − (Σg)² then is."""
    spread, total = squares.astype(np.float64), sums.astype(np.float64)
    spread *= count
    total *= total
    spread -= total
    deviation: FloatArray = spread.astype(np.float32)
    np.sqrt(deviation, out=deviation)
    deviation /= count
    return deviation


def _large_deviation(sums: IntArray, squares: IntArray, count: IntArray | int) -> FloatArray:
    """Measured from the whole level below the mean, so that no digits cancel."""
    base, rest = np.divmod(sums.astype(np.int64), count)
    return np.asarray(np.sqrt((squares - base * (sums + rest)) / count - (rest / count) ** 2))
