"""What is done to a page before its method, and to the result after it."""

from dataclasses import replace

import numpy as np

from otsu_cli.arrays import Array, ByteArray, FloatArray
from otsu_cli.stats.components import small_regions
from otsu_cli.stats.greys import Greys


def denoise(greys: Greys, sigma: float) -> Greys:
    """A Gaussian blur, which leaves missing pixels out and keeps the page's grey scale."""
    from scipy import ndimage

    def blur(page: Array) -> FloatArray:
        return ndimage.gaussian_filter(page, sigma, output=np.float32, mode="mirror")

    blurred = blur(greys.levels)
    if greys.missing is not None:
        np.divide(blurred, blur(~greys.missing), out=blurred, where=~greys.missing)
        blurred[greys.missing] = 0
    levels = np.rint(blurred, out=blurred).astype(greys.levels.dtype)
    return replace(greys, levels=levels, exact=None)


def despeckle(classes: ByteArray, most_pixels: int) -> None:
    """Move black 8-connected specks to the next class, which is white where there are two."""
    classes[small_regions(classes == 0, most_pixels)] = 1
