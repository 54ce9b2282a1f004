import numpy as np

from otsu_cli.core.arrays import FloatArray, IntArray
from otsu_cli.imaging.histogram import both_classes, first_best, shares, variances
from otsu_cli.imaging.variance import otsu_levels
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("kittler")
class Kittler(HistogramMethod):
    """Classes of very unequal size or spread (Kittler and Illingworth 1986).

    T minimises ω₀ ln σ₀ + ω₁ ln σ₁ − ω₀ ln ω₀ − ω₁ ln ω₁ where both σ are above 0.
    """

    def pick(self, counts: IntArray) -> IntArray:
        fit = both_classes(_fit, counts)
        return np.where(np.isfinite(fit).any(axis=1), first_best(fit), otsu_levels(counts))


def _fit(counts: IntArray) -> FloatArray:
    """ω ln ω − ω ln σ of the levels up to each threshold; NaN where σ is 0."""
    share, variance = shares(counts), variances(counts)
    return np.where(variance != 0, share * (np.log(share) - np.log(variance) / 2), np.nan)
