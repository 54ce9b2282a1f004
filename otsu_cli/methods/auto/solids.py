"""Find shapes too wide to be strokes: large letters, logos and redactions.

Close up they look like dark paper, as stains, shadows, tints and margins do. Unlike those, a solid
has a sharp outline, has nothing darker written on it, and lies within the sheet or across it.
"""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, IntArray
from otsu_cli.imaging import filters
from otsu_cli.imaging.regions import Labels
from otsu_cli.methods.auto.margins import sheet_grey

MAP_SIDE = 256
"""Points along each side of the map of the paper around them."""
DARKNESS = 0.6, 0.8
"""A solid is as dark as the page's ink, taken to be within these shares of the paper's grey."""
SHARP_RISE = 0.45
"""Across a sharp outline the grey rises by this share of the shape's contrast."""
SHARP_SHARE = 0.8
"""So much of the outline must be sharp; a stain fades out somewhere."""
WRITING_CONTRAST = 0.15
"""Writing on a shape is darker than it by this share of the paper's grey; mottled ink is not."""
WRITING_SHARE = 0.03
"""A shape with this much writing on it is a tint or a highlighter band."""
FELT_PEN = 0.27
"""Unless it is darker than this share of the paper: then it was put there to hide the writing."""
MARGIN = 0.05
"""The share of a page's side that counts as its edge."""


def solid_cuts(
    small: ByteArray, paper: ByteArray, darkness: float, reach: int, margins: bool
) -> ByteArray:
    """The grey under which each place is part of a solid; 0 where there is none.

    Edges are `reach` pixels wide. With `margins`, a sharp margin is a solid too.
    """
    small, cuts = filters.soften(small), np.zeros_like(small)
    # A shape that runs off the page has no paper all round it, so the page's lightest stands in.
    lightest = np.full_like(small, sheet_grey(paper))
    for around, within_sheet in (paper_around(paper), True), (lightest, False):
        limit = (around * np.float32(np.clip(darkness, *DARKNESS))).astype(np.uint8)
        dark = small < limit
        wide = np.flatnonzero(dark & (paper < limit))
        if not wide.size:
            continue
        regions = Labels(dark)
        keep = regions.enclosed() if within_sheet else ~regions.enclosed()
        if not (within_sheet or margins):
            keep &= _cross_the_sheet(regions, wide)
        if keep[regions.labels.take(wide)].any():
            keep &= _look_printed(regions, small, around, wide, reach)
            np.copyto(cuts, limit, where=filters.dilate(keep[regions.labels], 3))
    return cuts


def _cross_the_sheet(regions: Labels, wide: IntArray) -> BoolArray:
    """Which shapes are bars that only end at the page's edge. A margin runs along it."""
    labels = regions.labels
    rows, columns = np.divmod(wide, labels.shape[1])
    from_side = np.minimum(columns, labels.shape[1] - 1 - columns) / labels.shape[1]
    from_end = np.minimum(rows, len(labels) - 1 - rows) / len(labels)
    area = regions.total(wide)
    outer = regions.total(wide, np.minimum(from_side, from_end) < MARGIN)
    at_end = regions.total(wide, from_end < MARGIN)
    return np.asarray((outer < 3 * MARGIN * area) & (at_end == 0))


def paper_around(paper: ByteArray) -> ByteArray:
    """The paper with each enclosed dark area raised to its rim: reconstruction by erosion."""
    height, width = paper.shape
    rows, columns = (np.linspace(0, n - 1, min(n, MAP_SIDE)).astype(int) for n in paper.shape)
    coarse = paper[np.ix_(rows, columns)]
    filled: Array = coarse.copy()
    filled[1:-1, 1:-1] = 255
    for _ in range(2 * MAP_SIDE):
        before, filled = filled, np.maximum(cv2.erode(filled, np.ones((3, 3), np.uint8)), coarse)
        if np.array_equal(filled, before):
            break
    filled = filters.erode(filled, 3)  # Or the sheet's grey would spill into the margin.
    across = filled[:, np.arange(width) * len(columns) // width]
    return np.asarray(across[np.arange(height) * len(rows) // height])


def _look_printed(
    regions: Labels, grey: ByteArray, around: ByteArray, wide: IntArray, reach: int
) -> BoolArray:
    """Which shapes have a wide part with no writing on it, and a sharp outline."""
    labels, greys, papers = regions.labels.ravel(), grey.ravel()[wide], around.ravel()[wide]
    area = regions.total(wide)
    level = regions.total(wide, greys) / area.clip(1)
    paper = regions.total(wide, papers) / area.clip(1)
    writing = regions.total(wide, greys < (level - WRITING_CONTRAST * paper)[labels[wide]])
    # Thin light letters never reach the paper's grey, so their outlines say nothing.
    rim = filters.outline(filters.close(regions.mask, 2 * reach + 1))
    rise = np.ptp(filters.cross(grey, rim, reach), axis=0)
    sharp = regions.total(rim, rise > SHARP_RISE * (paper - level)[labels[rim]])
    bare = (writing < WRITING_SHARE * area) | ((level < FELT_PEN * paper) & regions.enclosed())
    return np.asarray(bare & (area > 0) & (sharp > SHARP_SHARE * regions.total(rim)))
