"""Copies an image a few rows at a time, so that it is never in memory twice."""

from collections.abc import Iterable, Iterator

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array
from otsu_cli.imaging.strips import rows_for

_STRIP_PIXELS = 1 << 17


def strips(height: int, width: int) -> Iterator[slice]:
    """Runs of rows small enough that working on one needs no memory to speak of."""
    rows = rows_for(width, _STRIP_PIXELS)
    return (slice(top, min(top + rows, height)) for top in range(0, height, rows))


class RowBuffer:
    """Runs of rows one below the other, without holding them all first."""

    whole: Array

    def __init__(self, height: int) -> None:
        self._height = height
        self.filled = 0

    def add(self, rows: Array) -> None:
        if len(rows) == self._height:
            self.whole = np.require(rows, requirements="W")
        else:
            if not self.filled:
                self.whole = np.empty((self._height, *rows.shape[1:]), rows.dtype)
            self.whole[self.filled : self.filled + len(rows)] = rows
        self.filled += len(rows)


def stacked(height: int, parts: Iterable[Array]) -> Array:
    buffer = RowBuffer(height)
    for part in parts:
        buffer.add(part)
    return buffer.whole


def image_strips(image: Image.Image) -> Iterator[Image.Image]:
    """An image strip by strip: `np.asarray` on all of it would make two copies."""
    width, height = image.size
    return (image.crop((0, rows.start, width, rows.stop)) for rows in strips(height, width))
