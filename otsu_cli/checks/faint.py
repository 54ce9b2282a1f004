"""Whether a result lacks writing that stands clear of the paper.

The page's marks are found anew, by their depth and shape alone, so this shares no mistake with any
method. The page is reduced first, which is quick and averages out grain and dot screens.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from otsu_cli.checks.marks import Marks
from otsu_cli.checks.relief import CELL, Relief, View, averaged
from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.imaging.filters import dilate
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.resize import pool, whole_blocks

PIXELS = 1_300_000
"""The most that are looked at in one go. An A4 page comes to 100 dpi."""
MOST_REDUCTION = 4
"""Beyond this, print would blur away."""
GLANCE = 3
"""A large page is first tried on one reduced row in so many, which still crosses each letter."""
STRAY = 3
"""Lost pixels in a cell of those rows that call for no closer look."""
LARGE = 4
"""How much further the page is reduced to find large writing."""
LARGE_STROKE = 1.3
"""A mark's area over its outline. At that size, anything thinner is a blur of small print."""
PALE, DARK = 0.3, 0.5
"""Depths, over that of the page's strong writing."""
DIM, CLEAR, VERY_CLEAR = 5.5, 8, 15
"""Steps of a mark's clarity."""
SHARP = 0.9
"""Of the strong writing's sharpness. Show-through has less."""
LETTER_WINDING = 1.2
LONGEST_LETTER = 100
"""In pixels of outline. No mark weighs more, so that a drawing does not outweigh the text."""
LEAST_SHOWN = 0.6
"""Of a mark that counts as kept. Reducing flatters a broken one."""
MOST_LOST_SHARE = 0.08
FEWEST_DARK, FEWEST_PALE, FEWEST_DIM = 3, 8, 24
"""Lost letters in rows. The more they could be dirt or show-through, the more it takes."""
SAMPLE = 64
"""The most lost letters whose neighbours are looked for."""


def loses_writing(
    greys: Greys, classes: ByteArray, pictures: BoolArray | None = None, *, in_black: bool = True
) -> bool:
    """Judge a result outside of `pictures`. `in_black` counts dark writing that lies in black."""
    side = min(MOST_REDUCTION, math.ceil(math.sqrt(classes.size / PIXELS)))
    if min(classes.shape) < CELL * side:
        return False
    if side >= GLANCE and len(classes) >= CELL * GLANCE * side:
        glances = _views(greys, classes, pictures, side, GLANCE)
        if all(_is_all_shown(view) for view, _, _ in glances):
            return False
    for view, least_clarity, thinnest in _views(greys, classes, pictures, side, 1):
        marks = _marks_in_doubt(view)
        if marks and _are_lost(marks[marks.clarity > least_clarity], thinnest, in_black):
            return True
    return False


def _views(
    greys: Greys, classes: ByteArray, pictures: BoolArray | None, side: int, every: int
) -> Iterator[tuple[View, float, float]]:
    """Each channel at two sizes, with the clarity and the stroke that a mark needs there."""

    def rows(page: Array) -> Array:
        if every == 1:
            return page
        runs = page[: len(page) - len(page) % (every * side)]
        return runs.reshape(-1, every * side, page.shape[1])[:, :side].reshape(-1, page.shape[1])

    classes = rows(classes)
    darkest, lightest = _joined(classes, side, np.minimum), _joined(classes, side, np.maximum)
    ignored = np.zeros(darkest.shape, bool)
    for mask in pictures, greys.missing:
        if mask is not None:
            ignored |= dilate(pool(whole_blocks(rows(mask), side), side, np.maximum), 5)
    for grey, least_clarity in _channels(greys, lambda page: _reduced(rows(page), side)):
        view = View(grey, darkest, lightest, ignored)
        yield view, least_clarity, 0
        yield view.reduced(LARGE), least_clarity, LARGE_STROKE


def _channels(greys: Greys, reduce: Callable[[Array], Array]) -> Iterator[tuple[ByteArray, float]]:
    """The reduced greys, then red and blue, each with the clarity that a mark needs there.

    Green is much like grey. In one colour the writing may be as pale as its show-through.
    """
    small = reduce(greys.levels)
    if small.itemsize > 1:  # A deep page may use little of its scale.
        low, high = map(int, greys.occupied[[0, -1]])
        small = ((small.clip(low) - low) * np.float32(255 / max(high - low, 255))).astype(np.uint8)
    yield small, 0
    if greys.colour is not None:
        yield reduce(greys.colour[..., 0]), CLEAR
        yield reduce(greys.colour[..., 2]), CLEAR


