import numpy as np

from otsu_cli.core.arrays import Array, IntArray
from otsu_cli.core.options import integer, option
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.windows import Windows
from otsu_cli.methods.base import Method, Outcome, shifted
from otsu_cli.methods.registry import register
from otsu_cli.methods.window import Window, window_option


@register("otsu2d")
class Otsu2d(Method):
    """Heavy noise (Liu and Li 1993).

    A pixel is black when its grey i ≤ s and its window's mean j ≤ t, where (s, t) maximises the
    trace of the between-class scatter of the pairs (i, j).
    """

    window: Window = window_option(3)
    bins: int = option(256, integer(2, 1024), "Most bins on each axis of the joint histogram.")

    def split(self, greys: Greys, offset: float, stack: IntArray | None = None) -> Outcome:
        """`stack` is a joint histogram of many pages, to be used in place of this page's."""
        binned = greys.binned(self.bins)
        if len(greys.occupied) == 2 or len(binned.occupied) < 2:
            # Nothing to gain from the neighbours: with t at the top, the greys alone decide.
            s, t = int(greys.occupied[0]), int(greys.occupied[-1])
            white = greys.levels > s
        else:
            greys = binned
            means, joint = _pairs(greys, self.window.size)
            corner = _best_corner(joint if stack is None else stack)
            s, t = (shifted(level, greys, offset) for level in corner)
            white = (greys.levels > s) | (means > t)
        grey, mean = greys.scale.grey(s), greys.scale.grey(t)
        notes = {"(s, t)": f"({grey:g}, {mean:g}): black where grey ≤ s and window mean ≤ t"}
        return Outcome(white, [grey, mean], notes=notes, marks=(grey,))

    def pairs(self, greys: Greys) -> IntArray:
        """A page's joint histogram."""
        return _pairs(greys.binned(self.bins), self.window.size)[1]


def _pairs(greys: Greys, size: tuple[int, int]) -> tuple[Array, IntArray]:
    """Each window's mean, rounded to a level, and the joint histogram of greys and means."""
    windows, means = Windows(greys, size), np.empty_like(greys.levels)
    bins = int(greys.occupied[-1]) + 1

    def count(band: slice) -> IntArray:
        for rows, sums, pixels in windows.sums(band):
            means[rows] = (sums + pixels // 2) // pixels
        pairs = greys.levels[band].astype(np.intp) * bins + means[band]
        if greys.missing is not None:
            pairs = pairs[~greys.missing[band]]
        return np.bincount(pairs.ravel(), minlength=bins * bins)

    return means, np.sum(windows.map_bands(count), axis=0).reshape(bins, bins)


def _best_corner(joint: IntArray) -> tuple[int, int]:
    """(s, t) from three summed-area tables; of equal corners the lowest s, then the lowest t."""
    from fractions import Fraction

    i, j = np.arange(len(joint))[:, None], np.arange(len(joint))
    tables = [table.cumsum(0).cumsum(1).ravel() for table in (joint, joint * i, joint * j)]

    def trace(size: Array, mass_i: Array, mass_j: Array) -> tuple[Array, Array]:
        """The numerator and denominator of the trace, times a constant."""
        total, total_i, total_j = (int(table[-1]) for table in tables)
        top = (total_i * size - total * mass_i) ** 2 + (total_j * size - total * mass_j) ** 2
        return top, size * (total - size)

    top, bottom = trace(*(table.astype(np.float64) for table in tables))
    score = np.divide(top, bottom, out=np.full_like(top, -1), where=bottom > 0)
    rivals = np.flatnonzero(score >= score.max() * (1 - 1e-6))
    exact = list(map(Fraction, *trace(*(table[rivals].astype(object) for table in tables))))
    return divmod(int(rivals[exact.index(max(exact))]), len(joint))
