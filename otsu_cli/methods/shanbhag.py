import numpy as np

from otsu_cli.core.arrays import FloatArray, IntArray
from otsu_cli.imaging.cuts import Part, least_costly
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("shanbhag")
class Shanbhag(HistogramMethod):
    """Only the strongest marks (Shanbhag 1994).

    A grey belongs to its class by u = 1 − q/2, where q is the share of the class that lies farther
    from T. T makes the two classes' information, the mean of −ln u, most nearly equal.
    """

    bins = 256

    def pick(self, counts: IntArray) -> IntArray:
        return least_costly(
            lambda dark, light: np.abs(_information(dark) - _information(light)), counts
        )


def _information(part: Part) -> FloatArray:
    weights = part.counts / part.counts.sum(axis=1, keepdims=True)
    farther = np.cumsum(weights, axis=1) - weights
    return np.asarray(-(weights * np.log(1 - farther / 2)).sum(axis=1))
