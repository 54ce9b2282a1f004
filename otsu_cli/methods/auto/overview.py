"""The page at a small size, where the network sees a desk, a panel or a picture whole."""

from collections.abc import Sequence
from functools import cached_property

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.background import paper_grey
from otsu_cli.imaging.regions import Regions, reaching_edge
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.network import CHANCE, EVEN, ScoreMaps, score_page
from otsu_cli.methods.auto.strokes import LEAST_WINDOW

PIXELS = 300_000
MAP_SIDE = 256
"""Points along each side of the map of the paper."""


class Overview:
    """Close up, a sky is like a shadow and a margin like a panel. So both views have a say."""

    def __init__(self, grey: ByteArray, colour: ByteArray | None) -> None:
        self._factor = resize.factor_for(grey, PIXELS)
        self.grey, self._colour = resize.shrink(grey, self._factor), colour
        self.smooth = paper_grey(self.grey, 3, 2)

    @cached_property
    def scores(self) -> ScoreMaps:
        colour = None if self._colour is None else resize.shrink(self._colour, 2 * self._factor)
        return score_page(Inputs.of(self.grey, colour, LEAST_WINDOW))

    @cached_property
    def paper(self) -> ByteArray:
        """With each enclosed dark area raised to its rim: reconstruction by erosion."""
        small = stretched(self.smooth, np.minimum(self.grey.shape, MAP_SIDE))
        filled: Array = small.copy()
        filled[1:-1, 1:-1] = 255
        for _ in range(2 * MAP_SIDE):
            before, filled = filled, np.maximum(cv2.erode(filled, np.ones((3, 3), "u1")), small)
            if np.array_equal(filled, before):
                break
        # Eroded, or the sheet's grey would spill into the margin.
        return stretched(filters.erode(filled, 3), self.grey.shape)

    @cached_property
    def beside_bars(self) -> ByteArray:
        """The paper's grey in its own light, with all filled in that is as narrow as a bar."""
        return paper_grey(self.grey, filters.odd(max(self.grey.shape) / 12), 1)

    @cached_property
    def sheet(self) -> int:
        """The grey of the sheet, even if the desk takes most of the page."""
        return int(np.percentile(self.smooth[::2, ::2], 90))

    def with_near(self, kind: str, near: ScoreMaps) -> ByteArray:
        """The mean of both views' scores for a kind, in the near one's cells."""
        own = getattr(near, kind)
        return np.asarray(own // 2 + stretched(getattr(self.scores, kind), own.shape) // 2)

    def share_of(self, kind: str, near: ScoreMaps, regions: Regions) -> Array:
        """How much of each region of cells is of a kind."""
        return regions.mean(CHANCE[regions.at(self.with_near(kind, near))])

    def black_margin(self, inputs: Inputs) -> BoolArray:
        """The cells along the page's edge that are black and hold only noise."""
        is_bare = filters.opening(inputs.local_contrast < self.sheet // 16, 7)
        margin = reaching_edge(inputs.channels[0] < 0.3 * self.sheet)
        return np.asarray(filters.dilate(margin, 3) & is_bare)

    def desk(self, near: ScoreMaps) -> BoolArray:
        """The near view's cells that lie around the sheet."""
        if near.desk.max() < EVEN:  # Most scans have none, and the overview is then not needed.
            return np.zeros(near.desk.shape, bool)
        regions = Regions.of(self.with_near("desk", near) >= EVEN)
        return regions.paint(~regions.enclosed())


def stretched(page: Array, shape: Array | Sequence[int]) -> Array:
    """Greys, scores or a mask in so many rows and columns."""
    if page.dtype == bool:
        return np.asarray(stretched(page * np.uint8(255), shape) > 127)
    how = cv2.INTER_AREA if shape[0] < len(page) else cv2.INTER_LINEAR
    return np.asarray(cv2.resize(page, (int(shape[1]), int(shape[0])), interpolation=how))
