"""Find shapes too wide to be strokes: large letters, logos and the ground of reversed headings.

Flattening takes them for dark paper, as it does stains, shadows, highlighter and margins. Unlike
those, a solid has a sharp outline, has nothing darker written on it, and either lies within the
sheet or carries light lettering.
"""

import numpy as np

from otsu_cli.arrays import Array, BoolArray, ByteArray, IntArray
from otsu_cli.methods.auto import filters
from otsu_cli.methods.auto.paper import Flat
from otsu_cli.stats.components import label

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
FEWEST_LETTERS = 3
"""Fewer holes than this in a margin are punch holes or clips."""
LETTER_SHARE = 0.0002, 0.25
"""A hole smaller than this share of its shape is dust, and a larger one is the sheet itself."""
LETTERING_SHARE = 0.005
"""The letters of a heading cover at least this much of its ground."""


def fill_solids(ink: BoolArray, grey: ByteArray, flat: Flat, offset: float, margins: bool) -> None:
    """Add the page's solids to `ink`, and with `margins` those of its margins that are sharp."""
    step = filters.factor_for(flat.paper, SEARCH_PIXELS)
    factor = step * flat.reduction
    small, paper = filters.soften(filters.shrink(grey, factor)), flat.paper[::step, ::step]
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
        shapes = _Shapes(dark)
        keep = shapes.enclosed() if within_sheet else ~shapes.enclosed()
        keep &= shapes.look_printed(small, around, np.flatnonzero(wide), reach)
        if not (within_sheet or margins) and keep.any():
            keep &= shapes.lettered()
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


class _Shapes:
    """The connected regions of a mask. Each test answers for all of them, by label."""

    def __init__(self, mask: BoolArray) -> None:
        self.mask = mask
        self.labels, self.count = label(mask)

    def total(self, where: IntArray, values: Array | None = None) -> Array:
        """Each shape's sum of the values at some flat indices, or its number of them."""
        return np.bincount(self.labels.ravel()[where], values, self.count + 1)

    def enclosed(self) -> BoolArray:
        """Which shapes stay clear of the page's edge."""
        labels, enclosed = self.labels, np.ones(self.count + 1, bool)
        enclosed[np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])] = False
        return enclosed

    def look_printed(
        self, grey: ByteArray, around: ByteArray, wide: IntArray, reach: int
    ) -> BoolArray:
        """Which shapes have a wide part with no writing on it, and a sharp outline."""
        labels, greys, papers = self.labels.ravel(), grey.ravel()[wide], around.ravel()[wide]
        area = self.total(wide)
        level = self.total(wide, greys) / area.clip(1)
        paper = self.total(wide, papers) / area.clip(1)
        writing = self.total(wide, greys < (level - WRITING_DEPTH * paper)[labels[wide]])
        rim = filters.outline(self.mask)
        rise = np.ptp(filters.cross(grey, rim, reach), axis=0)
        sharp = self.total(rim, rise > SHARP_RISE * (paper - level)[labels[rim]])
        return np.asarray(
            (writing < WRITING_SHARE * area) & (sharp > SHARP_SHARE * self.total(rim))
        )

    def lettered(self) -> BoolArray:
        """Which shapes have a row of holes the size of letters."""
        holes = _Shapes(~self.mask)
        # Whatever lies just left of a hole's first pixel surrounds the hole.
        starts = np.flatnonzero(self.mask.ravel()[:-1] & holes.mask.ravel()[1:])
        hole, first = np.unique(holes.labels.ravel()[starts + 1], return_index=True)
        area = np.bincount(self.labels.ravel())[self.labels.ravel()[starts[first]]]
        share = np.bincount(holes.labels.ravel())[hole] / area
        letter = holes.enclosed()[hole] & (share > LETTER_SHARE[0]) & (share < LETTER_SHARE[1])
        where = starts[first[letter]]
        enough = self.total(where) >= FEWEST_LETTERS
        return np.asarray(enough & (self.total(where, share[letter]) > LETTERING_SHARE))
