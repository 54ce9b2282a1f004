import numpy as np

from otsu_cli.core.arrays import FloatArray, IntArray
from otsu_cli.imaging.histogram import both_classes, first_best
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("yen")
class Yen(HistogramMethod):
    """Sparse marks; bolder than Otsu (Yen, Chang and Chang 1995).

    T maximises the sum of the two classes' correlations, −ln Σ(p/ω)².
    """

    def pick(self, counts: IntArray) -> IntArray:
        return first_best(both_classes(_correlation, counts))


def _correlation(counts: IntArray) -> FloatArray:
    weights = counts.astype(np.float64)
    return np.asarray(np.log(np.cumsum(weights, axis=1) ** 2 / np.cumsum(weights**2, axis=1)))
