import numpy as np

from otsu_cli.core.arrays import FloatArray, IntArray
from otsu_cli.imaging.variance import otsu_levels
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register

SETTLED = 0.001
"""EM stops when neither mean moves by this many levels."""
MOST_ROUNDS = 5000
"""On a histogram with one peak, EM can creep on without end."""
LEAST_VARIANCE = 1 / 12
"""That of rounding to whole levels; without it a class could shrink onto a single one."""


@register("gaussian")
class Gaussian(HistogramMethod):
    """Two bell-shaped classes of unequal size, as in microscopy.

    Fits two normal distributions by EM, from Otsu's classes. T is where the weighted densities
    cross between the means, or Otsu's where they do not.
    """

    def pick(self, counts: IntArray) -> IntArray:
        otsu = otsu_levels(counts)
        levels = np.flatnonzero(counts.any(axis=0))
        with np.errstate(all="ignore"):  # A class that dies out gives NaN, and so Otsu's T.
            crossing = _crossing(_fit(counts[:, levels].astype(np.float64), levels, otsu))
        return np.where(np.isnan(crossing), otsu, np.floor(crossing + 1e-9)).astype(np.int64)


def _fit(counts: FloatArray, levels: IntArray, start: IntArray) -> FloatArray:
    """The mixtures, indexed by class, by (size, mean, variance), and by histogram."""
    greys = levels.astype(np.float64)
    dark = counts * (levels <= start[:, None])
    mixture = np.array([_normal(dark, greys), _normal(counts - dark, greys)])
    rows = np.arange(len(counts))
    for _ in range(MOST_ROUNDS):
        before, own = mixture[..., rows], counts[rows]
        dark = own / (1 + np.exp(-_log_odds(before[..., None], greys)))
        after = mixture[..., rows] = np.array([_normal(dark, greys), _normal(own - dark, greys)])
        rows = rows[np.abs(after - before)[:, 1].max(axis=0) >= SETTLED]
        if not rows.size:
            break
    return mixture


def _normal(weights: FloatArray, greys: FloatArray) -> tuple[FloatArray, ...]:
    size = weights.sum(axis=1)
    mean = (weights * greys).sum(axis=1) / size
    variance = (weights * (greys - mean[:, None]) ** 2).sum(axis=1) / size
    return size, mean, np.maximum(variance, LEAST_VARIANCE)


def _log_odds(mixture: FloatArray, grey: FloatArray) -> FloatArray:
    """The logarithm of class 0's weighted density over class 1's."""
    dark, light = (
        np.log(size / np.sqrt(variance)) - (grey - mean) ** 2 / (2 * variance)
        for size, mean, variance in mixture
    )
    return np.asarray(dark - light)


def _crossing(mixture: FloatArray) -> FloatArray:
    """The root of the log odds between the two means; NaN where there is none."""
    (_, mean0, variance0), (_, mean1, variance1) = mixture
    # With x counted from μ₀ the log odds are a·x² − b·x + c. This form of the root holds for
    # equal variances too, where a is 0.
    a, b = (1 / variance1 - 1 / variance0) / 2, (mean1 - mean0) / variance1
    c = _log_odds(mixture, mean0)
    root = mean0 + 2 * c / (b + np.sqrt(b * b - 4 * a * c))
    return np.where((mean0 <= root) & (root < mean1), root, np.nan)
