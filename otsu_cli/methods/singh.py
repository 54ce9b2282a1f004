from otsu_cli.core.arrays import FloatArray
from otsu_cli.imaging.windows import WindowStats
from otsu_cli.methods.local import WindowMethod, k_option
from otsu_cli.methods.registry import register
from otsu_cli.methods.window import Window, window_option


@register("singh")
class Singh(WindowMethod):
    """Uneven light; like sauvola, from the mean alone (T. R. Singh and others 2011).

    T = m·(1 + k·(d/(1 − d) − 1)), where d = g − m on greys from 0 to 1.
    """

    window: Window = window_option(75)
    k: float = k_option(0.17)

    def threshold(self, stats: WindowStats) -> FloatArray:
        d = (stats.grey - stats.mean) / (2 * stats.half_scale)
        return stats.mean * (1 + self.k * (d / (1 - d) - 1))
