"""Runs the U-Net of `training/auto/model.py` over a page, in overlapping tiles."""

from itertools import product
from typing import NamedTuple

import numpy as np

from otsu_cli.core.arrays import ByteArray, FloatArray
from otsu_cli.imaging import resize
from otsu_cli.imaging.strips import map_strips
from otsu_cli.methods.auto.inputs import PIXEL_PLANES, Inputs
from otsu_cli.models.runner import run_network

STRIDE = 16
"""Cells in one place of the network's coarsest level. A tile's sides are multiples of it."""
TILE = 13 * STRIDE
"""The longest side of a tile. OpenCV takes about 900 bytes for each of its cells."""
OVERLAP = STRIDE
"""Cells at a tile's inner edges that only give context."""
BARE = 0.12
"""A tile needs no network if no mark on it has this share of the writing's contrast."""

EVEN, PER_LOGIT = 128, 8
"""A score is a byte: this where the network cannot tell, and so much more for each logit."""
SURE, UNLIKELY = EVEN + 2 * PER_LOGIT, EVEN - 5 * PER_LOGIT
LOGITS = (np.arange(256, dtype=np.float32) - EVEN) / PER_LOGIT
CHANCE = 1 / (1 + np.exp(-LOGITS))
"""What each score stands for."""


class ScoreMaps(NamedTuple):
    """How sure the network is of each kind: of the first three by pixels, of the rest by cells."""

    ink: ByteArray
    light: ByteArray
    """Light letters on a dark background."""
    mark: ByteArray
    """Strokes, whether they are on the front or show through."""
    picture: ByteArray
    line: ByteArray
    """Long thin lines, whether they are a table's rules or a notebook's ruling."""
    panel: ByteArray
    """Wide shapes that are printed black or dark."""
    desk: ByteArray


class Span(NamedTuple):
    """Where a tile lies along one side of the page, in cells."""

    seen: slice
    kept: slice


def score_page(inputs: Inputs) -> ScoreMaps:
    """The tiles depend only on the page's size, so the number of threads changes no score."""
    height, width = inputs.shape
    by_pixels = np.full((3, height, 2, width, 2), UNLIKELY, np.uint8)
    by_cells = np.full((4, height, width), UNLIKELY, np.uint8)
    paper = np.median(resize.sample(inputs.backgrounds[0], 1 << 12))
    tiles = list(product(_spans(height), _spans(width)))

    def score_tile(number: slice) -> None:
        down, across = tiles[number.start]
        if _is_bare(part := inputs.part(down.seen, across.seen), paper):
            return
        planes = part.planes()
        padding = [(0, 0), *((0, -side % STRIDE) for side in planes.shape[1:])]
        output = run_network("auto", np.pad(planes, padding, mode="edge")[None])[0]
        inner = [
            slice(s.kept.start - s.seen.start, s.kept.stop - s.seen.start) for s in (down, across)
        ]
        planes, output = planes[:, *inner], output[:, *inner]
        # Each pixel map is a learned local threshold: a gain, and an offset for each pixel.
        ink, light, more = (
            output[n] * planes[:PIXEL_PLANES] + output[n + 1 : n + 5] for n in (0, 5, 12)
        )
        for scores, logits in zip(by_pixels, (ink, light, ink + more), strict=True):
            for place, found in enumerate(_to_scores(logits)):
                scores[down.kept, place // 2, across.kept, place % 2] = found
        by_cells[:, down.kept, across.kept] = _to_scores(output[[10, 11, 17, 18]])

    map_strips(score_tile, len(tiles), 1)
    rows, columns = inputs.grey.shape
    return ScoreMaps(*by_pixels.reshape(3, 2 * height, 2 * width)[:, :rows, :columns], *by_cells)


def _spans(length: int) -> list[Span]:
    """The fewest tiles that cover a side. They are equally long, so OpenCV reuses its memory."""
    whole = length + -length % STRIDE
    count = max(1, -(-(whole - 2 * OVERLAP) // (TILE - 2 * OVERLAP)))
    step = -(-(whole - 2 * OVERLAP) // (count * STRIDE)) * STRIDE
    side = step + 2 * OVERLAP
    starts = [max(0, min(number * step, length - side)) for number in range(count)]
    cuts = [0, *(start + OVERLAP for start in starts[1:]), length]
    return [
        Span(slice(start, start + side), slice(*cuts[number : number + 2]))
        for number, start in enumerate(starts)
    ]


def _is_bare(part: Inputs, paper: float) -> bool:
    """Whether it is only the paper of a page that has its writing elsewhere."""
    least = BARE * min(part.strongest, 0.5) * int(darkest := part.backgrounds[0].min())
    return bool(darkest > 0.7 * paper and part.local_contrast.max() < least)


def _to_scores(logits: FloatArray) -> ByteArray:
    return (logits * PER_LOGIT + EVEN).clip(0, 255).astype(np.uint8)
