"""Connected regions, for rules that judge all of them at once."""

from functools import cached_property

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, IntArray
from otsu_cli.imaging.components import label


class Shapes:
    """The connected regions of a mask. Every answer is an array by label."""

    def __init__(self, mask: BoolArray) -> None:
        self.mask = mask
        self.labels, self.count = label(mask)

    def total(self, where: IntArray, values: Array | None = None) -> Array:
        """Each shape's sum of the values at some flat indices, or its number of them."""
        return np.bincount(self.labels.ravel()[where], values, self.count + 1)

    def boxes(self) -> list[tuple[slice, ...]]:
        """The rows and columns of each shape, from label 1 on."""
        from scipy.ndimage import find_objects

        return find_objects(self.labels)

    @cached_property
    def box_areas(self) -> IntArray:
        """The pixels in each shape's box."""
        return np.array([0, *(self.labels[box].size for box in self.boxes())])

    def enclosed(self) -> BoolArray:
        """Which shapes stay clear of the page's edge."""
        labels, enclosed = self.labels, np.ones(self.count + 1, bool)
        enclosed[np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])] = False
        return enclosed
