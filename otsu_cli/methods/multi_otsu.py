from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from otsu_cli.core.arrays import IntArray
from otsu_cli.core.options import integer, option
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.variance import otsu_levels
from otsu_cli.methods.base import Method, Outcome, shifted
from otsu_cli.methods.registry import register

if TYPE_CHECKING:
    from fractions import Fraction

MOST_LEVELS = 1024
"""The search takes time and memory in the square of this; a page with more is binned."""


@register("multi-otsu")
class MultiOtsu(Method):
    """More than two tones, such as ink, pencil and paper.

    The thresholds with the least within-class variance: exact k-means in one dimension.
    """

    classes: int = option(3, integer(2, 16), "Number of greys in the result.")

    @property
    def tones(self) -> int:
        return self.classes

    def split(self, greys: Greys, offset: float) -> Outcome:
        if self.classes == 2:
            low = int(greys.occupied[0])
            cuts = [low + int(otsu_levels(greys.counts[np.newaxis, low:])[0])]
        else:
            if len(greys.occupied) > MOST_LEVELS:
                greys = greys.binned(MOST_LEVELS)
            levels = greys.occupied
            cuts = _best_cuts(levels, greys.counts[levels], min(self.classes, len(levels)))
        cuts = [shifted(cut, greys, offset) for cut in cuts]
        thresholds = [greys.scale.grey(cut) for cut in cuts]
        classes = greys.mapped(np.searchsorted(cuts, np.arange(len(greys.counts))).astype(np.uint8))
        many = classes if len(cuts) > 1 else None
        return Outcome(classes == len(cuts), thresholds, many, marks=tuple(thresholds))


def _best_cuts(levels: IntArray, counts: IntArray, classes: int) -> list[int]:
    """Dynamic programming: the least variance within is the greatest Σ mass²/size of the classes.

    The table is filled in floats. Only the choices that rounding cannot tell apart are then
    compared as fractions.
    """
    from fractions import Fraction

    end = len(levels)
    size = np.append(0, np.cumsum(counts))
    mass = np.append(0, np.cumsum(counts * (levels - levels[0])))
    sizes, masses = size - size[:, None], (mass - mass[:, None]).astype(np.float64)
    # gain[a, b] is that of one class of levels[a:b]; best[k][a] that of k classes of levels[a:].
    gain = np.divide(masses**2, sizes, out=np.full(sizes.shape, -np.inf), where=sizes > 0)
    best = [np.where(np.arange(end + 1) == end, 0, -np.inf)]
    for _ in range(classes):
        best.append((gain + best[-1]).max(axis=1))

    @cache
    def exact(left: int, start: int) -> tuple["Fraction", tuple[int, ...]]:
        if not left:
            return Fraction(0), ()
        choices = []
        rivals = gain[start] + best[left - 1] >= best[left][start] * (1 - 1e-13)
        for stop in np.flatnonzero(rivals).tolist():
            rest, stops = exact(left - 1, stop)
            own = Fraction(int(mass[stop] - mass[start]) ** 2, int(size[stop] - size[start]))
            choices.append((own + rest, (stop, *stops)))
        return max(choices, key=lambda choice: choice[0])

    return [int(levels[stop - 1]) for stop in exact(classes, 0)[1][:-1]]
