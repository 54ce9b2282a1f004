"""Otsu's threshold of thousands of windows, without scoring the levels that cannot win.

In a window of N pixels with the mass M, a pixel of level g has the *pull* M − N·g. With n pixels
and the summed pull D in class 0, σ_B² goes as D²/(n·(N − n)), which is convex in (n, D). While the
threshold crosses a block of levels, that pair stays within a triangle: from the block's start to
its end, by way of the corner that it would pass if the block's pixels lay on its first and last
level alone. No threshold scores above all three corners, and that rules out nearly every block.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from otsu_cli.core.arrays import Array, FloatArray, IntArray
from otsu_cli.imaging.variance import otsu_levels
from otsu_cli.imaging.window_histograms import BLOCK, unfolded

_STEPS = np.arange(BLOCK, dtype=np.int32)[:, None]


class Splits(NamedTuple):
    """What Otsu's method makes of each window."""

    levels: IntArray
    contrast: FloatArray
    """μ₁ − μ₀; 0 in a window of one grey."""
    mean: FloatArray


def otsu_splits(folded: IntArray) -> Splits:
    """The exact split of each window, from histograms as `WindowGrid` folds them."""
    blocks = _Blocks(folded)
    places = blocks.promising()
    block, window = np.divmod(places, folded.shape[1])
    pixels = blocks.pixels[window]
    counts = folded.reshape(BLOCK, -1).take(window * BLOCK + block, axis=1)
    size = counts.astype(pixels.dtype)
    pull = blocks.first_pull.take(places) - _STEPS * pixels
    pull *= size
    size[0] += blocks.size.take(places)
    pull[0] += blocks.pull.take(places)
    score = _score(_accumulate(size), _accumulate(pull), pixels, np.float64)

    best = np.zeros(folded.shape[1])
    np.maximum.at(best, window, score.max(axis=0))
    rivals = np.flatnonzero((score >= best[window] * (1 - 1e-14)) & (counts > 0))
    step, place = np.divmod(rivals, len(window))
    owner, level = window[place], BLOCK * block[place] + step
    levels, contrast = np.zeros(len(best), np.int64), np.zeros(len(best))
    levels[owner] = level
    if (tied := np.flatnonzero(np.bincount(owner) > 1)).size:
        levels[tied] = otsu_levels(unfolded(folded[:, tied]))
        won = level == levels[owner]
        rivals, owner = rivals[won], owner[won]
    dark = size.take(rivals)
    contrast[owner] = pull.take(rivals) / np.maximum(dark * (blocks.pixels[owner] - dark), 1)
    return Splits(levels, contrast, blocks.mass / np.maximum(blocks.pixels, 1))


class _Blocks:
    """The windows' histograms in blocks of levels. Arrays are blocks by windows."""

    size: IntArray
    pull: IntArray
    """Those of class 0 before each block, and after the last."""
    first_pull: IntArray
    """That of one pixel on the block's first level."""

    def __init__(self, folded: IntArray) -> None:
        # The shortfall is the mass that a block would gain with all its pixels on its last level.
        size, shortfall = folded[0].copy(), np.zeros_like(folded[0])
        for counts in folded[1:]:
            shortfall += size
            size += counts
        wide = np.int32 if folded.itemsize == 2 else np.int64
        self.size, self.pull = np.zeros((2, BLOCK + 1, len(size)), wide)
        self.size[1:], self._shortfall = size.T, shortfall.T.astype(wide, "C")
        self._is_occupied = self.size[1:] > 0
        mass = _accumulate(self.size[1:] * (BLOCK * _STEPS + BLOCK - 1) - self._shortfall)
        self.pixels, self.mass = _accumulate(self.size)[-1], mass[-1]
        self.first_pull = self.mass - BLOCK * _STEPS * self.pixels
        np.subtract(self.size[1:] * self.mass, mass * self.pixels, out=self.pull[1:])

    def promising(self) -> IntArray:
        """Where the best threshold of each window may lie, as flat indices."""
        at_end = _score(self.size[1:], self.pull[1:], self.pixels, np.float32)
        on_first = self._shortfall / (BLOCK - 1)
        corner = self.size[:-1] + on_first, self.pull[:-1] + on_first * self.first_pull
        bound = np.maximum(at_end, _score(*corner, self.pixels, np.float32))
        return np.flatnonzero((bound >= at_end.max(axis=0) * (1 - 1e-5)) & self._is_occupied)


def _score(size: Array, pull: Array, pixels: IntArray, dtype: Any) -> FloatArray:
    """D²/(n·(N − n)), and 0 where a class is empty."""
    score: FloatArray = pull.astype(dtype)
    pairs = ((pixels - size) * size).astype(dtype)
    pairs += 1e-20
    score *= score
    score /= pairs
    return score


def _accumulate(rows: IntArray) -> IntArray:
    """Running sums down an array, in place: far faster than `cumsum` when it has few rows."""
    for above, row in pairwise(rows):
        row += above
    return rows
