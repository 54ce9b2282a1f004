"""Find shapes too wide to be strokes: large letters, logos and the ground of reversed headings.

Flattening takes them for dark paper, as it does stains, shadows, highlighter and margins. Unlike
those, a solid has a sharp outline, has nothing darker written on it, and either lies within the
sheet or carries light lettering.
"""

import numpy as np

from otsu_cli.arrays import BoolArray, ByteArray, IntArray
from otsu_cli.methods.auto import filters
from otsu_cli.methods.auto.lettering import lettered
from otsu_cli.methods.auto.paper import Flat
from otsu_cli.methods.auto.shapes import Shapes

SEARCH_PIXELS = 1 << 21
"""Solids are large, so they are looked for on a page reduced to about this size."""
MAP_SIDE = 256
"""Points along each side of the map of the paper around them."""
DARKNESS = 0.6, 0.8
"""A solid is as dark as the page's ink, taken to be within these shares of the paper's grey."""
SHARP_RISE = 0.45
"""Across a sharp outline the grey rises by this share of the shape's depth."""
SHARP_SHARE = 0.8
"""So much of the outline must be sharp; a stain fades out somewhere."""
WRITING_DEPTH = 0.15
"""Writing on a shape is darker than it by this share of the paper's grey; mottled ink is not."""
WRITING_SHARE = 0.03
"""A shape with this much writing on it is a tint or a highlighter band."""


def fill_solids(ink: BoolArray, grey: ByteArray, flat: Flat, offset: float, margins: bool) -> None:
    """Add the page's solids to `ink`, and with `margins` those of its margins that are sharp."""
    step = filters.factor_for(flat.paper, SEARCH_PIXELS)
    factor = step * flat.reduction
    crisp, paper = filters.shrink(grey, factor), flat.paper[::step, ::step]
    small = filters.soften(crisp)
    darkness = float(np.clip(flat.ink_level / 255, *DARKNESS))
    reach = max(2, round(flat.edge_width / step))
    # A shape that runs off the page has no paper all round it, so the page's lightest stands in.
    lightest = np.full_like(small, np.percentile(filters.sample(paper), 90))
    for around, within_sheet in (_paper_around(paper), True), (lightest, False):
        limit = (around * np.float32(darkness)).astype(np.uint8)
        dark = small < limit
        wide = dark & (paper < limit)
        if not wide.any():
            continue
        shapes = Shapes(dark)
        keep = shapes.enclosed() if within_sheet else ~shapes.enclosed()
        keep &= _look_printed(shapes, small, around, np.flatnonzero(wide), reach)
        if not (within_sheet or margins) and keep.any():
            keep &= lettered(shapes, crisp, limit, reach)
        if keep.any():
            area = filters.repeat(filters.dilate(keep[shapes.labels], 3), factor, grey.shape)
            cut = (limit + np.int16(round(offset))).clip(0, 255).astype(np.uint8)
            np.copyto(ink, grey < filters.repeat(cut, factor, grey.shape), where=area)


def _paper_around(paper: ByteArray) -> ByteArray:
    """The paper with every dark hollow filled to its brim, like a landscape after rain."""
    height, width = paper.shape
    rows, columns = (np.linspace(0, n - 1, min(n, MAP_SIDE)).astype(int) for n in paper.shape)
    land = paper[np.ix_(rows, columns)]
    water = land.copy()
    water[1:-1, 1:-1] = 255
    for _ in range(2 * MAP_SIDE):
        drained = np.maximum(filters.extreme(water, 3, np.minimum), land[1:-1, 1:-1])
        if np.array_equal(drained, water[1:-1, 1:-1]):
            break
        water[1:-1, 1:-1] = drained
    water = filters.erode(water, 3)  # A point on the sheet must not speak for the margin beside it.
    across = water[:, np.arange(width) * len(columns) // width]
    return np.asarray(across[np.arange(height) * len(rows) // height])


def _look_printed(
    shapes: Shapes, grey: ByteArray, around: ByteArray, wide: IntArray, reach: int
) -> BoolArray:
    """Which shapes have a wide part with no writing on it, and a sharp outline."""
    labels, greys, papers = shapes.labels.ravel(), grey.ravel()[wide], around.ravel()[wide]
    area = shapes.total(wide)
    level = shapes.total(wide, greys) / area.clip(1)
    paper = shapes.total(wide, papers) / area.clip(1)
    writing = shapes.total(wide, greys < (level - WRITING_DEPTH * paper)[labels[wide]])
    # Thin light letters never reach the paper's grey, so their outlines say nothing.
    rim = filters.outline(filters.close(shapes.mask, 2 * reach + 1))
    rise = np.ptp(filters.cross(grey, rim, reach), axis=0)
    sharp = shapes.total(rim, rise > SHARP_RISE * (paper - level)[labels[rim]])
    return np.asarray((writing < WRITING_SHARE * area) & (sharp > SHARP_SHARE * shapes.total(rim)))
