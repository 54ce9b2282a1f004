import numpy as np

from otsu_cli.core.arrays import IntArray
from otsu_cli.imaging.histogram import Classes
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("ridler")
class Ridler(HistogramMethod):
    """Clean pages; the iterative twin of Otsu (Ridler and Calvard 1978).

    From the mean grey, t ← (μ₀ + μ₁)/2 until ⌊t⌋ stays the same.
    """

    def pick(self, counts: IntArray) -> IntArray:
        return self.iterates(counts)[-1]

    def iterates(self, counts: IntArray) -> list[IntArray]:
        classes = Classes(counts)
        tried: list[IntArray] = [classes.mass[:, -1] // classes.size[:, -1]]
        while not np.array_equal(following := _midpoint(classes, tried[-1]), tried[-1]):
            tried.append(following)
        return tried


def _midpoint(classes: Classes, thresholds: IntArray) -> IntArray:
    """⌊(μ₀ + μ₁)/2⌋, without the rounding that could put it one level low."""
    size0, mass0, size1, mass1 = classes.at(thresholds)
    (whole0, rest0), (whole1, rest1) = np.divmod(mass0, size0), np.divmod(mass1, size1)
    carry = rest0 * size1 + rest1 * size0 >= size0 * size1
    return np.asarray((whole0 + whole1 + carry) // 2)
