"""Where the edge of each small or soft mark lies, on a finer grid than the input's pixels.

The network of `training/shape/` drops nothing: it only redraws what has been decided to stay.
"""

from collections.abc import Iterator
from itertools import product

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray, IntArray
from otsu_cli.imaging import filters
from otsu_cli.imaging.strips import map_strips
from otsu_cli.methods.auto.strokes import Factors
from otsu_cli.models.runner import run_network

FINER = 3
"""The network gives so many places along each side of a pixel."""
PLANES = 3
CRISP = 170, 210
"""Greys of contrast, from print that is blurred to print that is not."""
EDGE, DOUBT = 0.4, 2
"""A sure stroke is cut at so many logits, and a doubtful one up to so many lower."""
STRIDE = 8
TILE, OVERLAP, CONTEXT = 144, 6, 22
"""Pixels that a tile keeps; and more on each side that the network, and that its planes, need."""
REACH = 9
"""A dot or a hairline is redrawn with the writing that lies within this square around it."""


def redraw(
    ink: BoolArray, grey: ByteArray, writing: BoolArray, panels: BoolArray, factors: Factors
) -> None:
    """Give the `writing` new outlines in `ink`, which is so many times larger than the rest.

    In `grey` all writing is dark, also that on `panels`, which comes out white.
    """
    size = grey.shape
    grey = np.pad(grey, (CONTEXT, CONTEXT + STRIDE), mode="edge")
    writing, panels = (np.pad(each, (OVERLAP, OVERLAP + STRIDE)) for each in (writing, panels))
    zone = filters.dilate(writing, REACH) & ~filters.local_range(panels.view("u1"), 3).view(bool)
    tiles = list(_tiles(zone[OVERLAP:, OVERLAP:][: size[0], : size[1]]))

    def redraw_tile(number: slice) -> None:
        start, stop = tiles[number.start]
        seen = tuple(map(slice, start, stop + 2 * OVERLAP))
        logits = _logits(grey[tuple(map(slice, start, stop + 2 * CONTEXT))])
        # Where it finds nothing, such as within a wide stroke, the ink stays as it was.
        found = cv2.dilate(logits, np.ones((9, 9), np.uint8))[1::FINER, 1::FINER] > 0
        missed = cv2.dilate((writing[seen] & ~found).view("u1"), np.ones((3, 3), np.uint8))
        first, last = (np.rint(each * factors).astype(int) for each in (start, stop))
        if not (part := ink[tuple(map(slice, first, last))]).size:
            return

        def enlarged(tile: Array, finer: int, how: int) -> Array:
            steps = finer / np.array(factors)
            y, x = (first + 0.5) * steps - (start - OVERLAP) * finer - 0.5
            matrix = np.array([[steps[1], 0, x], [0, steps[0], y]])
            return cv2.warpAffine(tile, matrix, part.shape[::-1], None, how | cv2.WARP_INVERSE_MAP)

        flags = enlarged(
            zone[seen] + 2 * missed + 4 * panels[seen].view("u1"), 1, cv2.INTER_NEAREST
        )
        on_panel, marks = flags >= 4, enlarged(logits, FINER, cv2.INTER_LINEAR) > 0
        marks |= (flags & 2 > 0) & (part ^ on_panel)
        np.copyto(part, marks ^ on_panel, where=flags & 1 > 0)

    map_strips(redraw_tile, len(tiles), 1)


def _tiles(zone: BoolArray) -> Iterator[IntArray]:
    """The first and last corners of boxes that cover a zone. Bare paper needs no network."""
    for corner in product(*(range(0, side, TILE) for side in zone.shape)):
        part = zone[tuple(slice(start, start + TILE) for start in corner)]
        if part.any():
            ends = np.array([np.flatnonzero(part.any(axis))[[0, -1]] for axis in (1, 0)]).T
            yield (ends // STRIDE + [[0], [1]]) * STRIDE + corner


def _logits(grey: ByteArray) -> FloatArray:
    """Of the ink's coverage, on the fine grid."""
    inner = slice(CONTEXT - OVERLAP, OVERLAP - CONTEXT)
    planes = planes_of(grey)[:, inner, inner]
    output = run_network("shape", planes[None])[0].reshape(FINER, FINER, *planes.shape[1:])
    logits = output.transpose(2, 0, 3, 1).reshape(FINER * planes.shape[1], -1)
    # Print that is fully black has lost nothing to blur, so its own greys have a say.
    if (crisp := np.interp(64 * np.exp(2 * planes[2]), CRISP, (0, 1))).any():
        say = (crisp * (2 * planes[0] + 1.5 * planes[1] + 0.3)).astype(np.float32)
        logits += cv2.resize(say, logits.shape[::-1], interpolation=cv2.INTER_CUBIC)
    # A doubtful dot or hairline is kept, while a sure stroke gets no bolder.
    peaks = cv2.dilate(logits, np.ones((7, 7), np.uint8))
    return np.asarray(logits + (DOUBT / 2 - peaks / 2).clip(0, DOUBT) - EDGE)


def planes_of(grey: ByteArray) -> FloatArray:
    """A pixel's contrast over the greatest of its word and of its letter; and the word's own."""
    soft = cv2.GaussianBlur(grey, (3, 3), 0)

    def contrasts(widest: int, nearby: int, blur: int) -> tuple[Array, Array]:
        paper = cv2.morphologyEx(soft, cv2.MORPH_CLOSE, np.ones((widest, widest), np.uint8))
        peaks = cv2.dilate(cv2.subtract(paper, grey), np.ones((nearby, nearby), np.uint8))
        greatest = cv2.blur(peaks.astype(np.float32), (blur, blur))
        return np.subtract(paper, grey, dtype=np.float32), greatest

    (wide, of_word), (narrow, of_letter) = contrasts(31, 21, 11), contrasts(9, 7, 5)
    of_word += 4
    of_letter += 0.15 * of_word + 3
    planes = [2 * wide / of_word - 1, 2 * narrow / of_letter - 1, np.log(of_word / 64) / 2]
    return np.stack(planes).clip(-3, 3)
