"""Whether all of a page's marks are the print of its other side.

Pale pencil is as faint as that, and a carbon copy as soft. So the marks must be faint, soft and
plainly mirrored, with not one of them darker or sharper than the rest.
"""

import math

import numpy as np
from scipy import ndimage

from otsu_cli.arrays import BoolArray, ByteArray, FloatArray
from otsu_cli.pipeline.skew import skew_of

FAINT = 0.13
"""Of the paper's grey: the most that print darkens the other side."""
SOFT = 0.2
"""The most fine detail that comes through paper, as a share of the marks' contrast."""
STANDS_OUT = 1.5
"""A mark so many times as dark or as sharp as the strongest hundredth is one of its own."""
FEWEST_LINES = 4


def is_show_through(page: ByteArray, shade: FloatArray, ignored: BoolArray) -> bool:
    """`shade` is the share by which each pixel is darker than the paper."""
    darkest = shade.max()
    if not 0 < darkest <= FAINT or -shade.min() > darkest / 2:
        return False
    marks = shade > darkest / 4
    fine, coarse = (ndimage.gaussian_filter(page, sigma, output=np.float32) for sigma in (0.7, 1.4))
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
    """Whether the marks are lines that begin at a margin on the right, and end raggedly."""
    down, across = np.nonzero(marks)
    slope = math.tan(math.radians(skew))
    rows, columns = np.rint(down + slope * across).astype(int), across - slope * down
    rows -= rows.min()
    counts = np.bincount(rows)
    lines, count = ndimage.label(counts > np.quantile(counts[counts > 0], 0.9) / 8)
    if count < FEWEST_LINES:
        return False
    line_of, each = lines[rows], np.arange(1, count + 1)
    lefts, rights = (
        np.asarray(end(columns, line_of, each)) for end in (ndimage.minimum, ndimage.maximum)
    )
    width = rights.max() - lefts.min()
    ragged_left, ragged_right = (np.abs(ends - np.median(ends)).mean() for ends in (lefts, rights))
    margin = np.median(rights)
    at_margin = np.abs(rights - margin) < 0.01 * width
    if at_margin.mean() <= 0.6 or ragged_left < max(2.5 * ragged_right, 0.015 * width):
        return False
    # A mark apart from those lines may be this side's own page number.
    middles = np.asarray(ndimage.mean(rows, line_of, each))
    first, last = middles[at_margin][[0, -1]]
    apart = max(first, rows.max() - last) / np.median(np.diff(middles))
    return bool(apart < 2 and columns.max() < margin + 0.03 * width)
