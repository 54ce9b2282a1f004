"""How far a page's lines are from level.

The tops and bottoms of letters, staves and rules are edges that go on along their line. So the
page's edges are correlated with themselves, and the direction in which they agree best is taken.
Only nearby edges are compared: the lines of two columns need not meet.
"""

import math

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import ByteArray, FloatArray
from otsu_cli.geometry.marks import CELL, PICTURE, find_marks
from otsu_cli.imaging.filters import black_hat, dilate, erode, local_range
from otsu_cli.imaging.resize import factor_for, repeat, shrink

STEEPEST = 25
"""In degrees, either way."""
PIXELS = 1_500_000
"""A larger page is judged from a copy of about this size."""
STROKE = 7
"""In pixels of that copy. What is wider, such as a shadow or a desk, does not count."""
STRIP = 4
"""Edges are summed over so many columns."""
REACH = 0.3
"""Of the page's side: the farthest that edges are compared."""
FINER = 8
"""Steps to a row in which the correlation is sampled. Whole rows would favour level."""
DOUBTFUL = 0.005, 0.12
"""Agreement below this is chance, and above it lines; a page of print has about 0.2."""
LEAST_PROMINENCE = 10
"""In between: how far the best direction must stand above the others, in their deviations."""
APART, RIVAL = 10, 0.9
"""If a direction so many degrees from the best agrees nearly as well, it is only a pattern."""
SIDEWAYS, LEAST_SIDEWAYS = 3, 0.04
"""Lines that run downwards count if they agree so many times better, and at least so well."""


def skew_of(page: ByteArray, aspect: float = 1) -> float:
    """In degrees, above 0 where lines rise to the right; 0 if there are none."""
    small = shrink(page, factor_for(page, PIXELS))
    marks = _marks_outside_pictures(small)
    agreement, slope = _best_slope(marks)
    if agreement < DOUBTFUL[1]:  # The page may lie on its side.
        sideways, lean = _best_slope(marks.T)
        if sideways > max(SIDEWAYS * agreement, LEAST_SIDEWAYS):
            slope, aspect = -lean, 1 / aspect
    return round(math.degrees(math.atan(slope / aspect)), 2) + 0.0


def slope_of_lines(page: ByteArray) -> float | None:
    """How many rows the page's lines rise in each column, if it has any lines."""
    agreement, slope = _best_slope(black_hat(shrink(page, factor_for(page, PIXELS)), STROKE))
    return slope if agreement else None


def _marks_outside_pictures(page: ByteArray) -> ByteArray:
    """The thin marks. Of a picture only the rim counts, whatever slants inside it."""
    marks, half = black_hat(page, STROKE), shrink(page, 2)
    pictures = find_marks(half).kinds == PICTURE
    if pictures.any():
        rim, inside = (
            repeat(grow(pictures, 2 * CELL + 1), 2, page.shape) for grow in (dilate, erode)
        )
        np.copyto(marks, local_range(page, 3), where=rim)
        marks[inside] = 0
    return marks


def _best_slope(marks: ByteArray) -> tuple[float, float]:
    """The agreement and the slope of the lines; both 0 if there are none."""
    if min(marks.shape) < 3 * STRIP:
        return 0, 0
    angles = np.arange(-100 * STEEPEST, 100 * STEEPEST + 1) / 100
    slopes = np.tan(np.radians(angles))
    agreement = _agreement(_edges(marks), slopes)
    best, usual = int(agreement.argmax()), np.median(agreement)
    least = np.clip(LEAST_PROMINENCE * np.median(np.abs(agreement - usual)), *DOUBTFUL)
    if agreement[best] - usual < least or abs(angles[best]) > STEEPEST - 1:
        return 0, 0
    if agreement[abs(angles - angles[best]) > APART].max() - usual > RIVAL * (
        agreement[best] - usual
    ):
        return 0, 0
    return float(agreement[best] - usual), float(slopes[best])


def _edges(marks: ByteArray) -> FloatArray:
    """The marks' change from row to row, in strips. A strong edge counts as an ordinary one."""
    strips = np.asarray(Image.fromarray(marks).convert("F").reduce((STRIP, 1)))
    steps = strips[2:] - strips[:-2]
    sizes = np.abs(steps)
    ranked = np.sort(sizes[::3, ::3], axis=None)
    grain, strong = ranked[len(ranked) // 2], ranked[-1 - len(ranked) // 200]
    knee = max(3 * grain, strong / 4, 2)
    return np.asarray(steps * sizes / (sizes * sizes + knee * knee))


def _agreement(edges: FloatArray, slopes: FloatArray) -> FloatArray:
    """For each slope, the correlation of edges that lie on one such line, as a share of 1."""
    height, width = edges.shape
    side = max(math.sqrt(height * width / STRIP), width / 2)
    reach = min(width - 1, round(REACH * side))
    rows = _quick_size(height + math.ceil(reach * STRIP * slopes.max()))
    spectrum = np.fft.fft(np.fft.rfft(edges, rows, axis=0), _quick_size(width + reach), axis=1)
    by_lag = np.fft.ihfft(spectrum.real**2 + spectrum.imag**2, axis=1)[:, : reach + 1]
    correlation = np.fft.irfft(by_lag.T, FINER * rows)
    lags = np.arange(1, reach + 1)[:, np.newaxis]
    weights = np.sin(np.pi * lags / (reach + 1)) ** 2
    places = -FINER * STRIP * lags * slopes
    below = np.floor(places).astype(int)
    low, high = correlation[lags, below], correlation[lags, below + 1]
    along = (weights * (low + (high - low) * (places - below))).sum(axis=0)
    return np.asarray(along / (weights.sum() * correlation[0, 0] or 1))


def _quick_size(least: int) -> int:
    """The next size that has only small factors."""
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))
