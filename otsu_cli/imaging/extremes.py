"""The darkest and the lightest grey of the window around every pixel, and their contrast."""

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.imaging.filters import dilate
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.strips import map_strips, rows_for
from otsu_cli.imaging.variance import otsu_level


def window_minima(greys: Greys, size: tuple[int, int]) -> Array:
    """The lowest level in each window of an odd size."""
    return ~window_maxima(greys.inverted(), size)


def window_maxima(greys: Greys, size: tuple[int, int]) -> Array:
    """The highest level in each window of an odd size."""
    return dilate(greys.levels, size[::-1])


def contrast_of(greys: Greys) -> ByteArray:
    """(max − min)/(max + min) of the 3×3 window around each pixel, in 255ths (Su and others)."""
    low, high = window_minima(greys, (3, 3)), window_maxima(greys, (3, 3))
    contrast = np.empty(low.shape, np.uint8)

    def fill(rows: slice) -> None:
        darkest, lightest = (each[rows] - np.float32(greys.scale.black) for each in (low, high))
        share = (lightest - darkest) / np.maximum(lightest + darkest, 1)
        contrast[rows] = (255 * share).clip(0, 255)

    map_strips(fill, len(low), rows_for(low.shape[1], 1 << 17))
    if greys.missing is not None:
        contrast[greys.missing] = 0
    return contrast


def high_contrast(contrast: ByteArray) -> BoolArray:
    """The pixels above Otsu's threshold of the contrast: the edges of strokes."""
    return np.asarray(contrast > otsu_level(contrast))
