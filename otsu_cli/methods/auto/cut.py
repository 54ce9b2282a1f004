"""From the network's scores to ink, at the page's own size."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.strips import STRIP_PIXELS, map_strips, rows_for
from otsu_cli.methods.auto.inputs import FLOOR, Inputs
from otsu_cli.methods.auto.scores import EVEN, PER_LOGIT

INK_FROM = EVEN - 4
"""A little under even: lost text is worse than a speck, and OCR prefers bold to broken."""
EDGE_LOGITS = 4
EDGE_DEPTH = 0.4
"""So many logits stand for this share of the nearby ink's depth."""


def cut_ink(score: ByteArray, inputs: Inputs, grey: ByteArray, reduction: int) -> BoolArray:
    """The ink. It takes the memory of what it is made from, as pages can be huge."""
    if reduction > 1:
        score = resize.enlarge(_thresholds(score, inputs), reduction, grey.shape)
    ink = score.view(bool)

    def cut(rows: slice) -> None:
        ink[rows] = score[rows] > grey[rows] if reduction > 1 else score[rows] >= INK_FROM

    map_strips(cut, len(ink), rows_for(ink.shape[1], STRIP_PIXELS))
    return ink


def _thresholds(score: ByteArray, inputs: Inputs) -> ByteArray:
    """The scores as greys to cut at, so that outlines keep the detail that reducing took away."""
    result, limit = np.empty_like(score), EDGE_LOGITS * PER_LOGIT

    def fill(cells: slice) -> None:
        rows = slice(2 * cells.start, min(2 * cells.stop, len(score)))
        around = filters.padded(score, rows, 1)
        depth = resize.repeat(inputs.nearby[cells], 2, score[rows].shape) + FLOOR
        lean = (score[rows] - np.float32(INK_FROM - 0.5)).clip(-limit, limit)
        greys = (inputs.grey[rows] + lean * depth * (EDGE_DEPTH / limit) + 1).clip(0, 255)
        greys[filters.extreme(around, 3, np.minimum) >= INK_FROM] = 255
        result[rows] = greys * (filters.extreme(around, 3, np.maximum) >= INK_FROM)

    map_strips(fill, len(inputs.nearby), rows_for(2 * score.shape[1], STRIP_PIXELS))
    return result
