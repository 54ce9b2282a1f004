"""What the network is shown of a page. Training uses this same code.

The network works on cells of 2 x 2 pixels. It gets each pixel's depth below the paper, as a share
of the deepest ink nearby, so that pale and dark writing look alike; the other planes, one value a
cell, say what that hides.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from otsu_cli.core.arrays import ByteArray, FloatArray
from otsu_cli.imaging import filters, resize

PLANES = 13
PIXEL_PLANES = 4
"""The first planes hold the depths of a cell's four pixels."""
NEARBY = 9
"""Cells across the square in which the deepest ink is sought: about a letter."""
STRONGEST = 99
"""The percentile of the nearby depths that stands for the page's strongest writing."""
FLOOR = np.float32(4)
"""Greys added to a divisor, or noise would be magnified without bound."""
CLEAR = 0.2
"""A mark this share below its paper stands clear of it, as tints and moiré do not."""
MOST_FROM_COLOUR = 0.75
"""Any more, and a highlighter's band would be the heart of a mark."""
LIMIT = 4
"""No input lies further from 0."""


def paper_of(page: ByteArray, side: int) -> ByteArray:
    """The page with all marks filled in that are narrower than `side`."""
    paper = filters.close(filters.soften(page), side)  # Blurred, or it would ride on the noise.
    # The blur spills light over the edge of a margin or a band, which would look like a line.
    return np.minimum(paper, filters.close(page, side), out=paper)


@dataclass(frozen=True, eq=False)
class Inputs:
    """A page, and what is measured of it in cells."""

    grey: ByteArray
    cells: list[ByteArray]
    """The grey, and then red, green and blue if the page has colour."""
    papers: list[ByteArray]
    """Each of those with its marks filled in."""
    nearby: ByteArray
    """The greatest depth around a cell, in any channel."""
    strongest: float
    """The depth of the strongest writing, as a share of its paper's grey."""

    @classmethod
    def of(cls, grey: ByteArray, colour: ByteArray | None, window: int) -> Self:
        """Measure a page whose strokes are narrower than `window` pixels. `colour` is by cells."""
        cells = [resize.shrink(grey, 2)]
        if colour is not None:
            cells += [each.copy() for each in np.moveaxis(colour, 2, 0)]
        papers = [paper_of(each, filters.odd(window / 2)) for each in cells]
        deepest = np.zeros_like(cells[0])
        for each, paper in zip(cells, papers, strict=True):
            np.maximum(deepest, paper - np.minimum(each, paper), out=deepest)
        nearby = filters.soften(filters.dilate(deepest, NEARBY), 2)
        shares = resize.sample(nearby) / (resize.sample(papers[0]) + 2 * FLOOR)
        return cls(grey, cells, papers, nearby, min(float(np.percentile(shares, STRONGEST)), 1))

    def depths(self, rows: slice) -> FloatArray:
        """The first planes: some rows of cells, by a cell's four pixels, by columns."""
        paper = self.papers[0][rows].astype(np.float32)
        pixels = self.grey[2 * rows.start : 2 * rows.stop]
        if pixels.size != PIXEL_PLANES * paper.size:
            pixels = np.pad(pixels, [(0, side % 2) for side in pixels.shape], mode="edge")
        depths = np.empty((PIXEL_PLANES, *paper.shape), np.float32)
        for place in range(PIXEL_PLANES):
            np.subtract(paper, pixels[place // 2 :: 2, place % 2 :: 2], out=depths[place])
        depths *= 2 / (self.nearby[rows] + FLOOR)
        depths -= 1  # So that an edge lies near 0.
        return depths.clip(-LIMIT, LIMIT, out=depths).swapaxes(0, 1)

    def hearts(self, rows: slice, depths: FloatArray) -> FloatArray:
        """Those rows' `depths` in the deepest channel: 0 at a clear mark's edge, 1 at its heart."""
        pairs = zip(self.papers, self.cells, strict=True)
        below = np.array([paper[rows].astype(np.int16) - each[rows] for paper, each in pairs])
        nearby = self.nearby[rows] + FLOOR
        deeper = np.minimum(2 * (below.max(axis=0) - below[0]) / nearby, MOST_FROM_COLOUR)
        clear = nearby > CLEAR * (self.papers[0][rows] + 2 * FLOOR) + FLOOR
        return np.asarray((depths + deeper[:, None]).clip(0, 1) * clear[:, None])

    def planes(self, rows: slice) -> FloatArray:
        """Some rows of cells, by planes, by columns."""
        grey, *colours = (each[rows].astype(np.float32) for each in self.cells)
        paper, *papers = (each[rows].astype(np.float32) for each in self.papers)
        nearby, light = self.nearby[rows] + FLOOR, paper + 2 * FLOOR
        planes = np.zeros((PLANES, *grey.shape), np.float32)
        planes[:PIXEL_PLANES] = self.depths(rows).swapaxes(0, 1)
        if colours:
            # How the mark's colour differs from its paper's, and the colour itself.
            red, green, blue = (a - b for a, b in zip(papers, colours, strict=True))
            planes[4], planes[5] = red - green, blue - green
            planes[6] = np.maximum(np.maximum(red, green), blue) - (red + 2 * green + blue) / 4
            planes[4:7] *= 2 / nearby
            planes[7] = (colours[0] - colours[1]) / light
            planes[8] = (colours[2] - colours[1]) / light
        # The depth itself, the grey, and the nearby ink beside its paper and the page's strongest.
        planes[9] = 2 * (paper - grey) / light
        planes[10] = grey / 128 - 1
        share = np.log(nearby / light)
        planes[11] = share / 2 + 1
        # A page number alone is too little for a percentile, and yet is the strongest writing.
        planes[12] = np.minimum(share - np.float32(np.log(self.strongest + 0.02)), 0.2) / 2 + 0.5
        return planes.clip(-LIMIT, LIMIT, out=planes).swapaxes(0, 1)
