import numpy as np

from otsu_cli.core.arrays import IntArray
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("mean")
class Mean(HistogramMethod):
    """A first guess, where objects cover about half of the picture (Glasbey 1993).

    T is the mean grey, rounded down.
    """

    def pick(self, counts: IntArray) -> IntArray:
        return np.asarray(counts @ np.arange(counts.shape[1]) // counts.sum(axis=1))
