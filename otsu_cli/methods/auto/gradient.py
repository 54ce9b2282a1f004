"""How steeply the grey changes at each pixel, and where it does so most (after Canny 1986)."""

from dataclasses import dataclass

import numpy as np

from otsu_cli.arrays import Array, ByteArray, IntArray
from otsu_cli.methods.auto import filters
from otsu_cli.stats.strips import map_strips, rows_for

DIRECTIONS = (1, -1), (0, 1), (1, 0), (1, 1)
"""One step along a slope, as rows and columns, for each of its four direction codes."""
OCTANT = 5.83
"""1 / tan² 22.5°. Beyond this ratio of its squared parts, a slope is nearest to an axis."""


@dataclass(frozen=True)
class Gradient:
    """The slope of a lightly blurred page."""

    slope: ByteArray
    """In greys per two pixels."""
    direction: ByteArray
    """An index into `DIRECTIONS`."""

    @classmethod
    def of(cls, grey: ByteArray) -> "Gradient":
        """Sobel's operator after a 1-2-1 blur; together they multiply by 64."""
        slope, direction = np.empty(grey.shape, np.uint8), np.empty(grey.shape, np.uint8)

        def fill(rows: slice) -> None:
            soft = filters.binomial(filters.padded(grey, rows, 2).astype(np.int16), 1)
            dx, dy = soft[:, 2:] - soft[:, :-2], soft[2:] - soft[:-2]
            dx, dy = dx[:-2] + 2 * dx[1:-1] + dx[2:], dy[:, :-2] + 2 * dy[:, 1:-1] + dy[:, 2:]
            across, down = np.square(dx, dtype=np.float32), np.square(dy, dtype=np.float32)
            slope[rows] = np.sqrt(across + down) * (1 / 64) + 0.5
            sideways, upright = across * OCTANT > down, down * OCTANT > across
            code = sideways.view(np.uint8) + 2 * upright.view(np.uint8)
            direction[rows] = code * ((code < 3) | ((dx ^ dy) >= 0))

        map_strips(fill, len(grey), rows_for(grey.shape[1], filters.STRIP_PIXELS // 4))
        return cls(slope, direction)

    def crests(self, least: float) -> IntArray:
        """Flat indices of the pixels steeper than `least`, and than those up and down the slope."""
        width = self.slope.shape[1]

        def find(rows: slice) -> IntArray:
            block = filters.padded(self.slope, rows, 1)
            here, direction = self.slope[rows], self.direction[rows]

            def beside(down: int, across: int) -> Array:
                return block[1 + down : 1 + down + len(here), 1 + across : 1 + across + width]

            crest = np.zeros(here.shape, bool)
            for code, (down, across) in enumerate(DIRECTIONS):
                highest = (here >= beside(down, across)) & (here > beside(-down, -across))
                crest |= highest & (direction == code)
            return np.asarray(np.flatnonzero(crest & (here > int(least))) + rows.start * width)

        rows = rows_for(width, filters.STRIP_PIXELS)
        return np.concatenate(map_strips(find, len(self.slope), rows))
