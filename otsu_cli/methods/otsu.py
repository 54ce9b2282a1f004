from otsu_cli.core.arrays import IntArray
from otsu_cli.imaging.variance import otsu_levels
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("otsu")
class Otsu(HistogramMethod):
    """Clean, evenly lit pages (Otsu 1979).

    T maximises the between-class variance ω₀ω₁(μ₀ − μ₁)².
    """

    def pick(self, counts: IntArray) -> IntArray:
        return otsu_levels(counts)
