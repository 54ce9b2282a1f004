"""Connected regions of a mask. SciPy is slow to load, so it is imported only when needed."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, IntArray


def label(mask: BoolArray) -> tuple[IntArray, int]:
    """Number the 8-connected regions from 1, with 0 outside them; and how many there are."""
    from scipy import ndimage

    labels, count = ndimage.label(mask, structure=np.ones((3, 3), bool))
    return labels, int(count)


def small_regions(mask: BoolArray, most_pixels: int) -> BoolArray:
    """The regions of the mask that have at most so many pixels."""
    labels, _ = label(mask)
    inside = labels[mask]
    small = np.zeros(mask.shape, bool)
    small[mask] = (np.bincount(inside) <= most_pixels)[inside]
    return small


def regions_touching(mask: BoolArray, seeds: BoolArray) -> BoolArray:
    """The regions of the mask that hold a seed."""
    labels, count = label(mask)
    kept = np.zeros(count + 1, bool)
    kept[labels[mask & seeds]] = True
    touching = np.zeros(mask.shape, bool)
    touching[mask] = kept[labels[mask]]
    return touching
