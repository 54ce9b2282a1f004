import numpy as np

from otsu_cli.core.arrays import FloatArray, IntArray
from otsu_cli.imaging.histogram import between_ends, both_classes, first_best
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.kapur import Kapur
from otsu_cli.methods.registry import register
from otsu_cli.methods.yen import Yen

NEAR = 5
"""Two thresholds this close agree, and the third then weighs more."""


@register("renyi")
class Renyi(HistogramMethod):
    """Small objects; a blend of kapur and yen (Sahoo, Wilkins and Yeager 1997).

    T is a weighted mean of the three thresholds that maximise the classes' Rényi entropies of the
    orders 1/2, 1 (Kapur's) and 2 (Yen's).
    """

    bins = 256

    def pick(self, counts: IntArray) -> IntArray:
        half = first_best(both_classes(_entropy_of_order_half, counts))
        t1, t2, t3 = np.sort([half, Kapur().pick(counts), Yen().pick(counts)], axis=0)
        lean = (t2 - t1 <= NEAR).astype(int) - (t3 - t2 <= NEAR)
        b1, b2, b3 = np.array([(3, 1, 0), (1, 2, 1), (0, 1, 3)])[lean + 1].T
        below = np.cumsum(counts / counts.sum(axis=1, keepdims=True), axis=1)
        p1, p3 = (below[np.arange(len(counts)), t] for t in (t1, t3))
        quarter = (p3 - p1) / 4
        blend = t1 * (p1 + quarter * b1) + t2 * quarter * b2 + t3 * (1 - p3 + quarter * b3)
        return between_ends(blend.astype(np.int64), counts)


def _entropy_of_order_half(counts: IntArray) -> FloatArray:
    roots = np.cumsum(np.sqrt(counts), axis=1)
    return np.asarray(np.log(roots**2 / np.cumsum(counts, axis=1)))
