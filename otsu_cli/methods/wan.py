from otsu_cli.core.arrays import FloatArray
from otsu_cli.imaging.windows import WindowStats
from otsu_cli.methods.local import WindowMethod, k_option
from otsu_cli.methods.registry import register


@register("wan")
class Wan(WindowMethod):
    """Faint strokes that sauvola loses; keeps more noise too (Mustafa and Abdul Kader 2018).

    T = (m + max)/2 · (1 + k·(s/R − 1)), with the window's lightest grey, and R half the grey scale.
    """

    k: float = k_option(0.2)

    def threshold(self, stats: WindowStats) -> FloatArray:
        raised = (stats.mean + stats.lightest) / 2
        return raised * (1 + self.k * (stats.deviation / stats.half_scale - 1))
