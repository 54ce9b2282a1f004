"""Whether a page holds nothing but paper, noise and slight shading. In doubt it has content.

Noise averages out as the page is reduced, and marks do not. So the page is halved again and again,
and at each size nothing may stand out from its surroundings by more than noise would.
Paper's own grain and mottling do not average out, but they are as often light as dark, and form
no lines.
"""

import math

import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.imaging.greys import Greys, GreyScale
from otsu_cli.imaging.resize import pool, whole_blocks
from otsu_cli.imaging.variance import ClassStats

MOST_DEVIATION = 16
"""In 255ths: bare paper, with all its noise and shading, varies less than this."""
MOST_SHADING = 24
"""In 255ths: a greater change across the page is a shadow or a ramp."""
TWO_PEAKS = 0.8
"""A separability that neither noise (0.64) nor even shading (0.75) reaches."""
OUTLIER = 7
"""Normal noise strays this many deviations in one of 10¹¹ pixels."""
COARSEST_GRAIN = 8
"""In pixels: JPEG and optics join neighbours, so noise is slow to average out up to this size."""
DETAIL_GAIN = math.sqrt(1 + 1 / 4)
"""What taking away the mean of four other blocks does to the deviation of noise."""
JPEG_ROUNDING = 0.6
"""In levels: JPEG rounds the mean of each of its blocks, which no reducing averages out."""
LEAST_GRAIN = 0.3
"""In 255ths. A smoother page is no scan of paper, but may be a deep image in a narrow range."""
MOST_GRAIN, MOST_MOTTLING = 20, 4
"""In 255ths: blocks of paper deviate by at most the first over their side, or by the second."""
UNSEEN, UNSEEN_SIDE = 3, 16
"""In blocks of this side or more, a difference of so many 255ths is only uneven yellowing."""
FEWEST_BLOCKS = 8
"""Along a side. With fewer, noise cannot be told from content."""


def is_blank(greys: Greys) -> bool:
    """Judge a page. One of two levels is finished work, and is never blank."""
    occupied, scale = greys.occupied, greys.scale
    if len(occupied) <= 2:
        return len(occupied) < 2
    weights = greys.counts[occupied]
    mean = np.average(occupied, weights=weights)
    deviation = math.sqrt(np.average((occupied - mean) ** 2, weights=weights))
    farthest = max(mean - occupied[0], occupied[-1] - mean)
    if (
        deviation > scale.levels_in(MOST_DEVIATION)
        or farthest > max(OUTLIER * deviation, scale.levels_in(MOST_SHADING))
        or ClassStats.of(occupied, weights, int(np.searchsorted(occupied, mean))).separability
        > TWO_PEAKS
        or min(greys.levels.shape) < 4 * FEWEST_BLOCKS
    ):
        return False
    levels = greys.levels
    if greys.missing is not None:
        levels = np.where(greys.missing, levels.dtype.type(mean), levels)
    return _is_only_noise(levels, scale, is_light=bool(mean > scale.middle))


def _is_only_noise(levels: Array, scale: GreyScale, *, is_light: bool) -> bool:
    sample = levels[:: max(1, len(levels) // 256)].astype(np.float32)
    noise = _deviation(sample[:, 4:] - sample[:, :-4]) / math.sqrt(2)
    if not noise:
        return False
    rounding = min(noise, JPEG_ROUNDING)
    is_paper = is_light and noise > scale.levels_in(LEAST_GRAIN)
    blocks, side = _halved(levels), 2
    if _has_line(blocks.mean(axis=0), noise) or _has_line(blocks.mean(axis=1), noise):
        return False
    before, decay = DETAIL_GAIN * noise, 1.0
    while min(blocks.shape) >= FEWEST_BLOCKS:
        detail = _detail(blocks)
        deviation = _deviation(detail)
        # Noise shrinks ever faster, up to half at each step. Marks all over the page slow that.
        expected = before * decay * (1.1 + 4 / math.sqrt(detail.size))
        is_even = 0 < deviation <= max(expected, rounding)
        if is_paper and 0 < deviation <= scale.levels_in(max(MOST_GRAIN / side, MOST_MOTTLING)):
            skewness = float((detail * detail * detail).mean()) / deviation**3
            is_even = is_even or abs(skewness) < 0.1 + 12 / math.sqrt(detail.size)
        if is_paper and side <= UNSEEN_SIDE and _has_rows(detail, deviation, rounding):
            return False
        # A mark on its own: the largest of n samples of noise is near √(2 ln n) deviations.
        largest = np.abs(detail).max()
        has_mark = largest > (math.sqrt(2 * math.log(detail.size)) + 1) * deviation + rounding
        is_unseen = is_paper and side >= UNSEEN_SIDE and largest < scale.levels_in(UNSEEN)
        if (has_mark or not is_even) and not is_unseen:
            return False
        decay = min(max(deviation / before, 0.5), 1.0 if side < COARSEST_GRAIN else 0.6)
        blocks, side, before = _halved(blocks), 2 * side, deviation
    shading = float(np.ptp(blocks))
    return shading <= scale.levels_in(MOST_SHADING) and (is_paper or shading <= 16 * noise)


def _has_rows(detail: FloatArray, deviation: float, rounding: float) -> bool:
    """Lines of pale print are lost in the grain, but the means of whole rows or columns are not."""
    return any(
        _deviation(detail.mean(axis)) > max(3 * deviation / math.sqrt(length), rounding / 2)
        for axis, length in enumerate(detail.shape)
    )


def _has_line(profile: FloatArray, noise: float) -> bool:
    """A hairline is lost in every block, but shows in the mean of its whole row or column."""
    bend = profile[2:-2] - (profile[:-4] + profile[4:]) / 2
    return bool(np.abs(bend).max() > max(OUTLIER * _deviation(bend), noise / 2))


def _deviation(values: FloatArray) -> float:
    """The deviation of normal noise about 0, from a mean that a few marks hardly move."""
    return float(np.abs(values).mean()) * math.sqrt(math.pi / 2)


def _halved(page: Array) -> FloatArray:
    """The means of blocks of 2 x 2."""
    return pool(whole_blocks(page, 2), 2, np.add, np.float32) / 4


def _detail(blocks: FloatArray) -> FloatArray:
    """Each block less the mean of four blocks near it, which cancels even shading.

    The page is continued past its edges along its slope, so that marks there count too.
    """
    wide = np.pad(blocks, 2, mode="reflect", reflect_type="odd")
    around = wide[:-4, 2:-2] + wide[4:, 2:-2] + wide[2:-2, :-4] + wide[2:-2, 4:]
    return blocks - around / 4
