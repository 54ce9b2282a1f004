import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.imaging.windows import WindowStats
from otsu_cli.methods.local import WindowMethod, k_option
from otsu_cli.methods.registry import register


@register("phansalkar")
class Phansalkar(WindowMethod):
    """Dark pictures of low contrast, such as stained cells (Phansalkar and others 2011).

    T = m·(1 + 2·e^(−10m) + k·(s/0.5 − 1)), on greys from 0 to 1.
    """

    k: float = k_option(0.25)

    def threshold(self, stats: WindowStats) -> FloatArray:
        lift: FloatArray = 2 * np.exp(-10 * stats.mean / (2 * stats.half_scale))
        return stats.mean * (1 + lift + self.k * (stats.deviation / stats.half_scale - 1))
