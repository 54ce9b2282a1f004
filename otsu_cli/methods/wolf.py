from otsu_cli.core.arrays import FloatArray
from otsu_cli.imaging.windows import WindowStats
from otsu_cli.methods.local import WindowMethod, k_option
from otsu_cli.methods.registry import register


@register("wolf")
class Wolf(WindowMethod):
    """Pages of low contrast (Wolf and Jolion 2004).

    T = m − k·(1 − s/s_max)·(m − g_min), with the page's largest s and its darkest grey.
    """

    k: float = k_option(0.5)

    def threshold(self, stats: WindowStats) -> FloatArray:
        flatness = 1 - stats.deviation / (stats.page.largest_deviation or 1)
        return stats.mean - self.k * flatness * (stats.mean - stats.page.darkest)
