"""What is done to a page before its method, and to the result after it."""

import math
from dataclasses import replace

import numpy as np

from otsu_cli.arrays import Array, ByteArray, FloatArray
from otsu_cli.stats.components import small_regions
from otsu_cli.stats.greys import Greys
from otsu_cli.stats.strips import map_strips, rows_for

GAUSSIAN_REACH = 4
"""In sigmas, where SciPy cuts its kernel off."""


def denoise(greys: Greys, sigma: float) -> Greys:
    """A Gaussian blur, which leaves missing pixels out and keeps the page's grey scale."""
    from scipy import ndimage

    levels, reach = np.empty_like(greys.levels), math.ceil(GAUSSIAN_REACH * sigma) + 1

    def blur(part: Array) -> FloatArray:
        return ndimage.gaussian_filter(part, sigma, output=np.float32, mode="mirror")

    def blur_strip(rows: slice) -> None:
        wider = slice(max(0, rows.start - reach), rows.stop + reach)
        blurred = blur(greys.levels[wider])
        if greys.missing is not None:
            present = ~greys.missing[wider]
            np.divide(blurred, blur(present), out=blurred, where=present)
            blurred *= present
        levels[rows] = np.rint(blurred[rows.start - wider.start : rows.stop - wider.start])

    height, width = greys.levels.shape
    map_strips(blur_strip, height, max(4 * reach, rows_for(width, 1 << 20)))
    return replace(greys, levels=levels, exact=None)


def despeckle(classes: ByteArray, most_pixels: int) -> None:
    """Move black 8-connected specks to the next class, which is white where there are two."""
    classes[small_regions(classes == 0, most_pixels)] = 1
