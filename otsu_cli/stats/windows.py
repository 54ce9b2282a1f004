"""The mean and deviation of the window around every pixel, at a cost that ignores its size."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import Any, TypeVar

import numpy as np

from otsu_cli.arrays import Array, FloatArray, IntArray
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
    (width, height), columns, reach = size, page.shape[1], size[0] // 2
    top = 1 if page.dtype == bool else int(np.iinfo(page.dtype).max)
    # Running totals may wrap around: the differences that we take of them stay right.
    dtype = np.int32 if top**power * width * height < 1 << 31 else np.int64
    down, across = mirrored(len(page), height), mirrored(columns, width) + reach + 1
    rows = rows_for(columns + width, CACHED_PIXELS)

    def terms(start: int, stop: int) -> Array:
        values = page[down[start:stop]].astype(dtype)
        return values if power == 1 else np.square(values, out=values)

    # Column sums of the first window but for its last row, which the loop below adds.
    carried: Any = np.zeros(columns, dtype)
    for start in range(band.start, band.start + height - 1, rows):
        carried += terms(start, min(start + rows, band.start + height - 1)).sum(0, dtype=dtype)

    for start in range(band.start, band.stop, rows):
        stop = min(start + rows, band.stop)
        entering, leaving = terms(start + height - 1, stop + height - 1), terms(start, stop)
        entering[1:] -= leaving[:-1]
        padded: Array = np.empty((stop - start, columns + width), dtype)
        for change, sums in zip(entering, padded[:, reach + 1 : reach + 1 + columns], strict=True):
            carried = np.add(carried, change, out=sums)  # Far faster than cumsum down an axis.
        carried = carried - leaving[-1]
        padded[:, 0] = 0
        padded[:, 1 : reach + 1] = padded[:, across[:reach]]
        padded[:, reach + 1 + columns :] = padded[:, across[reach + columns :]]
        np.cumsum(padded, axis=1, out=padded)
        yield slice(start, stop), padded[:, width:] - padded[:, :-width]


@dataclass(frozen=True)
class WindowStats:
    """The windows of a strip of pixels. Greys are in levels above the grey scale's black."""

    mean: FloatArray
    deviation: FloatArray
    page: "Windows"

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
                work(rows, self._stats(sums, next(squares)[1], count))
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

    def _stats(self, sums: IntArray, squares: IntArray, count: IntArray | int) -> WindowStats:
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
        return WindowStats(mean, deviation, self)