def _reduced(page: Array, side: int) -> Array:
    if side > 1:
        return averaged(page, side)
    return (_joined(page.astype(np.uint32), 1, np.add) // 4).astype(page.dtype)


def _joined(page: Array, side: int, join: np.ufunc) -> Array:
    """Blocks as one pixel each. A page that keeps its size is smoothed, by blocks that overlap."""
    if side > 1:
        return pool(whole_blocks(page, side), side, join)
    wide = np.pad(page, (0, 1), "edge")
    pairs = join(wide[1:], wide[:-1])
    return np.asarray(join(pairs[:, 1:], pairs[:, :-1]))


def _bands(view: View) -> range:
    """The first row of each part that is looked at in one go."""
    height, width = view.grey.shape
    if min(height, width) < CELL:
        return range(0)
    return range(0, height - CELL + 1, CELL * math.ceil(PIXELS / width / CELL))


def _is_all_shown(view: View) -> bool:
    tops = _bands(view)
    return all(Relief.of(view.band(top, tops.step)).lost().max() <= STRAY for top in tops)


def _marks_in_doubt(view: View) -> Marks | None:
    """All marks; or None, which is the common and quick case, if none can be lost."""
    tops = _bands(view)

    @lru_cache(1)  # Most pages are one band, and a huge one should not hold all of its own.
    def relief(top: int) -> Relief:
        return Relief.of(view.band(top, tops.step))

    if all(relief(top).is_all_shown() for top in tops):
        return None
    return Marks.joined([Marks.of(relief(top).without_ruling(), top) for top in tops])


def _are_lost(marks: Marks, thinnest: float, in_black: bool) -> bool:
    """Whether a good share of the writing is gone, or enough letters that lie in rows."""
    if not marks:
        return False
    marks = _against_strong_writing(marks)
    # A felt pen's redaction lets the text show dimly, and is rightly black all the same.
    excused = _is_background(marks) | marks.drowned & ((marks.depth < PALE) | (not in_black))
    marks = marks[(marks.shown >= LEAST_SHOWN) | ~excused]
    lost = (marks.shown < LEAST_SHOWN) & (marks.area > thinnest * marks.outline)

    sure = (marks.depth > PALE) | (marks.clarity > VERY_CLEAR)
    lengths = np.minimum(marks.outline, LONGEST_LETTER) * sure
    count = np.count_nonzero(lost & sure)
    # A few blots are no writing; but a few large letters, or a page number, may be all there is.
    only = not thinnest and lost.all() and (marks.clarity > CLEAR).any()
    most = max(MOST_LOST_SHARE, 1 / (count + 1)) * lengths.sum()
    if (count >= 4 or only) and lengths[lost].sum() > most:
        return True

    is_letter = marks.winding >= LETTER_WINDING
    letters, lost = marks[is_letter], lost & is_letter
    dim = (marks.depth < PALE) & (marks.clarity < DIM)
    plain = _in_rows(marks[lost & ~dim], letters)
    surely_ink = (plain.depth > DARK) | (plain.clarity > VERY_CLEAR) & (plain.sharpness > SHARP)
    return bool(
        np.count_nonzero(surely_ink & (plain.shown < 0.2)) >= FEWEST_DARK
        or len(plain) >= FEWEST_PALE
        or len(_in_rows(marks[lost & (marks.fill > 0.25)], letters)) >= FEWEST_DIM
    )


def _against_strong_writing(marks: Marks) -> Marks:
    """With depth and sharpness as shares of those of the page's strong writing."""
    order = np.argsort(marks.depth)
    ink = np.cumsum((np.minimum(marks.outline, LONGEST_LETTER) * marks.depth)[order])
    depth = marks.depth / marks.depth[order[np.searchsorted(ink, 0.7 * ink[-1])]]
    sharpness = np.sort(marks.sharpness[depth >= 0.8])
    return replace(marks, depth=depth, sharpness=marks.sharpness / sharpness[len(sharpness) // 2])


def _is_background(marks: Marks) -> BoolArray:
    """Show-through is paler and softer than the writing, and a grid is sparse and square."""
    depth, sharpness = marks.depth, marks.sharpness
    among_darker = (sharpness < 0.82) | (marks.prominence < 0.15) | (marks.fill < 0.2)
    alone = (depth < 0.15) & (sharpness < 0.69) | (depth < 0.09) & (sharpness < 0.85)
    grid = (depth < DARK) & (marks.squareness > 0.55) & (marks.fill < 0.35)
    return np.asarray(np.where(marks.prominence < 0.55, among_darker, alone) | grid)


def _in_rows(lost: Marks, letters: Marks) -> Marks:
    """Those of `lost`, or of a sample of them, that lie in a row or column of like letters."""
    lost = lost[:: len(lost) // SAMPLE + 1]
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
