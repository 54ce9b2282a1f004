"""The between-class variance, and the threshold where it is greatest (Otsu 1979)."""

from typing import NamedTuple

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, FloatArray, IntArray
from otsu_cli.imaging.histogram import Classes, count_levels


def scaled_between_variance(classes: Classes) -> FloatArray:
    """σ_B² at every threshold, times the squared number of pixels; 0 where a class is empty."""
    size, spread = classes.size.astype(np.float64), classes.mass.astype(np.float64)
    total_size, total_mass = size[:, -1:].copy(), spread[:, -1:].copy()
    # (N·m₀ − M·n₀)² / (n₀·n₁), in place: a sliding window does this for every pixel.
    spread *= total_size
    scratch = size * total_mass
    spread -= scratch
    spread *= spread
    np.subtract(total_size, size, out=scratch)
    scratch *= size
    scratch += 1e-300  # An empty class gives 0/0, which this makes 0.
    spread /= scratch
    return spread


def best_split(classes: Classes) -> IntArray:
    """Otsu's threshold of each histogram: exact, and the lowest of equally good ones."""
    score = scaled_between_variance(classes)
    best = score.argmax(axis=1)
    # Rounding errors grow with the number of pixels; whatever lies within them is a rival.
    floor = score[np.arange(len(best)), best] * (1 - 1e-14 * classes.size[:, -1])
    rivals = (score >= floor[:, None]) & (classes.counts > 0)
    if np.count_nonzero(rivals) > len(best):
        tied = np.flatnonzero(np.count_nonzero(rivals, axis=1) > 1)
        best[tied] = _settle(rivals[tied], classes.size[tied], classes.mass[tied])
    return np.asarray(best)


def otsu_levels(counts: IntArray) -> IntArray:
    """Otsu's threshold of each row of a stack of histograms."""
    return best_split(Classes(counts))


def otsu_level(values: Array) -> int:
    """Otsu's threshold of some uint8 values."""
    return int(otsu_levels(count_levels(np.atleast_2d(values))[np.newaxis])[0])


def _settle(rivals: BoolArray, size: IntArray, mass: IntArray) -> IntArray:
    """The best of each row's rivals, compared as fractions of Python's unbounded integers."""
    best = np.zeros(len(rivals), np.int64)
    best_top, best_bottom = np.full(len(rivals), -1, object), np.ones(len(rivals), object)
    while (rows := np.flatnonzero(rivals.any(axis=1))).size:
        level = rivals[rows].argmax(axis=1)
        rivals[rows, level] = False
        size0, mass0 = size[rows, level].astype(object), mass[rows, level].astype(object)
        total_size, total_mass = size[rows, -1].astype(object), mass[rows, -1].astype(object)
        top = (total_size * mass0 - total_mass * size0) ** 2
        bottom = size0 * (total_size - size0)
        wins = top * best_bottom[rows] > best_top[rows] * bottom
        best[rows[wins]] = level[wins]
        best_top[rows[wins]], best_bottom[rows[wins]] = top[wins], bottom[wins]
    return best


class ClassStats(NamedTuple):
    """The statistics of one histogram cut at one threshold; an empty class has no mean."""

    shares: tuple[float, ...]
    means: tuple[float | None, ...]
    between: float
    within: float
    total: float
    separability: float
    """η, the share of the variance that the split explains."""

    @classmethod
    def of(cls, levels: IntArray, counts: IntArray, dark: int) -> "ClassStats":
        """Cut a histogram of occupied `levels` so that the first `dark` of them are class 0."""
        weights = counts / counts.sum()
        mean = float(np.sum(weights * levels))
        shares, means, between, within = [], [], 0.0, 0.0
        for part in slice(dark), slice(dark, None):
            share = float(weights[part].sum())
            own = float(np.sum(weights[part] * levels[part])) / share if share else mean
            between += share * (own - mean) ** 2
            within += float(np.sum(weights[part] * (levels[part] - own) ** 2))
            shares.append(share)
            means.append(own if share else None)
        total = float(np.sum(weights * (levels - mean) ** 2))
        separability = min(1.0, between / total) if total else 0.0
        return cls(tuple(shares), tuple(means), between, within, total, separability)

    def in_greys(self, origin: float, step: float) -> "ClassStats":
        """The same where level n stands for the grey `origin + n * step`."""
        means = tuple(None if mean is None else origin + step * mean for mean in self.means)
        between, within, total = (step * step * v for v in (self.between, self.within, self.total))
        return ClassStats(self.shares, means, between, within, total, self.separability)
