"""Runs the U-Net of `training/auto/model.py` over a page, in overlapping tiles."""

from itertools import product
from typing import NamedTuple

import numpy as np

from otsu_cli.core.arrays import ByteArray, FloatArray
from otsu_cli.imaging.strips import map_strips
from otsu_cli.methods.auto.inputs import EPSILON, PIXEL_PLANES, Inputs
from otsu_cli.models.runner import run_network

STRIDE = 16
"""Cells in one place of the network's coarsest level. Tiles start and end on multiples of it."""
TILE = 14 * STRIDE
"""The longest side of a tile. OpenCV takes about 900 bytes for each of its cells."""
OVERLAP = STRIDE
"""Cells at a tile's inner edges that only give context."""

EVEN, PER_LOGIT = 128, 8
"""A score is a byte: this where the network cannot tell, and so much more for each logit."""
SURE = EVEN + 2 * PER_LOGIT
CENTRE_BONUS = 2
"""Logits added to stroke centres and not to edges, so uncertain strokes are kept but no bolder."""
CLEAR_CONTRAST = 0.2
"""Only marks with this share of their background as contrast get it, and not tints or moiré."""
MOST_FROM_COLOUR = 0.75
"""Any more, and a highlighter's band would count as a stroke centre."""


class ScoreMaps(NamedTuple):
    """How sure the network is of each kind: of the first two by pixels, of the others by cells."""

    ink: ByteArray
    light: ByteArray
    """Light letters on a dark background."""
    picture: ByteArray
    line: ByteArray
    """Long thin lines, whether they are a table's rules or a notebook's ruling."""


class Span(NamedTuple):
    """Where a tile lies along one side of the page, in cells."""

    seen: slice
    kept: slice


def score_page(inputs: Inputs) -> ScoreMaps:
    """The tiles depend only on the page's size, so the number of threads changes no score."""
    height, width = inputs.shape
    by_pixels = np.empty((2, height, 2, width, 2), np.uint8)
    by_cells = np.empty((2, height, width), np.uint8)
    tiles = list(product(_spans(height), _spans(width)))

    def score_tile(number: slice) -> None:
        down, across = tiles[number.start]
        planes = inputs.part(down.seen, across.seen).planes()
        padding = [(0, 0), *((0, -side % STRIDE) for side in planes.shape[1:])]
        output = run_network("auto", np.pad(planes, padding, mode="symmetric")[None])[0]
        inner = [
            slice(s.kept.start - s.seen.start, s.kept.stop - s.seen.start) for s in (down, across)
        ]
        planes, output = planes[:, *inner], output[:, *inner]
        # Each pixel map is a learned local threshold: a gain, and an offset for each pixel.
        ink = output[0] * planes[:PIXEL_PLANES] + output[1:5]
        ink += CENTRE_BONUS * _stroke_centres(inputs.part(down.kept, across.kept), planes)
        light = output[5] * planes[:PIXEL_PLANES] + output[6:10]
        for scores, logits in zip(by_pixels, (ink, light), strict=True):
            for place, found in enumerate(_to_scores(logits)):
                scores[down.kept, place // 2, across.kept, place % 2] = found
        by_cells[:, down.kept, across.kept] = _to_scores(output[10:])

    map_strips(score_tile, len(tiles), 1)
    rows, columns = inputs.grey.shape
    return ScoreMaps(*by_pixels.reshape(2, 2 * height, 2 * width)[:, :rows, :columns], *by_cells)


def _spans(length: int) -> list[Span]:
    """The fewest tiles that cover a side. They are equally long, so OpenCV reuses its memory."""
    whole = length + -length % STRIDE
    count = max(1, -(-(whole - 2 * OVERLAP) // (TILE - 2 * OVERLAP)))
    step = -(-(whole - 2 * OVERLAP) // (count * STRIDE)) * STRIDE
    side = step + 2 * OVERLAP
    starts = [min(number * step, whole - side) for number in range(count)]
    cuts = [0, *(start + OVERLAP for start in starts[1:]), length]
    return [
        Span(slice(start, start + side), slice(*cuts[number : number + 2]))
        for number, start in enumerate(starts)
    ]


def _stroke_centres(inputs: Inputs, planes: FloatArray) -> FloatArray:
    """For a cell's four pixels: 0 at a clear mark's edge, and 1 at its centre in any channel."""
    contrasts = inputs.contrasts()
    from_colour = (contrasts.max(axis=0) - contrasts[0]) / (inputs.local_contrast + EPSILON) * 2
    centres = planes[:PIXEL_PLANES] + np.minimum(from_colour, MOST_FROM_COLOUR)
    clear = inputs.local_contrast > CLEAR_CONTRAST * (inputs.backgrounds[0] + 2 * EPSILON)
    return np.asarray(centres.clip(0, 1) * clear)


def _to_scores(logits: FloatArray) -> ByteArray:
    return (logits * PER_LOGIT + EVEN).clip(0, 255).astype(np.uint8)
