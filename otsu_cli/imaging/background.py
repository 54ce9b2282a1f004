"""A quick look at a page's marks, for the steps that measure it before any method has run."""

from dataclasses import replace

import numpy as np

from otsu_cli.core.arrays import Array, ByteArray
from otsu_cli.imaging.filters import close, factor_for
from otsu_cli.imaging.greys import Greys

PATCH = 16
"""In pixels of a small copy: a square that is more ground than mark."""


def look_of(greys: Greys) -> ByteArray:
    """The page in 8 bits, with nothing missing."""
    return replace(greys, levels=filled_in(greys), missing=None).as_bytes()


def filled_in(greys: Greys) -> Array:
    """The levels, where missing values have the commonest one and so look like no mark."""
    if greys.missing is None:
        return greys.levels
    return np.where(greys.missing, greys.levels.dtype.type(greys.counts.argmax()), greys.levels)


def darkness(page: ByteArray, side: int) -> ByteArray:
    """How much darker each pixel is than the paper around it, for marks narrower than `side`."""
    return close(page, side) - page


def is_negative(page: ByteArray) -> bool:
    """Whether the marks are lighter than their ground."""
    step = factor_for(page, 1 << 18)
    samples = page[::step, ::step]
    down, across = (side // PATCH for side in samples.shape)
    cut = samples[: down * PATCH, : across * PATCH].reshape(down, PATCH, across, PATCH)
    patches = np.sort(cut.swapaxes(1, 2).reshape(-1, PATCH**2), kind="stable").astype(float)
    darkest, ground, lightest = patches[:, [2, PATCH**2 // 2, -3]].T
    return bool((lightest - ground).sum() > 1.25 * (ground - darkest).sum())
