import numpy as np

from otsu_cli.core.arrays import IntArray
from otsu_cli.imaging.histogram import between_ends, shares
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("moments")
class Moments(HistogramMethod):
    """Soft or blurred edges; a little bolder than Otsu (Tsai 1985).

    Two greys keep the page's first three moments if the share (1 + γ/√(4 + γ²))/2 is dark, where
    γ is its skewness. T is the first level that reaches that share.
    """

    def pick(self, counts: IntArray) -> IntArray:
        weights, levels = counts / counts.sum(axis=1, keepdims=True), np.arange(counts.shape[1])
        centred = levels - (weights * levels).sum(axis=1, keepdims=True)
        squares = weights * centred**2
        skewness = (squares * centred).sum(axis=1) / squares.sum(axis=1) ** 1.5
        dark = (1 + skewness / np.sqrt(4 + skewness**2)) / 2
        reached = shares(counts) >= dark[:, None] * (1 - 1e-12)
        return between_ends(reached.argmax(axis=1), counts)
