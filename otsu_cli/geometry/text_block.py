"""Where the lines of an upright page begin and end, and how far apart they are."""

from typing import NamedTuple

import numpy as np

from otsu_cli.core.arrays import BoolArray
from otsu_cli.imaging.filters import close, dilate, odd, opening
from otsu_cli.imaging.regions import Regions

SMALLEST, LARGEST = 1 / 250, 1 / 70
"""What letters are taken to be at least and at most, as shares of the page's mean side."""
WIDEST_SPACE, SHORTEST_LINE = 3, 6
"""In the height of letters."""
FULL, FEWEST_FULL = 0.06, 4
"""By how much full lines differ in length, and how many a page needs to be measured by them."""
RAGGED = 0.015
"""If neighbours differ by more of their length, only the longest line is full."""


class FullLines(NamedTuple):
    left: float
    right: float
    pitch: float


def letter_size(ink: BoolArray) -> int:
    """The height of most marks, within what is likely for print."""
    heights, side = Regions.of(ink).boxes()[2], ink.size**0.5
    heights = heights[heights > SMALLEST * side]
    return max(round(min(np.median(heights) if heights.size else 0, LARGEST * side)), 3)


def lines_of(ink: BoolArray, size: int) -> BoolArray:
    """Letters joined into lines, without what stands alone."""
    reach = WIDEST_SPACE * size
    joined = close(np.pad(ink, ((0, 0), (reach, reach))), (1, odd(reach)))
    return opening(joined, (1, odd(SHORTEST_LINE * size)))[:, reach:-reach]


def full_lines(ink: BoolArray, size: int) -> FullLines | None:
    """None if the page has too few, as a title, a table or a drawing has."""
    lines = opening(lines_of(ink, size), (odd(size / 2), 1))
    weights = np.convolve(lines.sum(axis=1), np.hanning(size + 2))[(size + 1) // 2 :][: len(ink)]
    is_peak = (weights == dilate(weights[None], odd(2 * size))[0]) & (weights > 0)
    rows = np.flatnonzero(is_peak[1:] > is_peak[:-1]) + 1
    if len(rows) < FEWEST_FULL:
        return None
    bands = dilate(lines, (odd(size), 1))[rows]
    left, right = bands.argmax(axis=1), ink.shape[1] - bands[:, ::-1].argmax(axis=1)
    lengths = (right - left) * (bands.sum(axis=1) > 0.85 * (right - left))
    usual = np.percentile(lengths, 85, method="nearest")
    is_full = abs(lengths - usual) < FULL * usual
    steps = np.diff(rows)[is_full[1:] | is_full[:-1]]
    if is_full.sum() < FEWEST_FULL or usual < ink.shape[1] / 3:
        return None
    pitch = np.percentile(steps, 50, method="nearest")
    pitch = steps[abs(steps - pitch) <= max(0.1 * pitch, 1)].mean()
    start, end = np.median(left[is_full]), np.median(right[is_full])
    is_long = abs(lengths - usual) < 2 * FULL * usual
    if np.median(abs(np.diff(right[is_long]))) > RAGGED * usual:
        end = right[is_long].max()
    return FullLines(start, end, pitch)
