"""`--denoise`: a blur before the method."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from otsu_cli.core.arrays import Array, BoolArray, FloatArray
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.strips import map_strips, rows_for

GAUSSIAN_REACH = 4
"""In sigmas, where SciPy cuts its kernel off."""


def denoise(greys: Greys, sigma: float) -> Greys:
    """A Gaussian blur, which leaves missing pixels out and keeps the page's grey scale."""
    levels = _blurred(greys.levels, sigma, greys.missing)
    colour = None if greys.colour is None else _blurred(greys.colour, sigma)
    return replace(greys, levels=levels, exact=None, colour=colour)


def _blurred(page: Array, sigma: float, missing: BoolArray | None = None) -> Array:
    result, reach = np.empty_like(page), math.ceil(GAUSSIAN_REACH * sigma) + 1

    def blur(part: Array) -> FloatArray:
        return ndimage.gaussian_filter(part, sigma, output=np.float32, mode="mirror", axes=(0, 1))

    def blur_strip(rows: slice) -> None:
        wider = slice(max(0, rows.start - reach), rows.stop + reach)
        blurred = blur(page[wider])
        if missing is not None:
            present = ~missing[wider]
            np.divide(blurred, blur(present), out=blurred, where=present)
            blurred *= present
        result[rows] = np.rint(blurred[rows.start - wider.start : rows.stop - wider.start])

    map_strips(blur_strip, len(page), max(4 * reach, rows_for(page.shape[1], 1 << 20)))
    return result
