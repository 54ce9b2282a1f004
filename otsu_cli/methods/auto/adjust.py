"""What the user's options do to the ink that was found."""

import cv2
import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.background import paper_grey
from otsu_cli.imaging.strips import STRIP_PIXELS, map_strips, rows_for
from otsu_cli.methods.auto.inputs import EPSILON, Inputs
from otsu_cli.methods.auto.network import EVEN
from otsu_cli.methods.auto.strokes import Strokes

DARK_SHARE = 0.6
"""Dark writing has at least this share of the contrast of the page's strongest."""
GRAINS, LEAST_CONTRAST = 4, 0.03
"""A mark stands clear of the paper by so many times its grain, plus this share of its grey."""
OFFSET_RANGE = 160
"""The greys of `--offset` that stand for a stroke's whole contrast, however pale the stroke."""


def keep_faint(ink: BoolArray, grey: ByteArray, strokes: Strokes) -> None:
    """Add every narrow mark that stands clear of the paper, cut at half of its contrast."""
    soft, paper = filters.soften(grey), paper_grey(grey, strokes.widest, 1)
    contrast = np.subtract(paper, np.minimum(soft, paper, out=soft), out=soft)
    grain = max(float(np.percentile(resize.sample(contrast), 25)), 1)
    reach = max(1, round(strokes.edge_width))

    def add(rows: slice) -> None:
        greatest = filters.extreme(filters.padded(contrast, rows, reach), 2 * reach + 1, np.maximum)
        clear = GRAINS * grain + np.float32(LEAST_CONTRAST) * paper[rows]
        ink[rows] |= contrast[rows] > np.maximum(clear, greatest // 2)

    map_strips(add, len(ink), rows_for(ink.shape[1], STRIP_PIXELS))


def drop_faint(score: ByteArray, inputs: Inputs) -> None:
    """Keep only the strokes of the page's dark writing."""
    contrast = inputs.backgrounds[0] - np.minimum(
        filters.erode(inputs.channels[0], 5), inputs.backgrounds[0]
    )
    shares = contrast / (inputs.backgrounds[0] + 2 * EPSILON)
    written = shares[resize.pool(score, 2, np.maximum) >= EVEN]
    if written.size:
        dark = shares >= DARK_SHARE * np.percentile(written, 95)
        score *= resize.repeat(dark, 2, score.shape)


def move_outlines(ink: BoolArray, grey: ByteArray, offset: float, strokes: Strokes) -> BoolArray:
    """Make strokes bolder or thinner, by cutting a blurred page above or below mid-edge.

    Without the blur, crisp print would have no greys between ink and paper to cut at.
    """
    sigma = max(1.0, strokes.width / 4)
    reach = max(2, round(strokes.edge_width), round(1.5 * sigma))
    result, side = np.empty_like(ink), 2 * reach + 1
    # Never as far as the stroke's centre or the paper, so no mark is lost and none appears.
    level = np.float32(0.5 + np.clip(offset / OFFSET_RANGE, -0.4, 0.4))

    def cut(rows: slice) -> None:
        around, marks = filters.padded(grey, rows, reach), filters.padded(ink, rows, reach)
        soft = cv2.GaussianBlur(around, (side, side), sigma)
        low = filters.extreme(around if offset > 0 else soft, side, np.minimum)
        high = filters.extreme(around, side, np.maximum)
        dark = soft[reach:-reach, reach:-reach] <= low + level * (high - low)
        if offset > 0:
            result[rows] = ink[rows] | (dark & filters.extreme(marks, side, np.maximum))
        else:
            result[rows] = (ink[rows] & dark) | filters.extreme(marks, side, np.minimum)

    map_strips(cut, len(ink), rows_for(ink.shape[1], STRIP_PIXELS))
    return result
