import numpy as np

from otsu_cli.core.arrays import IntArray
from otsu_cli.core.options import number, option
from otsu_cli.imaging.histogram import Classes
from otsu_cli.imaging.variance import otsu_levels
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("triclass")
class Triclass(HistogramMethod):
    """Weak objects beside strong ones (Cai and others 2014).

    Otsu's method again and again, on the levels from μ₀ to μ₁ that are still undecided.
    """

    tolerance: float = option(1.0, number(0, 65535), "Stop when T moves by fewer bins.")

    def pick(self, counts: IntArray) -> IntArray:
        return self.iterates(counts)[-1]

    def iterates(self, counts: IntArray) -> list[IntArray]:
        tried, rows = [otsu_levels(counts)], np.arange(len(counts))
        while True:
            counts = _undecided(counts, tried[-1][rows])
            splittable = np.count_nonzero(counts, axis=1) >= 2
            rows, counts = rows[splittable], counts[splittable]
            if not rows.size:
                return tried
            tried.append(tried[-1].copy())
            tried[-1][rows] = otsu_levels(counts)
            moved = np.abs(tried[-1] - tried[-2])[rows]
            unsettled = (moved >= self.tolerance) & (moved > 0)
            rows, counts = rows[unsettled], counts[unsettled]


def _undecided(counts: IntArray, thresholds: IntArray) -> IntArray:
    """The histograms with only the closed range [μ₀, μ₁] left."""
    size0, mass0, size1, mass1 = Classes(counts).at(thresholds)
    low, high = -(-mass0 // size0), mass1 // size1
    levels = np.arange(counts.shape[1])
    return np.asarray(counts * ((levels >= low[:, None]) & (levels <= high[:, None])))
