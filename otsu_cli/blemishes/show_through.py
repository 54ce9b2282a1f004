"""Whether all of a page's marks are the print of its other side.

Pale pencil is as faint as that, and a carbon copy as soft. So the marks must be faint, soft and
plainly mirrored, with not one of them darker or sharper than the rest.
"""

import math

import cv2
import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray, FloatArray
from otsu_cli.geometry.skew import skew_of
from otsu_cli.imaging.regions import Regions

FAINT = 0.13
"""Of the paper's grey: the most that print darkens the other side."""
SOFT = 0.2
"""The most fine detail that comes through paper, as a share of the marks' contrast."""
STANDS_OUT = 1.5
"""A mark so many times as dark or as sharp as the strongest hundredth is one of its own."""
FEWEST_LINES = 6
CLEAR_RIM = 0.035
"""Of the page's longer side. Marks nearer to a side are a cutting's, or a desk's, not a sheet's."""


def is_show_through(page: ByteArray, shade: FloatArray, ignored: BoolArray) -> bool:
    """`shade` is the share by which each pixel is darker than the paper."""
    darkest = shade.max()
    if not 0 < darkest <= FAINT or -shade.min() > darkest / 2:
        return False
    marks = shade > darkest / 4
    fine, coarse = (
        cv2.GaussianBlur(page.astype(np.float32), (0, 0), sigma) for sigma in (0.7, 1.4)
    )
    detail = np.where(ignored, 0, 1 - fine / np.maximum(coarse, 1))
    dark, sharp = np.quantile(shade[marks], 0.99), np.quantile(detail[marks], 0.99)
    grain = np.median(np.abs(detail[~ignored]))
    return bool(
        darkest < STANDS_OUT * dark
        and sharp < SOFT * dark + 3 * grain
        and detail.max() < STANDS_OUT * sharp + 3 * grain
        and _is_mirrored(marks, skew_of(page))
    )


def _is_mirrored(marks: BoolArray, skew: float) -> bool:
    """Whether the marks are a block of lines that begin at a right margin, and end raggedly."""
    down, across = np.nonzero(marks)
    rim = min(down[0], across.min(), len(marks) - down[-1], marks.shape[1] - across.max())
    if rim < CLEAR_RIM * max(marks.shape):
        return False
    slope = math.tan(math.radians(skew))
    rows, columns = np.rint(down + slope * across).astype(int), across - slope * down
    rows -= rows.min()
    counts = np.bincount(rows)
    lines = Regions.of(counts[np.newaxis] > np.quantile(counts[counts > 0], 0.9) / 8)
    tops, heights = lines.starts, lines.lengths
    if len(tops) < FEWEST_LINES or heights.max() > 3 * np.median(heights):
        return False

    spans = zip(tops, tops + heights, strict=True)
    by_line = (columns[(rows >= top) & (rows < bottom)] for top, bottom in spans)
    lefts, rights = np.transpose([(line.min(), line.max()) for line in by_line])
    width, margin = rights.max() - lefts.min(), np.median(rights)
    off_left, off_right = np.abs(lefts - np.median(lefts)) / width, np.abs(rights - margin) / width
    at_margin = off_right < 0.01
    if at_margin.mean() < 0.7 or np.median(off_left) < max(0.01, 3 * np.median(off_right)):
        return False

    # A mark apart from those lines may be this side's own page number.
    middles = tops + (heights - 1) / 2
    first, last = middles[at_margin][[0, -1]]
    lines_apart = max(first, rows.max() - last) / np.median(np.diff(middles))
    return bool(lines_apart < 2 and columns.max() < margin + 0.03 * width)
