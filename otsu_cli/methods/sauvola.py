from otsu_cli.core.arrays import FloatArray
from otsu_cli.imaging.windows import WindowStats
from otsu_cli.methods.local import WindowMethod, k_option
from otsu_cli.methods.registry import register


@register("sauvola")
class Sauvola(WindowMethod):
    """Stained or unevenly lit print (Sauvola and Pietikäinen 2000).

    T = m·(1 + k·(s/R − 1)), where R is half the grey scale.
    """

    k: float = k_option(0.2)

    def threshold(self, stats: WindowStats) -> FloatArray:
        return stats.mean * (1 + self.k * (stats.deviation / stats.half_scale - 1))
