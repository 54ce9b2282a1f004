"""A book's pages placed together: on one paper, with one size of print, and with even margins.

Only where each finished page lies on its PDF page changes. Lengths are in points, and a box is two
rows: its left and top, and its right and bottom.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.core.layout import Bounds
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.stages.margin import Length
from otsu_cli.stages.paper import MM_PER_INCH, POINTS_PER_INCH, Paper

BY_PITCH, BY_SHEET = 0.08, 0.05
"""How far the length of full lines may be from the book's, against their pitch or their sheet."""
NEARLY = 0.15
"""Sheets that differ by less are of one size, and a sheet's sides that do are of one length."""
FULL_HEIGHT, FULL_WIDTH, LEAST_FULL = 0.96, 0.8, 0.6
"""What fills the type area has these shares of it, and the last of its sheet's height."""
DRIFT = 0.05
"""How far the edges of a sheet can be out, as a share of it."""
LEAST_MARGIN = 0.08
"""Of the lines' length, for photos that show none of the book's own."""


class Leaf:
    """A page on its way to its place."""

    def __init__(self, page: EncodedPage) -> None:
        self.page, self.layout, whole = page, page.layout, (0, 0, *page.size)
        if not page.layout.sheet:  # It was not cleared.
            dpi = tuple(np.divide(page.size, page.content_size) * POINTS_PER_INCH)
            self.layout = page.layout._replace(sheet=whole, content=whole, dpi=dpi)
        self.scale = np.divide(POINTS_PER_INCH, self.layout.dpi)
        """Points for each pixel, across and down."""
        self.origin = np.reshape(self.layout.sheet, (2, 2)).mean(axis=0)
        """The pixel that comes to lie at the same place on every page."""
        self.is_sideways, self.turns = False, 0

    def box(self, bounds: Bounds) -> FloatArray:
        return np.asarray((np.reshape(bounds, (2, 2)) - self.origin) * self.scale)

    @property
    def sheet(self) -> FloatArray:
        return self.box(self.layout.sheet)

    @property
    def block(self) -> FloatArray:
        return self.box(self.layout.block or self.layout.content)

    @property
    def content(self) -> FloatArray:
        return self.box(self.layout.content or self.layout.sheet)

    @property
    def is_centred(self) -> bool:
        """Whether it has no place in the type area."""
        return bool(
            self.is_sideways or self.turns or self.layout.is_picture or not self.layout.content
        )

    def upright(self, size: Array) -> Array:
        """A size of its own as the book has it, or the other way."""
        return size[::-1] if self.is_sideways else size


def placed_together(
    pages: list[EncodedPage], margin: Length | None, paper: Paper | None
) -> list[EncodedPage]:
    """The pages with a new `dpi`, `paper`, `offset` and `turns`."""
    leaves = list(map(Leaf, pages))
    _orient(leaves)
    texts = _scale_to_full_lines(leaves)
    sheet = np.median([it.upright(_size(it.sheet)) for it in texts or leaves], axis=0)
    if texts:
        _align([it for it in leaves if not it.is_centred], texts, sheet)
    usual = [it for it in leaves if (it.upright(_size(it.sheet)) < (1 + NEARLY) * sheet).all()]
    usual = [it for it in usual if it.layout.content and not it.layout.is_picture]
    area = _around([it.content for it in texts or usual if not it.is_centred] or [_centred(sheet)])
    if texts:
        area[:, 0] = _centred(2 * abs(area).max(axis=0))[:, 0]
    white = 0.0
    if margin:
        white = POINTS_PER_INCH * margin.inches(
            POINTS_PER_INCH / np.median([it.scale for it in leaves])
        )
        needed = np.max([_size(area), *(it.upright(_size(it.content)) for it in usual)], axis=0)
        room = area.mean(axis=0) + _centred(needed)
    else:
        room = _own_page(area, sheet, texts)
    size, zoom = _size(room) + 2 * white, 1.0
    if paper:
        size = (
            np.array(paper[::-1] if sheet[0] > sheet[1] else paper) * POINTS_PER_INCH / MM_PER_INCH
        )
        white = min(white, 0.45 * size.min())
        zoom = ((size - 2 * white) / _size(room)).min()
    return [_placed(it, room, size.round(2), zoom) for it in leaves]


def _orient(leaves: list[Leaf]) -> None:
    """Find the pages that lie on their side, and turn those in doubt as the nearest sure one."""
    slants = np.log([np.divide(*_size(it.sheet)) for it in leaves])
    has_lines = np.array([bool(it.layout.pitch) for it in leaves])
    is_wide = np.median(slants[has_lines] if has_lines.any() else slants) > 0
    for leaf, slant in zip(leaves, -slants if is_wide else slants, strict=True):
        leaf.is_sideways = slant > NEARLY
    sure = {
        number: it.page.facts["rotation"]
        for number, it in enumerate(leaves)
        if "rotation" in it.page.facts and not (it.layout.turn_in_doubt or it.is_sideways)
    }
    for number, leaf in enumerate(leaves):
        if leaf.layout.turn_in_doubt and sure:
            turns = sure[min(sure, key=lambda other: abs(other - number))] // 90
            leaf.turns = turns if turns % 2 == leaf.is_sideways else 0


