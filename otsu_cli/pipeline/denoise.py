"""`--denoise`: a blur before the method."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from otsu_cli.arrays import Array, FloatArray
from otsu_cli.stats.greys import Greys
from otsu_cli.stats.strips import map_strips, rows_for

GAUSSIAN_REACH = 4
"""In sigmas, where SciPy cuts its kernel off."""


def denoise(greys: Greys, sigma: float) -> Greys:
    """A Gaussian blur, which leaves missing pixels out and keeps the page's grey scale."""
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
