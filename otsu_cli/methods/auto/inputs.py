"""The network's input planes. Training uses this same code.

The network works on cells of 2 x 2 pixels. A pixel's contrast is how much darker it is than the
background. The network gets it as a share of the greatest contrast nearby, so that pale and dark
writing look alike; the other planes, with one value a cell, say what that division hides.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.background import paper_grey

PLANES = 13
PIXEL_PLANES = 4
"""The first planes hold the contrasts of a cell's four pixels."""
NEARBY = 9
"""Cells across the square in which the greatest contrast is sought: about a letter."""
STRONGEST = 99
"""The percentile of the local contrasts that stands for the page's strongest writing."""
EPSILON = np.float32(4)
"""Greys added to a divisor, or noise would be magnified without bound."""
LEAST_COLOUR = np.uint8(8)
"""Greys. A channel whose contrast is no more above the grey's shows only noise."""
LIMIT = 4
"""No input lies further from 0."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """A page, and what is measured of it in cells."""

    grey: ByteArray
    """In pixels."""
    channels: list[ByteArray]
    """The grey, and then red, green and blue if the page has colour."""
    backgrounds: list[ByteArray]
    """Of each channel."""
    local_contrast: ByteArray
    """The greatest contrast around a cell, in any channel."""
    strongest: float
    """The contrast of the strongest writing, as a share of its background."""

    @classmethod
    def of(cls, grey: ByteArray, colour: ByteArray | None, window: int) -> Self:
        """Measure a page whose strokes are narrower than `window` pixels. `colour` is by cells."""
        channels = [resize.shrink(grey, 2)]
        if colour is not None:
            channels += [each.copy() for each in np.moveaxis(colour, 2, 0)]
        backgrounds = [paper_grey(each, filters.odd(window / 2), 1) for each in channels]
        greatest = np.zeros_like(channels[0])
        for channel, background in zip(channels, backgrounds, strict=True):
            np.maximum(greatest, background - np.minimum(channel, background), out=greatest)
        local = filters.soften(filters.dilate(greatest, NEARBY), 2)
        shares = resize.sample(local) / (resize.sample(backgrounds[0]) + 2 * EPSILON)
        strongest = min(float(np.percentile(shares, STRONGEST)), 1)
        return cls(grey, channels, backgrounds, local, strongest)

    @property
    def shape(self) -> tuple[int, ...]:
        """In cells."""
        return self.local_contrast.shape

    def contrasts(self) -> ByteArray:
        """Channels by rows by columns: how much darker each cell is than its background."""
        return np.array(list(map(cv2.subtract, self.backgrounds, self.channels)), np.uint8)

    @cached_property
    def wide_colour(self) -> ByteArray:
        """How much more contrast a colour has than its grey, where it is wider than a stroke."""
        if len(self.channels) == 1:
            return np.zeros_like(self.local_contrast)
        both = (contrasts := self.contrasts()).max(axis=0), contrasts[0]
        wide = (filters.opening(filters.close(each, 3), 7) for each in both)
        return filters.dilate(np.subtract(*wide), 3)

    @cached_property
    def legible_grey(self) -> ByteArray:
        """The greys, with coloured strokes as dark as in their darkest channel."""
        if len(self.channels) == 1:
            return self.grey
        contrasts = self.contrasts()
        more: Array = contrasts.max(axis=0) - contrasts[0]
        more -= np.minimum(more, np.maximum(self.wide_colour, LEAST_COLOUR))
        return self.grey - np.minimum(resize.enlarge(more, (2, 2), self.grey.shape), self.grey)

    def part(self, rows: slice, columns: slice) -> Self:
        """A view of some cells."""
        return replace(
            self,
            grey=self.grey[2 * rows.start : 2 * rows.stop, 2 * columns.start : 2 * columns.stop],
            channels=[each[rows, columns] for each in self.channels],
            backgrounds=[each[rows, columns] for each in self.backgrounds],
            local_contrast=self.local_contrast[rows, columns],
        )

    def planes(self) -> FloatArray:
        """Planes by rows by columns."""
        grey, *colours = (each.astype(np.float32) for each in self.channels)
        background, *backgrounds = (each.astype(np.float32) for each in self.backgrounds)
        local, light = self.local_contrast + EPSILON, background + 2 * EPSILON
        planes = np.zeros((PLANES, *grey.shape), np.float32)
        pixels = np.pad(self.grey, [(0, side % 2) for side in self.grey.shape], mode="edge")
        for place in range(PIXEL_PLANES):
            np.subtract(background, pixels[place // 2 :: 2, place % 2 :: 2], out=planes[place])
        if colours:
            # How the mark's colour differs from its background's, and the colour itself.
            red, green, blue = (a - b for a, b in zip(backgrounds, colours, strict=True))
            planes[4], planes[5] = red - green, blue - green
            planes[6] = np.maximum(np.maximum(red, green), blue) - (red + 2 * green + blue) / 4
            planes[7] = (colours[0] - colours[1]) / light
            planes[8] = (colours[2] - colours[1]) / light
        planes[:7] *= 2 / local
        planes[:PIXEL_PLANES] -= 1  # So that a stroke's edge lies near 0.
        # The contrast itself, the grey, and the local contrast over the background and the page's.
        planes[9] = 2 * (background - grey) / light
        planes[10] = grey / 128 - 1
        share = np.log(local / light)
        planes[11] = share / 2 + 1
        # A page number alone is too little for a percentile, and yet is the strongest writing.
        planes[12] = np.minimum(share - np.float32(np.log(self.strongest + 0.02)), 0.2) / 2 + 0.5
        return planes.clip(-LIMIT, LIMIT, out=planes)