def _scale_to_full_lines(leaves: list[Leaf]) -> list[Leaf]:
    """Give all print one size. Returns the pages that have the book's full lines."""
    texts = [it for it in leaves if it.layout.pitch and not it.is_centred]
    if not texts:
        return []
    lengths = np.array([_size(it.block)[0] for it in texts])
    pitches = np.array([it.layout.pitch * it.scale[1] for it in texts])
    widths = np.array([_size(it.sheet)[0] for it in texts])
    has_pitch = abs(_against_median(lengths / pitches) - 1) < BY_PITCH
    is_full = has_pitch | (abs(_against_median(lengths / widths) - 1) < BY_SHEET)
    if is_full.mean() <= 0.5:  # Verse, or pages of several books.
        return []
    across = np.median(lengths[is_full]) / lengths
    # The pitch mends what the corners got wrong of a page's shape.
    down = across * np.where(has_pitch, _against_median(lengths / pitches), 1)
    for number in np.flatnonzero(is_full):
        texts[number].scale *= across[number], down[number]
    texts = [it for it, chosen in zip(texts, is_full, strict=True) if chosen]
    area, full = np.median([_size(it.sheet).prod() for it in texts]), set(texts)
    for leaf in leaves:
        if leaf.layout.shape and leaf not in full:
            leaf.scale *= np.sqrt(area / _size(leaf.sheet).prod())
    return texts


def _align(leaves: list[Leaf], texts: list[Leaf], sheet: Array) -> None:
    """Move each origin to the middle of the type area's top."""
    width, height = np.percentile([_size(it.block) for it in texts], 75, axis=0, method="higher")
    least = max(FULL_HEIGHT * height, LEAST_FULL * sheet[1])
    tops = [it.block[0, 1] for it in texts if _size(it.block)[1] > least]
    top = np.median(tops) if tops else min(it.block[0, 1] for it in texts)
    sides = {it.page.facts.get("part") for it in texts}
    middles = {
        side: np.median(
            [it.block[:, 0].mean() for it in texts if it.page.facts.get("part") == side]
        )
        for side in sides
    }
    full = set(texts)
    for leaf in leaves:
        block = leaf.block if leaf in full else leaf.content
        (own_width, own_height), own_middle = _size(block), block[:, 0].mean()
        x = middles.get(leaf.page.facts.get("part"), 0)
        if own_width > FULL_WIDTH * width or abs(own_middle - x) < DRIFT * sheet[0]:
            x = own_middle
        # It starts at the top of the type area, or ends at its foot, or else keeps its place.
        y = min(block[0, 1], block[1, 1] - height, key=lambda end: abs(end - top))
        if own_height > least:
            y = block[0, 1]
        elif abs(y - top) > DRIFT * sheet[1]:
            y = top
        leaf.origin += (x, y) / leaf.scale


def _own_page(area: Array, sheet: Array, texts: list[Leaf]) -> FloatArray:
    """The box of the book's usual sheet, grown to hold the area and to leave some margin."""
    if not texts:
        return _around([area, _centred(sheet)])
    block = np.median([it.block for it in texts], axis=0)
    block[:, 1] = 0, np.percentile([it.block[1, 1] for it in texts], 75, method="higher")
    page = np.median([it.sheet for it in texts], axis=0)
    page[:, 0] = _centred(sheet)[:, 0]
    return _around([area, page, block + _centred(np.full(2, 2 * LEAST_MARGIN * _size(block)[0]))])


def _placed(leaf: Leaf, room: Array, paper: Array, zoom: float) -> EncodedPage:
    """`room` is where content may lie. Times `zoom`, it is in the middle of the paper."""
    size, paper = leaf.upright(_size(room)) * zoom, leaf.upright(paper)
    if leaf.layout.is_picture:
        leaf.scale *= (paper / _size(leaf.content)).min()
    else:
        leaf.scale *= min(zoom, *(size / _size(leaf.content)))
    shift = -leaf.content.mean(axis=0)
    if not leaf.is_centred:
        low, high = _centred(size) - leaf.content
        shift = np.clip(-room.mean(axis=0) * zoom, low, high)
    (left, _), (_, bottom) = leaf.box((0, 0, *leaf.page.size)) + shift + paper / 2
    across, down = (POINTS_PER_INCH / leaf.scale).round(4).tolist()
    return replace(
        leaf.page,
        dpi=(across, down),
        paper=(float(paper[0]), float(paper[1])),
        offset=(round(float(left), 3), round(float(paper[1] - bottom), 3)),
        turns=leaf.turns,
        facts=_turned(leaf.page.facts, leaf.turns) if leaf.turns else leaf.page.facts,
    )


def _turned(facts: dict[str, Any], turns: int) -> dict[str, Any]:
    facts = facts | {"rotation": 90 * turns}
    if corners := facts.get("corners"):
        facts["corners"] = corners[-turns:] + corners[:-turns]
    return facts


def _against_median(values: Array) -> FloatArray:
    return np.asarray(values / np.median(values))


def _size(box: Array) -> FloatArray:
    return np.asarray(box[1] - box[0])


def _centred(size: Array) -> FloatArray:
    return np.array([-size / 2, size / 2])


def _around(boxes: list[Array]) -> FloatArray:
    return np.array([np.min(boxes, axis=(0, 1)), np.max(boxes, axis=(0, 1))])
