"""Filters and connected regions in plain NumPy: SciPy takes longer to load than all the checks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from otsu_cli.core.arrays import Array, BoolArray, FloatArray, IntArray
from otsu_cli.imaging.strips import map_strips, rows_for


def pooled(page: Array, side: int, join: np.ufunc, dtype: DTypeLike | None = None) -> Array:
    """One value for each whole block of `side` by `side` pixels: its sum, its least, and so on."""
    result = np.empty((page.shape[0] // side, page.shape[1] // side), dtype or page.dtype)

    def pool(rows: slice) -> None:
        part = page[side * rows.start : side * rows.stop, : side * result.shape[1]]
        joined = part[::side].astype(result.dtype)
        for start in range(1, side):
            join(joined, part[start::side], out=joined)
        # Joining all neighbours and keeping a few is quicker than stepping through each row.
        across = joined[:, : joined.shape[1] - side + 1].copy()
        for start in range(1, side):
            join(across, joined[:, start : start + across.shape[1]], out=across)
        result[rows] = across[:, ::side]

    map_strips(pool, len(result), rows_for(page.shape[1], 1 << 18))
    return result


def averaged(page: Array, side: int) -> Array:
    """The mean of each whole block of a page of levels, rounded down."""
    wide = np.min_scalar_type(np.iinfo(page.dtype).max * side**2)
    return (pooled(page, side, np.add, wide) // side**2).astype(page.dtype)


def smoothed(page: Array, reach: int) -> FloatArray:
    """The mean within so many pixels of each one."""
    wide, side = np.pad(page, reach, "edge").astype(np.float32), 2 * reach + 1
    for length in page.shape:
        wide = sum((wide[start : start + length] for start in range(1, side)), wide[:length]).T
    return wide / side**2


def spread(page: Array, join: np.ufunc, down: int, across: int | None = None) -> Array:
    """The greatest or the least value within so many pixels of each one."""
    for reach in down, down if across is None else across:
        if reach:
            wide = np.empty_like(page, shape=(len(page) + 2 * reach, page.shape[1]))
            wide[:reach], wide[reach:-reach], wide[-reach:] = page[0], page, page[-1]
            while excess := len(wide) - len(page):  # Each step doubles what a value covers.
                step = min(2 * reach + 1 - excess, excess)
                wide = join(wide[:-step], wide[step:])
            page = wide
        page = page.T
    return page


def closed(page: Array, down: int, across: int | None = None) -> Array:
    """The page with all filled in that is dark and at most twice this reach wide."""
    return spread(spread(page, np.maximum, down, across), np.minimum, down, across)


def variation(page: Array, reach: int) -> Array:
    """The greatest less the least value within so many pixels of each one."""
    return np.asarray(spread(page, np.maximum, reach) - spread(page, np.minimum, reach))


@dataclass(frozen=True, eq=False)
class Regions:
    """The 8-connected regions of a mask, as runs along its rows."""

    starts: IntArray
    """Each run's first pixel, as an index into the flat mask."""
    lengths: IntArray
    numbers: IntArray
    """Each run's region, counted from 0."""
    width: int

    @classmethod
    def of(cls, mask: BoolArray) -> "Regions":
        """Find the runs, and join those that touch."""
        pitch = mask.shape[1] + 2
        flat = np.pad(mask, ((0, 0), (1, 1))).ravel()
        edges = np.flatnonzero(flat[1:] != flat[:-1])
        starts, stops = edges[::2], edges[1::2]
        first_below = np.searchsorted(stops, starts + pitch)
        below = np.searchsorted(starts, stops + pitch, "right") - first_below
        upper, lower = np.repeat(np.arange(len(starts)), below), _ranges(first_below, below)
        numbers = _joined(len(starts), upper, lower)
        return cls(starts - starts // pitch * 2, stops - starts, numbers, mask.shape[1])

    @cached_property
    def pixels(self) -> IntArray:
        """Every pixel of the mask, as a flat index."""
        return _ranges(self.starts, self.lengths)

    @cached_property
    def owners(self) -> IntArray:
        """The region of each of `pixels`."""
        return np.repeat(self.numbers, self.lengths)

    @cached_property
    def areas(self) -> IntArray:
        """In pixels."""
        return np.bincount(self.owners)

    def boxes(self) -> tuple[IntArray, IntArray, IntArray, IntArray]:
        """Each region's top, left, height and width."""
        rows, columns = np.divmod(self.starts, self.width)
        top, left, bottom, right = np.zeros((4, len(self.areas)), np.intp)
        top[self.numbers], left[self.numbers] = rows, columns
        np.minimum.at(top, self.numbers, rows)
        np.minimum.at(left, self.numbers, columns)
        np.maximum.at(bottom, self.numbers, rows + 1)
        np.maximum.at(right, self.numbers, columns + self.lengths)
        return top, left, bottom - top, right - left

    def at(self, page: Array, shift: int = 0) -> Array:
        """A page's values at `pixels`, or that much further along the flat page."""
        return page.take(self.pixels + shift if shift else self.pixels, mode="clip")

    def mean(self, values: Array) -> FloatArray:
        """Each region's mean of a value for each of `pixels`."""
        return np.asarray(np.bincount(self.owners, values) / self.areas)


def _joined(count: int, ones: IntArray, others: IntArray) -> IntArray:
    """Number things so that each of `ones` has the number of its partner in `others`."""
    roots = np.arange(count)
    while len(ones):
        np.minimum.at(roots, np.maximum(ones, others), np.minimum(ones, others))
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        ones, others = roots[ones], roots[others]
        apart = ones != others
        ones, others = ones[apart], others[apart]
    return np.asarray(np.cumsum(roots == np.arange(count))[roots] - 1)


def _ranges(firsts: IntArray, lengths: IntArray) -> IntArray:
    """Ranges of whole numbers, one after another."""
    offsets = np.repeat(firsts - np.cumsum(lengths) + lengths, lengths)
    return offsets + np.arange(len(offsets))
