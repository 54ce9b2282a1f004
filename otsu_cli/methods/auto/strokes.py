"""Cut the strokes out at the grey of their own edges (after Su, Lu and Tan 2013)."""

import numpy as np

from otsu_cli.arrays import BoolArray, ByteArray, FloatArray, IntArray
from otsu_cli.methods.auto import filters
from otsu_cli.methods.auto.paper import Flat
from otsu_cli.stats.components import label

MIX = 1.0
CELL = 0.7
BOLD = 0.18
FEWEST = 0.5
INSIDE = 0.9
EDGED = 0.65
C1, C2, C3 = 0.5, 1.0, -0.5


def cut_strokes(flat: Flat, edges: IntArray, offset: float, shape: tuple[int, ...]) -> BoolArray:
    grey = sharpen(flat.grey)
    level = thresholds(flat, edges, grey)
    ink = with_edges(grey <= level, edges)
    if offset or flat.factor > 1:
        near = filters.repeat(filters.dilate(ink, 3), flat.factor, shape)
        level = (level + np.int16(round(offset))).clip(0, 254).astype(np.uint8)
        ink = near & (
            filters.enlarge(grey, flat.factor, shape) <= filters.enlarge(level, flat.factor, shape)
        )
    return ink


def thresholds(flat: Flat, edges: IntArray, grey) -> ByteArray:
    """Each pixel's threshold, from the greys of the edges around it."""
    height, width = flat.grey.shape
    cell = max(2, round(CELL * flat.stroke_width))
    shape = -(-height // cell), -(-width // cell)
    row, column = np.divmod(edges, width)
    cells = row // cell * shape[1] + column // cell

    def around(values: ByteArray | None) -> FloatArray:
        sums = np.bincount(cells, values, shape[0] * shape[1]).astype(np.float32).reshape(shape)
        return filters.filtered(sums, 2, lambda block: filters.binomial(block, 2))

    count = around(None)
    level = around(
        MIX * grey.ravel()[edges] + (1 - MIX) * filters.soften(flat.grey).ravel()[edges]
    ) / np.maximum(count, 1)
    level += BOLD * (255 - level)
    level[count < FEWEST * cell * 64] = INSIDE * flat.ink_level
    return level.astype(np.uint8).repeat(cell, 1)[:, :width].repeat(cell, 0)[:height]


def sharpen(grey: ByteArray) -> ByteArray:
    def work(block):
        block = block.astype(np.float32)
        fine = filters.binomial(block, 1) / 16
        coarse = filters.binomial(fine, 3) / 4096
        return (C1 * block[4:-4, 4:-4] + C2 * fine[3:-3, 3:-3] + C3 * coarse + 0.5).clip(0, 255)

    return filters.filtered(grey, 4, work)


def with_edges(ink: BoolArray, edges: IntArray) -> BoolArray:
    """The marks whose outline mostly follows an edge; the others are smudges and specks."""
    near = np.zeros(ink.shape, bool)
    near.ravel()[edges] = True
    rim = filters.outline(ink)
    edged = filters.dilate(near, 3).ravel()[rim]
    labels, count = label(ink)
    mark = labels.ravel()[rim]
    keep = np.bincount(mark, edged - EDGED, count + 1) > 0
    kept = np.zeros(ink.shape, bool)
    kept[ink] = keep[labels[ink]]
    return kept
