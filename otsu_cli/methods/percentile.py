import numpy as np

from otsu_cli.core.arrays import IntArray
from otsu_cli.core.options import number, option
from otsu_cli.imaging.histogram import first_best, shares
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("percentile")
class Percentile(HistogramMethod):
    """When you know how much of the picture is dark (Doyle 1962).

    T is where the share of black comes closest to --percent.
    """

    percent: float = option(50.0, number(0, 100), "How much of the picture should be black.")

    def pick(self, counts: IntArray) -> IntArray:
        black = shares(counts)
        miss = np.abs(black - self.percent / 100)
        return first_best(np.where((black > 0) & (black < 1), -miss, -np.inf))
