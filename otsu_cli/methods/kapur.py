import numpy as np

from otsu_cli.core.arrays import FloatArray, IntArray
from otsu_cli.imaging.histogram import both_classes, first_best
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("kapur")
class Kapur(HistogramMethod):
    """Small objects on a large, even background (Kapur, Sahoo and Wong 1985).

    T maximises the sum of the two classes' entropies.
    """

    def pick(self, counts: IntArray) -> IntArray:
        return first_best(both_classes(_entropy, counts))


def _entropy(counts: IntArray) -> FloatArray:
    size = np.cumsum(counts, axis=1)
    return np.asarray(np.log(size) - np.cumsum(counts * np.log(counts.clip(1)), axis=1) / size)
