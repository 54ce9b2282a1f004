"""Tell a banner or a sidebar, which carries light letters, from a scan's dark margin.

Sizes are pixels of the reduced page that solids are looked for on.
"""

import numpy as np

from otsu_cli.arrays import BoolArray, ByteArray
from otsu_cli.methods.auto import filters
from otsu_cli.methods.auto.shapes import Shapes

LETTER_RISE = 0.6
"""A letter rises from its ground by this share of the limit; holes in a fading margin do not."""
DUST_AREA = 6
"""A smaller hole is dust."""
SHEET_SHARE = 0.25
"""A hole larger than this share of its shape is the sheet itself."""
GROUND_WINDOW = 41
GROUND_SHARE = 0.5
"""A shape fills so much of this window at a letter, and less at a loop of dark writing."""

HEADING_LETTERS = 3
HEADING_SHARE = 0.005
"""A heading has so many letters, over this share of its ground. Fewer are punch holes or clips."""
WORD_LETTERS = 5
WORD_AREA = 100
WORD_GAP = 15
"""Small print has so many letters, of this area in all, at most this far apart."""


def lettered(shapes: Shapes, grey: ByteArray, limit: ByteArray, reach: int) -> BoolArray:
    """Which shapes have letters for holes: `grey` passes `limit` there, within `reach` pixels."""
    light = grey >= limit  # Thin letters do not break the shapes, which come from a blurred page.
    holes = Shapes(~shapes.mask | light)
    # Whatever lies just left of a hole's first pixel surrounds the hole.
    starts = np.flatnonzero(~holes.mask.ravel()[:-1] & holes.mask.ravel()[1:])
    hole, first = np.unique(holes.labels.take(starts + 1), return_index=True)
    area = np.bincount(holes.labels.ravel())[hole]
    share = area / np.bincount(shapes.labels.ravel())[shapes.labels.take(starts[first])]
    rise = grey - filters.erode(grey, 2 * reach + 1)
    clear = holes.total(np.flatnonzero(light & (rise > np.float32(LETTER_RISE) * limit))) > 0
    letter = (holes.enclosed() & clear)[hole] & (area > DUST_AREA) & (share < SHEET_SHARE)
    ground = filters.local_mean(shapes.mask * np.uint8(255), GROUND_WINDOW)
    letter &= ground.take(starts[first]) > 255 * GROUND_SHARE
    where = starts[first[letter]]
    heading = shapes.total(where) >= HEADING_LETTERS
    heading &= shapes.total(where, share[letter]) > HEADING_SHARE

    letters = (np.bincount(hole[letter], minlength=holes.count + 1) > 0)[holes.labels]
    groups = Shapes(filters.dilate(letters, WORD_GAP))
    word = groups.total(where) >= WORD_LETTERS
    word &= groups.total(where, area[letter]) > WORD_AREA
    return np.asarray(heading | (shapes.total(where, word[groups.labels.take(where)]) > 0))
