"""Otsu's method, for the page and for each window."""

from otsu_cli.arrays import IntArray
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register
from otsu_cli.methods.windowed import Windowed
from otsu_cli.stats.variance import otsu_levels


@register("otsu")
class Otsu(HistogramMethod):
    """Clean, evenly lit pages (Otsu 1979).

    T maximises the between-class variance ω₀ω₁(μ₀ − μ₁)².
    """

    def pick(self, counts: IntArray) -> IntArray:
        return otsu_levels(counts)


@register("local-otsu")
class LocalOtsu(Windowed):
    """Uneven light on ink of even strength.

    Otsu's threshold of each window; a window with too little contrast is bare paper.
    """
