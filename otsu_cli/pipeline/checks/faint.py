"""Whether a result lacks writing that stands clear of the paper.

The page's marks are found anew, by their depth and shape alone, so this shares no mistake with any
method. The page is reduced first, which is quick and averages out grain and dot screens.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from otsu_cli.arrays import Array, BoolArray, ByteArray
from otsu_cli.pipeline.checks.marks import Marks
from otsu_cli.pipeline.checks.neighbourhoods import averaged, pooled, spread
from otsu_cli.pipeline.checks.relief import Relief, View
from otsu_cli.stats.greys import Greys
from otsu_cli.stats.strips import map_strips

PIXELS = 1_300_000
"""The most that are looked at in one go. An A4 page comes to 100 dpi."""
MOST_REDUCTION = 4
"""Beyond this, print would blur away."""
LARGE = 4
"""How much further the page is reduced to find large writing."""
LETTER_WINDING = 1.2
MOST_LOST_SHARE = 0.09
"""Of the length of the page's strokes."""
FEWEST_PALE, FEWEST_DARK = 8, 3
"""Lost letters in rows. Pale ones may be dirt or show-through, so it takes more of them."""
PALE, DARK = 0.3, 0.5
"""Depths, over that of the page's strong writing."""


def loses_writing(
    greys: Greys, classes: ByteArray, pictures: BoolArray | None = None, *, in_black: bool = True
) -> bool:
    """Judge a result outside of `pictures`. `in_black` counts dark writing that lies in black."""
    side = min(MOST_REDUCTION, math.ceil(math.sqrt(classes.size / PIXELS)))
    if min(classes.shape) < 2 * LARGE * side:
        return False
    darkest, lightest = pooled(classes, side, np.minimum), pooled(classes, side, np.maximum)
    ignored = np.zeros(darkest.shape, bool)
    for mask in pictures, greys.missing:
        if mask is not None:
            ignored |= spread(pooled(mask, side, np.maximum), np.maximum, 2)
    for grey in _channels(greys, side):
        view = View(grey, darkest, lightest, ignored)
        if _lacks_marks(view, 0, in_black) or _lacks_marks(view.reduced(LARGE), 1.3, in_black):
            return True
    return False


def _channels(greys: Greys, side: int) -> Iterator[ByteArray]:
    """The reduced greys; then red and blue, since green is much like grey."""
    small = _reduced(greys.levels, side)
    yield small if small.itemsize == 1 else Greys(small, greys.scale).as_bytes()
    if greys.colour is not None:
        yield _reduced(greys.colour[..., 0], side)
        yield _reduced(greys.colour[..., 2], side)


def _reduced(page: Array, side: int) -> Array:
    if side > 1:
        return averaged(page, side)
    wide = np.pad(page, (0, 1), "edge").astype(np.uint32)  # Not reduced, it needs smoothing.
    pairs = wide[1:] + wide[:-1]
    return ((pairs[:, 1:] + pairs[:, :-1]) // 4).astype(page.dtype)


def _lacks_marks(view: View, thinnest: float, in_black: bool) -> bool:
    """Judge by the marks whose area is over `thinnest` times their outline."""
    height = len(view.grey)
    rows = math.ceil(height / math.ceil(view.grey.size / PIXELS))
    bands = map_strips(lambda band: Relief.of(view.band(band)), height, rows)
    if all(band.is_all_shown() for band in bands):
        return False
    marks = Marks.joined([Marks.of(band, number * rows) for number, band in enumerate(bands)])
    if not len(marks):
        return False
    marks = _against_strong_writing(marks)
    gone = marks.shown < 0.5
    # A felt pen's redaction lets the text show dimly, and is rightly black all the same.
    excused = _is_background(marks) | marks.drowned & ((marks.depth < PALE) | (not in_black))
    lost = gone & ~excused & (marks.area > thinnest * marks.outline)

    lengths = np.minimum(marks.outline, 100) * ((marks.depth > PALE) & ~(gone & excused))
    enough = np.count_nonzero(lengths[lost]) >= 4
    if enough and lengths[lost].sum() >= MOST_LOST_SHARE * lengths.sum():
        return True
    letters = marks.winding >= LETTER_WINDING
    in_rows = _in_rows(marks[lost & letters], marks[letters])
    dark = (in_rows.depth > DARK) & (in_rows.shown < 0.2)
    return len(in_rows) >= FEWEST_PALE or np.count_nonzero(dark) >= FEWEST_DARK


def _against_strong_writing(marks: Marks) -> Marks:
    """With depth and sharpness as shares of those of the page's strong writing."""
    order = np.argsort(marks.depth)
    ink = np.cumsum((np.minimum(marks.outline, 100) * marks.depth)[order])
    depth = marks.depth / marks.depth[order[np.searchsorted(ink, 0.7 * ink[-1])]]
    sharpness = np.sort(marks.sharpness[depth >= 0.8])
    return replace(marks, depth=depth, sharpness=marks.sharpness / sharpness[len(sharpness) // 2])


def _is_background(marks: Marks) -> BoolArray:
    """Show-through is softer than the writing, a grid is sparser, and dirt is less clear."""
    among_darker = (marks.sharpness < 0.82) | (marks.prominence < 0.15) | (marks.fill < 0.2)
    alone = (marks.depth < 0.2) & (marks.sharpness < 0.72)
    dirt = (marks.depth < PALE) & (marks.clarity < 5.5)
    return np.asarray(np.where(marks.prominence < 0.55, among_darker, alone) | dirt)


def _in_rows(lost: Marks, letters: Marks) -> Marks:
    """Those of `lost`, or of a sample of them, that lie in a row or column of like letters."""
    lost = lost[:: len(lost) // 64 + 1]
    # One row for each lost letter, and one column for each letter.
    own = lost[np.arange(len(lost))[:, np.newaxis]]
    down, along = np.abs(own.row - letters.row), np.abs(own.column - letters.column)
    heights, widths = (own.height, letters.height), (own.width, letters.width)
    found = np.zeros(len(lost), bool)
    for offset, distance, sizes, lengths in (
        (down, along, heights, widths),
        (along, down, widths, heights),
    ):
        size = np.maximum(*sizes)
        like = (size < 2.2 * np.minimum(*sizes)) & (letters.depth < 1.6 * own.depth)
        beside = (offset < 0.42 * size) & (distance - np.add(*lengths) / 2 < 1.5 * size)
        found |= (like & beside).sum(axis=1) > 2  # Each is beside itself.
    return lost[found]
