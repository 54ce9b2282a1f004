"""A page cut into so many rows and columns of tiles."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.imaging.greys import Greys


class Tiles:
    """Tiles whose sides differ by a pixel at most. On a very small page, some are empty."""

    def __init__(self, greys: Greys, down: int, across: int) -> None:
        self._greys, (height, width) = greys, greys.levels.shape
        self._tops = np.arange(down + 1) * height // down
        self._lefts = np.arange(across + 1) * width // across

    def sums(self, term: Callable[[Array], Array]) -> FloatArray:
        """Each tile's sum of a whole-number term of its pixels' levels."""
        levels, missing = self._greys.levels, self._greys.missing
        columns = np.zeros((len(self._tops) - 1, levels.shape[1] + 1), np.int64)
        for (top, bottom), sums in zip(pairwise(self._tops), columns, strict=True):
            present = True if missing is None else ~missing[top:bottom]
            sums[1:] = term(levels[top:bottom]).sum(axis=0, dtype=np.int64, where=present)
        return np.diff(columns.cumsum(axis=1)[:, self._lefts]).astype(np.float64)

    def per_pixel(self, values: FloatArray, rows: slice) -> FloatArray:
        """One value for each tile made into one for each pixel of these rows."""
        own = np.searchsorted(self._tops, np.arange(rows.start, rows.stop), side="right") - 1
        return values[own].repeat(np.diff(self._lefts), axis=1)
