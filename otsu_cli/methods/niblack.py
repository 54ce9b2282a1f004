import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.imaging.windows import WindowStats
from otsu_cli.methods.local import WindowMethod, k_option
from otsu_cli.methods.registry import register


@register("niblack")
class Niblack(WindowMethod):
    """Dense text in uneven light; bare paper turns to noise (Niblack 1986).

    T = m + k·s, the mean and the standard deviation of the window.
    """

    k: float = k_option(-0.8)

    def threshold(self, stats: WindowStats) -> FloatArray:
        threshold = stats.mean + self.k * stats.deviation
        # A flat window would equal its threshold and turn black: only a dark one should.
        np.copyto(threshold, stats.half_scale, where=stats.deviation == 0)
        return threshold
