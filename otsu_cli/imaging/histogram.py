"""Counting levels, and the running sums that describe the two classes at every threshold.

Functions on `counts` take a stack of histograms, one a row, so that the same code serves one
page and ten thousand windows.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array, FloatArray, IntArray
from otsu_cli.imaging.strips import map_strips, rows_for


def count_levels(levels: Array) -> IntArray:
    """How often each value occurs in a uint8 or uint16 page."""
    size = 1 << 8 * levels.itemsize

    def count(rows: slice) -> IntArray:
        flat = levels[rows].ravel()
        if size > 256:
            return np.bincount(flat, minlength=size)
        # Pillow counts five times faster than bincount. Read as four bands, neighbours of the
        # same grey go to different counters, so they do not wait for each other.
        whole = flat.size // 4
        bands = Image.frombuffer("RGBA", (whole, 1), flat, "raw", "RGBA", 0, 1).histogram()
        rest = np.bincount(flat[4 * whole :], minlength=size)
        return np.asarray(np.reshape(bands, (4, size)).sum(axis=0) + rest)

    # bincount first copies its strip to eight bytes a pixel.
    pixels = 1 << 19 if size > 256 else 1 << 21
    counts = map_strips(count, len(levels), rows_for(levels.shape[1], pixels))
    return np.asarray(np.sum(counts, axis=0, dtype=np.int64))


def quantile(values: Array, share: float) -> float:
    """One of the values. NumPy's own function loads `numpy.ma`, which slows a run of one page."""
    return float(np.sort(values, axis=None)[int(share * values.size)])


def occupied_range(counts: IntArray) -> tuple[IntArray, IntArray]:
    """The lowest and the highest occupied level of each histogram."""
    occupied = counts > 0
    last = counts.shape[-1] - 1
    return occupied.argmax(axis=-1), last - occupied[..., ::-1].argmax(axis=-1)


def between_ends(thresholds: IntArray, counts: IntArray) -> IntArray:
    """The thresholds, moved where need be so that neither class is empty."""
    low, high = occupied_range(counts)
    return np.asarray(thresholds.clip(low, high - 1))


def shares(counts: IntArray) -> FloatArray:
    """The share of each histogram up to each threshold."""
    size = np.cumsum(counts, axis=1)
    return np.asarray(size / size[:, -1:])


def variances(counts: IntArray) -> FloatArray:
    """σ² of the levels up to each threshold; exactly 0 until there are two."""
    classes = Classes(counts)
    squares = np.cumsum(counts * np.arange(counts.shape[1], dtype=np.int64) ** 2, axis=1)
    variance = squares / classes.size - (classes.mass / classes.size) ** 2
    return np.where(np.cumsum(counts > 0, axis=1) >= 2, variance, 0)


def first_best(score: FloatArray) -> IntArray:
    """The lowest level with each row's greatest score, where rounding does not break a tie."""
    best = score.max(axis=1, keepdims=True)
    return np.asarray((score >= best - 1e-12 * (1 + np.abs(best))).argmax(axis=1))


class Classes:
    """Class 0, the levels up to a threshold, and class 1, the rest, in exact integers."""

    size: IntArray
    """Pixels in class 0, for each histogram and threshold."""
    mass: IntArray
    """The sum of their levels."""

    def __init__(self, counts: IntArray) -> None:
        self.counts, levels = counts, np.arange(counts.shape[1], dtype=np.int64)
        self.size = np.cumsum(counts, axis=1, dtype=np.int64)
        self.mass = np.cumsum(counts * levels, axis=1)

    @cached_property
    def mean(self) -> FloatArray:
        """The mean level of each histogram."""
        return np.asarray(self.mass[:, -1] / np.maximum(self.size[:, -1], 1))

    def at(self, thresholds: IntArray) -> tuple[IntArray, IntArray, IntArray, IntArray]:
        """Size and mass of class 0, then of class 1, at one threshold for each histogram."""
        rows = np.arange(len(thresholds))
        size, mass = self.size[rows, thresholds], self.mass[rows, thresholds]
        return size, mass, self.size[:, -1] - size, self.mass[:, -1] - mass

    def means(self, thresholds: IntArray) -> tuple[FloatArray, FloatArray]:
        """μ₀ and μ₁ at one threshold for each histogram; an empty class has the overall mean."""
        size0, mass0, size1, mass1 = self.at(thresholds)
        return (
            np.where(size0, mass0 / np.maximum(size0, 1), self.mean),
            np.where(size1, mass1 / np.maximum(size1, 1), self.mean),
        )


def both_classes(term: Callable[[IntArray], FloatArray], counts: IntArray) -> FloatArray:
    """A term of class 0 plus the same term of class 1, at every threshold.

    `term` describes the levels up to each threshold; on the mirrored histogram it describes those
    above. Thresholds that leave a class empty, or where a term is NaN, get −∞.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        total = term(counts)[:, :-1] + term(counts[:, ::-1])[:, -2::-1]
    size = np.cumsum(counts, axis=1)
    usable = (size[:, :-1] > 0) & (size[:, :-1] < size[:, -1:]) & ~np.isnan(total)
    return np.where(usable, total, -np.inf)
