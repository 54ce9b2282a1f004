"""Cut each stroke out at the grey of its own edges (after Su, Lu and Tan 2013).

This file works in *depths*: how far below white a pixel of the flattened page lies.
"""

import numpy as np

from otsu_cli.arrays import Array, BoolArray, ByteArray, IntArray
from otsu_cli.methods.auto import filters
from otsu_cli.methods.auto.paper import Flat
from otsu_cli.stats.components import label
from otsu_cli.stats.strips import map_strips, rows_for

CELL_STROKES = 0.9
"""Edges are averaged over five cells of this size, so that a pixel sees both sides of a stroke."""
FEWEST_EDGES = 0.5
"""An average needs this share of the pixels of one straight edge through the middle cell."""
INSIDE_DEPTH = 1.05
"""Away from any edge, as inside a bold stroke, the cut is this times the page's mean edge depth."""

EDGE_WEIGHT = 0.4
DEEPEST_WEIGHT = 0.26
PALEST_WEIGHT = 0.18
"""The cut's depth, from those of the edges and of the extremes within 5 x 5 pixels.

The deepest keeps hairlines, and the palest keeps narrow gaps open. On a clean edge they add up to
a little under half way, since a broken stroke reads worse than a bold one.
"""
EASE_FROM = 0.78
EASE_BY = 0.4
"""A cut beyond this share of the mean edge depth is eased, which keeps serifs on dark stems."""
CRISP_EDGE = 1.9
SOFT_EDGE = 2.4
"""Edge widths in pixels. A crisp page is cut as it is; a soft one loses only noise to a blur."""
MOST_BLUR = 0.8
"""The blurred page's greatest share in what is cut."""
EVEN_INK = 0.06, 0.2
"""The blur also emboldens. Ink whose depth varies by only the first share has no need of that."""
CLIPPED_DEPTH = 250
"""Ink this deep only looks even, because the scanner cut it off at black."""

EDGED_SHARE = 0.75
"""So much of a mark's outline must follow an edge; smudges and specks fall short."""
BLURRED_DEPTH = 0.65
BLURRED_STROKES = 4.0
"""A blurred letter has gaps in its edges. Where it is this dark, an edge this near will do."""

ON_THE_CUT = 128
"""Stands for 0 where a signed distance from the cut is held in a byte."""


def cut_strokes(flat: Flat, edges: IntArray, offset: float, shape: tuple[int, ...]) -> BoolArray:
    """The ink of the strokes, on a page of the original `shape`."""
    if not edges.size:
        return np.zeros(shape, bool)
    deepest = ~filters.erode(flat.grey, filters.odd(flat.stroke_width + 2))
    ink_depths = deepest.take(filters.few(edges))
    dark = deepest > int(BLURRED_DEPTH * np.median(ink_depths))
    del deepest  # The next steps need the room.
    excess = _excess_depth(flat, edges, _blur_share(flat, ink_depths))
    ink = _edged_marks(excess >= ON_THE_CUT, dark, flat, edges)
    if not offset and flat.reduction == 1:
        return ink
    # The marks are chosen before the offset applies, so it cannot turn paper or noise black.
    reach = 1 + int(flat.stroke_width / 4)
    near = filters.repeat(filters.dilate(ink, 2 * reach + 1), flat.reduction, shape)
    excess = np.where(ink, excess, np.minimum(excess, ON_THE_CUT - 1))
    return np.asarray(
        near & (filters.enlarge(excess, flat.reduction, shape) >= ON_THE_CUT - offset)
    )


def _blur_share(flat: Flat, ink_depths: Array) -> np.float32:
    """How much of the blurred page goes into what is cut."""
    share = np.interp(flat.edge_width, (CRISP_EDGE, SOFT_EDGE), (0, MOST_BLUR))
    pale, usual, deep = np.percentile(ink_depths, [15, 50, 85])
    if deep < CLIPPED_DEPTH:
        share *= np.interp((deep - pale) / max(usual, 1), EVEN_INK, (0, 1))
    return np.float32(share)


def _local_depths(flat: Flat, edges: IntArray, depths: Array) -> ByteArray:
    """The mean depth of the edges around each pixel, rounded up; 0 where there are too few."""
    height, width = flat.grey.shape
    cell = max(2, round(CELL_STROKES * flat.stroke_width))
    shape = -(-height // cell), -(-width // cell)
    row, column = np.divmod(edges, width)
    cells = row // cell * shape[1] + column // cell

    def around(values: Array | None) -> Array:
        sums = np.bincount(cells, values, shape[0] * shape[1]).astype(np.float32).reshape(shape)
        return filters.filtered(sums, 2, lambda block: filters.binomial(block, 2))

    count = around(None)
    depth = around(depths)
    depth /= np.maximum(count, 1)
    depth += 1
    depth *= count >= FEWEST_EDGES * cell * 64  # What the blur makes of a line of ones, roughly.
    return filters.repeat(np.minimum(depth, 255).astype(np.uint8), cell, flat.grey.shape)


def _excess_depth(flat: Flat, edges: IntArray, blur: np.float32) -> ByteArray:
    """How much deeper than its cut each pixel lies, counted from `ON_THE_CUT`."""
    height, width = flat.grey.shape
    excess = np.empty((height, width), np.uint8)
    depths = ~flat.grey.take(edges)
    edge_depths, usual = _local_depths(flat, edges, depths), float(depths.mean())

    def fill(rows: slice) -> None:
        depth = (~filters.padded(flat.grey, rows, 3)).astype(np.int16)
        soft = filters.binomial(depth, 1)  # Sixteen times too large.
        cut = np.float32(EDGE_WEIGHT) * edge_depths[rows]
        cut += np.float32(DEEPEST_WEIGHT / 16) * filters.extreme(soft, 5, np.maximum)
        cut += np.float32(PALEST_WEIGHT / 16) * filters.extreme(soft, 5, np.minimum)
        np.minimum(cut, (1 - EASE_BY) * cut + EASE_BY * EASE_FROM * usual, out=cut)
        np.copyto(cut, INSIDE_DEPTH * usual, where=edge_depths[rows] == 0)
        value = (1 - blur) * depth[3:-3, 3:-3] + blur / 16 * soft[2:-2, 2:-2]
        value -= cut
        value += ON_THE_CUT
        excess[rows] = value.clip(0, 255, out=value)

    map_strips(fill, height, rows_for(width, filters.STRIP_PIXELS // 2))
    return excess


def _edged_marks(ink: BoolArray, dark: BoolArray, flat: Flat, edges: IntArray) -> BoolArray:
    """The connected marks whose outline mostly follows an edge, or where `dark`, is near one."""
    rim, on_edge = filters.outline(ink), filters.mask_of(edges, ink.shape)
    near = filters.dilate(on_edge, filters.odd(BLURRED_STROKES * flat.stroke_width)).take(rim)
    edged = filters.dilate(on_edge, 3).take(rim) | (near & dark.take(rim))
    del on_edge  # Labelling needs the room.
    labels, count = label(ink)
    keep = np.bincount(labels.take(rim), edged - EDGED_SHARE, count + 1) > 0
    kept = np.zeros(ink.shape, bool)
    kept[ink] = keep[labels[ink]]
    return kept
