"""The connected regions of a mask. Joining runs is faster on a page than OpenCV's labelling."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Regions:
    """A mask's regions as runs along its rows. Every answer is an array by region, from 0."""

    starts: IntArray
    """Each run's first pixel, as an index into the flat mask."""
    lengths: IntArray
    numbers: IntArray
    """Each run's region, counted from 0."""
    shape: tuple[int, ...]

    @classmethod
    def of(cls, mask: BoolArray, *, diagonal: bool = True) -> "Regions":
        """Find the runs, and join those that touch: by a side, or with `diagonal` by a corner."""
        pitch, inset = mask.shape[1] + 2, int(not diagonal)
        flat = np.pad(mask, ((0, 0), (1, 1))).ravel()
        edges = np.flatnonzero(flat[1:] != flat[:-1])
        starts, stops = edges[::2], edges[1::2]
        first_below = np.searchsorted(stops, starts + pitch + inset)
        below = np.searchsorted(starts, stops + pitch - inset, "right") - first_below
        upper, lower = np.repeat(np.arange(len(starts)), below), _ranges(first_below, below)
        numbers = _joined(len(starts), upper, lower)
        return cls(starts - starts // pitch * 2, stops - starts, numbers, mask.shape)

    @property
    def count(self) -> int:
        """How many regions there are."""
        return len(self.areas)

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
        return np.bincount(self.numbers, self.lengths).astype(np.intp)

    def boxes(self) -> tuple[IntArray, IntArray, IntArray, IntArray]:
        """Each region's top, left, height and width."""
        rows, columns = np.divmod(self.starts, self.shape[1])
        top, left, bottom, right = np.zeros((4, len(self.areas)), np.intp)
        top[self.numbers], left[self.numbers] = rows, columns
        np.minimum.at(top, self.numbers, rows)
        np.minimum.at(left, self.numbers, columns)
        np.maximum.at(bottom, self.numbers, rows + 1)
        np.maximum.at(right, self.numbers, columns + self.lengths)
        return top, left, bottom - top, right - left

    def slices(self) -> list[tuple[slice, slice]]:
        """Each region's rows and columns."""
        boxes = np.transpose(self.boxes()).tolist()
        return [np.s_[top : top + tall, left : left + wide] for top, left, tall, wide in boxes]

    def enclosed(self) -> BoolArray:
        """Which regions stay clear of the page's edge."""
        top, left, height, width = self.boxes()
        is_inside = (top + height < self.shape[0]) & (left + width < self.shape[1])
        return np.asarray(is_inside & (top > 0) & (left > 0))

    def at(self, page: Array, shift: int = 0) -> Array:
        """A page's values at `pixels`, or that much further along the flat page."""
        return page.take(self.pixels + shift if shift else self.pixels, mode="clip")

    def mean(self, values: Array) -> FloatArray:
        """Each region's mean of a value for each of `pixels`."""
        return np.asarray(np.bincount(self.owners, values) / self.areas)

    def holding(self, mask: Array) -> BoolArray:
        """Which regions have a pixel of a mask."""
        return np.asarray(np.bincount(self.owners, self.at(mask), self.count) > 0)

    def paint(self, values: Array) -> Array:
        """A page on which each region has its value, and all else is 0."""
        ends = np.column_stack([self.starts, self.starts + self.lengths]).ravel()
        runs = np.zeros(len(ends) + 1, values.dtype)
        runs[1::2] = values[self.numbers]
        lengths = np.diff(ends, prepend=0, append=self.shape[0] * self.shape[1])
        return runs.repeat(lengths).reshape(self.shape)


def small_regions(mask: BoolArray, most_pixels: int) -> BoolArray:
    """The regions of the mask that have at most so many pixels."""
    regions = Regions.of(mask)
    return regions.paint(regions.areas <= most_pixels)


def regions_touching(mask: BoolArray, seeds: BoolArray) -> BoolArray:
    """The regions of the mask that hold a seed."""
    regions = Regions.of(mask)
    # From one run's start to the next one's, only that run is in the mask.
    seeded = np.logical_or.reduceat((mask & seeds).ravel(), regions.starts)
    return regions.paint(np.bincount(regions.numbers, seeded) > 0)


def reaching_edge(mask: BoolArray) -> BoolArray:
    """The 4-connected regions of the mask that touch its edge."""
    regions = Regions.of(mask, diagonal=False)
    return regions.paint(~regions.enclosed())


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
