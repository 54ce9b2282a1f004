"""What the user's options do to the ink that was found."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.strips import STRIP_PIXELS, map_strips, rows_for
from otsu_cli.methods.auto.inputs import FLOOR, Inputs, paper_of
from otsu_cli.methods.auto.scale import Scale

DARK_SHARE = 0.6
"""Dark writing is at least this deep, beside the page's strongest."""
GRAINS, LEAST_DEPTH = 4, 0.03
"""A mark stands clear of the paper by so many times its grain, plus this share of its grey."""


def keep_faint(ink: BoolArray, grey: ByteArray, scale: Scale) -> None:
    """Add every narrow mark that stands clear of the paper, cut at half of its depth."""
    soft, paper = filters.soften(grey), paper_of(grey, scale.widest_stroke)
    depth = np.subtract(paper, np.minimum(soft, paper, out=soft), out=soft)
    grain = max(float(np.percentile(resize.sample(depth), 25)), 1)
    reach = max(1, round(scale.edge_width))

    def add(rows: slice) -> None:
        deepest = filters.extreme(filters.padded(depth, rows, reach), 2 * reach + 1, np.maximum)
        clear = GRAINS * grain + np.float32(LEAST_DEPTH) * paper[rows]
        ink[rows] |= depth[rows] > np.maximum(clear, deepest // 2)

    map_strips(add, len(ink), rows_for(ink.shape[1], STRIP_PIXELS))


def drop_faint(ink: BoolArray, inputs: Inputs, reduction: int) -> None:
    """Keep only the strokes of the page's dark writing."""
    depth = inputs.papers[0] - np.minimum(filters.erode(inputs.cells[0], 5), inputs.papers[0])
    shares = depth / (inputs.papers[0] + 2 * FLOOR)
    written = shares[resize.pool(ink, 2 * reduction, np.maximum)]
    if written.size:
        dark = shares >= DARK_SHARE * np.percentile(written, 95)
        ink &= resize.repeat(dark, 2 * reduction, ink.shape)


def move_outlines(ink: BoolArray, grey: ByteArray, offset: float, reach: int) -> BoolArray:
    """Cut each stroke again, `offset` greys above the middle of its edge, which is `reach` wide."""
    result, side = np.empty_like(ink), 2 * reach + 1

    def cut(rows: slice) -> None:
        around, marks = filters.padded(grey, rows, reach), filters.padded(ink, rows, reach)
        low, high = (filters.extreme(around, side, pick) for pick in (np.minimum, np.maximum))
        # Never as far as the stroke's heart or the paper, so no mark is lost and none appears.
        room = 0.4 * (high - low)
        dark = grey[rows] <= low + 0.5 * (high - low) + np.clip(offset, -room, room)
        if offset > 0:
            result[rows] = ink[rows] | (dark & filters.extreme(marks, side, np.maximum))
        else:
            result[rows] = (ink[rows] & dark) | filters.extreme(marks, side, np.minimum)

    map_strips(cut, len(ink), rows_for(ink.shape[1], STRIP_PIXELS))
    return result
