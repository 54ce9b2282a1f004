"""From scores to ink at the page's own size, with outlines from the page's own greys."""

import cv2
import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.strips import STRIP_PIXELS, map_strips, rows_for
from otsu_cli.methods.auto.inputs import EPSILON, Inputs
from otsu_cli.methods.auto.network import EVEN, PER_LOGIT
from otsu_cli.methods.auto.strokes import Factors

EDGE_LOGITS = 4
EDGE_CONTRAST = 0.4
"""So many logits stand for this share of the local contrast."""
REACH, SHARPENING = 3, 1.5
"""Of an unsharp mask, which brings out the hairlines and gaps that the networks did not see."""


def cut_ink(score: ByteArray, inputs: Inputs, grey: ByteArray, factors: Factors) -> BoolArray:
    """The page's ink."""
    if score.shape == grey.shape:
        return score >= EVEN
    thresholds = resize.enlarge(_thresholds(score, inputs), factors, grey.shape)
    ink = thresholds.view(bool)  # Pages can be huge, so the result takes the thresholds' memory.

    def cut(rows: slice) -> None:
        soft = cv2.blur(filters.padded(grey, rows, REACH), (2 * REACH + 1,) * 2)
        soft = soft[REACH:-REACH, REACH:-REACH]
        ink[rows] = thresholds[rows] > cv2.addWeighted(
            grey[rows], 1 + SHARPENING, soft, -SHARPENING, 0
        ).clip(max=254)

    map_strips(cut, len(ink), rows_for(ink.shape[1], STRIP_PIXELS))
    return ink


def _thresholds(score: ByteArray, inputs: Inputs) -> ByteArray:
    """The scores as greys to cut at, so that outlines keep the detail that reducing took away."""
    result, limit = np.empty(score.shape, np.uint8), EDGE_LOGITS * PER_LOGIT

    def fill(cells: slice) -> None:
        rows = slice(2 * cells.start, min(2 * cells.stop, len(score)))
        around = filters.padded(score, rows, 1)
        contrast = resize.repeat(inputs.local_contrast[cells], 2, score[rows].shape) + EPSILON
        margin = (score[rows] - np.float32(EVEN - 0.5)).clip(-limit, limit)
        greys = (inputs.grey[rows] + margin * contrast * (EDGE_CONTRAST / limit) + 1).clip(0, 255)
        greys[filters.extreme(around, 3, np.minimum) >= EVEN] = 255
        result[rows] = greys * (filters.extreme(around, 3, np.maximum) >= EVEN)

    map_strips(fill, inputs.shape[0], rows_for(2 * score.shape[1], STRIP_PIXELS))
    return result
