"""The darkest and the lightest grey of the window around every pixel, and their contrast."""

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.histogram import count_levels
from otsu_cli.imaging.strips import map_strips, rows_for
from otsu_cli.imaging.variance import otsu_levels


def window_minima(greys: Greys, size: tuple[int, int]) -> Array:
    """The lowest level in each window of an odd size."""
    return ~window_maxima(greys.inverted(), size)


def window_maxima(greys: Greys, size: tuple[int, int]) -> Array:
    """The highest level in each window of an odd size."""
    (width, height), page = size, greys.levels
    result = np.empty_like(page)

    def fill(rows: slice) -> None:
        top, bottom = rows.start - height // 2, rows.stop + height // 2
        margins = (max(-top, 0), max(bottom - len(page), 0)), (width // 2, width // 2)
        tall = _running_maxima(np.pad(page[max(top, 0) : bottom], margins), height)
        result[rows] = _running_maxima(tall.T, width).T

    map_strips(fill, len(page), max(2 * height, rows_for(page.shape[1], 1 << 19)))
    return result


def _running_maxima(rows: Array, length: int) -> Array:
    """The maximum of each `length` rows in a row; each pass doubles the rows that it covers."""
    covered = 1
    while step := min(covered, length - covered):
        rows = np.maximum(rows[step:], rows[:-step])
        covered += step
    return rows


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
    return np.asarray(contrast > int(otsu_levels(count_levels(contrast)[np.newaxis])[0]))
