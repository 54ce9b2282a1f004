"""`--stack`: one threshold for all pages of an input, from their joint histogram.

The pages are read one at a time and only counted. Then each page goes to the method with the
stack's levels and counts in place of its own, so the method gives each the same threshold.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from otsu_cli.core.arrays import Array, IntArray
from otsu_cli.core.page import Dpi
from otsu_cli.imaging.greys import DEEP_LEVELS, Greys, GreyScale
from otsu_cli.imaging.strips import map_strips, rows_for
from otsu_cli.methods.base import Method, Outcome
from otsu_cli.methods.explanation import Explanation
from otsu_cli.methods.otsu2d import Otsu2d


@dataclass(frozen=True, eq=False)
class Slice(Greys):
    """A page of a stack: its own pixels, and the whole stack's histogram."""

    joint: IntArray = field(kw_only=True)

    @cached_property
    def counts(self) -> IntArray:
        return self.joint

    def binned(self, bins: int = 256) -> Greys:
        if (page := super().binned(bins)) is self:
            return self
        one_of_each = self.occupied.astype(self.levels.dtype)[np.newaxis]
        bin_of = Greys.binned(replace(self, levels=one_of_each, missing=None), bins).levels[0]
        joint = _tally(bin_of, self.joint[self.occupied])
        return Slice(page.levels, page.scale, page.missing, joint=joint)


@dataclass(frozen=True, eq=False)
class Stack:
    """What the pages of one input have in common. It is small, and travels with their tasks."""

    scale: GreyScale
    counts: IntArray
    pairs: IntArray | None = None
    """For `otsu2d`, the joint histogram of greys and their windows' means."""

    @classmethod
    def of(
        cls, pages: Callable[[], Iterator[tuple[Greys, Dpi | None]]], method: Method
    ) -> "Stack | None":
        """Count the pages, which may take several passes; None if they have no greys."""
        values, counts, is_exact = _distinct_greys(greys for greys, _ in pages())
        if not values.size:
            return None
        palette = Greys.of(values[np.newaxis])
        stack = cls(palette.scale, _tally(palette.levels[0], counts))
        if not is_exact:  # The bins are known only now, so the pages are read again.
            slices = (stack.slice_of(greys) for greys, _ in pages())
            each = (Greys(page.levels, page.scale, page.missing).counts for page in slices)
            stack = replace(stack, counts=reduce(np.add, each))
        if isinstance(method, Otsu2d) and np.count_nonzero(stack.counts) > 2:
            pairs = (method.for_page(dpi).pairs(stack.slice_of(greys)) for greys, dpi in pages())
            stack = replace(stack, pairs=reduce(np.add, pairs))
        return stack

    def slice_of(self, greys: Greys) -> Slice:
        """A page in the stack's levels."""
        depth = np.uint8 if len(self.counts) == 256 else np.uint16

        def levels_of(own: Array) -> Array:
            place = np.nan_to_num(np.ceil((own - np.float64(self.scale.origin)) / self.scale.step))
            return np.asarray(place.clip(0, len(self.counts) - 1).astype(depth))

        if (exact := greys.exact) is None:
            levels = greys.mapped(levels_of(greys.scale.greys(np.arange(len(greys.counts)))))
        else:
            levels = np.empty(exact.shape, depth)

            def fill(rows: slice) -> None:
                levels[rows] = levels_of(exact[rows])

            map_strips(fill, len(levels), rows_for(exact.shape[1], 1 << 18))
        if greys.missing is not None:
            levels[greys.missing] = 0
        return Slice(levels, self.scale, greys.missing, greys.exact, joint=self.counts)

    def apply(self, method: Method, greys: Greys, offset: float) -> tuple[Outcome, Explanation]:
        """Binarize a page of this stack. It is the joint histogram that explains the outcome."""
        page = self.slice_of(greys)
        if isinstance(method, Otsu2d) and self.pairs is not None:
            outcome = method.split(page, offset, self.pairs)
        else:
            outcome = method.apply(page, offset)
        return outcome, Explanation.of(page, outcome)


def _distinct_greys(pages: Iterator[Greys]) -> tuple[Array, IntArray, bool]:
    """The greys that occur and how often; if not each can have a level, only the extremes."""
    values: Array = np.zeros(0, np.int64)
    counts: IntArray = np.zeros(0, np.int64)
    is_exact = True
    for greys in pages:
        if not greys.occupied.size:
            continue
        own, own_counts = greys.scale.greys(greys.occupied), greys.counts[greys.occupied]
        if greys.exact is not None:
            finite = greys.exact if greys.missing is None else greys.exact[~greys.missing]
            own[0], own[-1] = finite.min(), finite.max()
        values, places = np.unique(np.append(values, own), return_inverse=True)
        counts = np.bincount(places, np.append(counts, own_counts)).astype(np.int64)
        is_exact &= greys.scale.whole and int(values[-1]) - int(values[0]) < DEEP_LEVELS
        if not is_exact:
            values, counts = values[[0, -1]], counts[[0, -1]]
    return values, counts, is_exact


def _tally(levels: Array, counts: IntArray) -> IntArray:
    """A histogram, from levels that occur so often."""
    return np.bincount(levels, counts, 1 << 8 * levels.itemsize).astype(np.int64)
