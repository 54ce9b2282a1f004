import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.imaging.windows import WindowStats
from otsu_cli.methods.local import WindowMethod, k_option
from otsu_cli.methods.registry import register


@register("nick")
class Nick(WindowMethod):
    """Pale old print (Khurshid and others 2009).

    T = m + k·√(s² + m²).
    """

    k: float = k_option(-0.1)

    def threshold(self, stats: WindowStats) -> FloatArray:
        return stats.mean + self.k * np.sqrt(stats.deviation**2 + stats.mean**2)
