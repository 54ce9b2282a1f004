"""Find a page's scan: an image, or a set of strips or layers, that covers most of it."""

import math
from dataclasses import dataclass
from itertools import dropwhile, groupby, takewhile

import numpy as np
from pikepdf import Matrix

from otsu_cli.pdf.analyse.contents import MUCH, Contents, DrawnImage, Place
from otsu_cli.pdf.analyse.graphics import Mark
from otsu_cli.pdf.geometry import UNIT_SQUARE, Box, is_sideways
from otsu_cli.pdf.images import bits_of, finest_size, has_holes, is_stencil, masks_of

MOST = 0.5
"""Of its page, a scan covers more than this share."""
MOST_BESIDE_TEXT = 0.75
"""And more than this where text is seen too: a photograph has a caption."""
STAMPED_LETTERS = 300
"""A header, a footer or a stamp has no more. With more, the page is typeset."""
COARSEST_UNDER_TEXT, FINEST_PATCH = 95, 610
"""In dpi. What is coarser is a backdrop, and a small stencil that is finer is no layer."""
FINER_LAYER = 1.4
"""A layer of text with a soft mask is at least this much finer than the paper under it."""


@dataclass(frozen=True)
class Scan:
    parts: list[DrawnImage]
    frame: Matrix
    """From the unit square to the page, for one image of them all."""
    size: tuple[int, int]
    """That image's pixels, as fine as the finest part's."""
    place: Place
    """Where it can be drawn in their stead."""
    is_alone: bool
    """Whether the page has nothing else, seen or not."""

    @property
    def is_bilevel(self) -> bool:
        images = [each for part in self.parts for each in (part.image, *masks_of(part.image))]
        return all(bits_of(image) == 1 for image in images)


def find_scan(contents: Contents, unit: float, *, overlays: bool = True) -> Scan | None:
    """The topmost, if the page has several. `unit` is the page's, in points.

    Without `overlays` it ends before the first image that lies over its others.
    """
    if not contents.is_whole:
        return None
    runs = [
        [each for each in run if isinstance(each, DrawnImage)]
        for layers, run in groupby(contents.drawn, key=_layers_if_plain)
        if layers is not None
    ]
    found = (_parts_among(run, contents, unit) for run in runs[::-1])
    scans = (_scan_of(each if overlays else base_of(each), contents, unit) for each in found)
    return next(filter(None, scans), None)


def _layers_if_plain(item: DrawnImage | Mark) -> object:
    """The same for images that could be one; None for anything that could not be in a scan."""
    if isinstance(item, Mark) or not item.state.is_opaque:
        return None
    return None if is_stencil(item.image) and not item.state.fill.values else item.place.layers


def _parts_among(run: list[DrawnImage], contents: Contents, unit: float) -> list[DrawnImage]:
    """A logo or a signature that was put on a scan stays what it is."""
    shares: dict[int, float] = {}
    for each in run:
        shares[_step(each)] = shares.get(_step(each), 0) + contents.share([each])

    def is_large(each: DrawnImage) -> bool:
        return sum(shares.get(_step(each) + near, 0) for near in (-1, 0, 1)) >= MUCH

    def is_part(each: DrawnImage) -> bool:
        masks = masks_of(each.image) if has_holes(each.image) else []
        if any(bits_of(mask) > 1 for mask in masks):  # Translucent, unless it is a layer of text.
            return is_large(each) and each.density >= FINER_LAYER * first.density
        if masks or is_stencil(each.image):
            return is_large(each) or each.density * 72 / unit <= FINEST_PATCH
        is_piece = any(_is_in_line(each.seen, other.seen) for other in run if other is not each)
        return is_large(each) and (is_piece or contents.share([each]) >= MUCH)

    if not (run := list(dropwhile(lambda each: not is_large(each), run))):
        return []
    first = run[0]
    if not _can_join(first, first):
        return [first]
    return [first, *takewhile(lambda each: is_part(each) and _can_join(each, first), run[1:])]


def _is_in_line(one: Box, other: Box) -> bool:
    """Whether they are strips or tiles: beside each other, with the same rows or columns."""
    both, whole = one & other, one | other
    is_aligned = both.width > 0.98 * whole.width or both.height > 0.98 * whole.height
    return is_aligned and both.area <= MUCH * min(one.area, other.area)


def base_of(parts: list[DrawnImage]) -> list[DrawnImage]:
    """The parts before the first one that lies over another."""
    boxes = np.array([part.seen for part in parts]).reshape(-1, 4)  # A scan may have 1000 strips.
    areas = (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
    for at, box in enumerate(boxes):
        sides = np.minimum(boxes[:at, 2:], box[2:]) - np.maximum(boxes[:at, :2], box[:2])
        if (sides.clip(0).prod(axis=1) > MUCH * np.minimum(areas[:at], areas[at])).any():
            return parts[:at]
    return parts


def _step(image: DrawnImage) -> int:
    """Its resolution, in steps of 2%: the strips of one scan have the same."""
    return round(math.log(max(image.density, 1e-9), 1.02))


def _can_join(part: DrawnImage, first: DrawnImage) -> bool:
    a, b, c, d, _, _ = map(abs, (part.state.matrix @ first.state.matrix.inverse()).shorthand)
    return not part.state.is_shaped and min(b + c, a + d) <= 1e-4 * max(b + c, a + d)


def _scan_of(parts: list[DrawnImage], contents: Contents, unit: float) -> Scan | None:
    if not parts:
        return None
    frame, size = _frame_of(parts)
    seen = Box.around([value for part in parts for value in part.seen])
    share = min(seen.area / contents.box.area, contents.share(parts))
    solid = [part for part in parts if not has_holes(part.image)]
    is_opaque = sum(part.seen.area for part in solid) >= 0.98 * seen.area
    start = contents.drawn.index(parts[0])
    under = [each for each in contents.drawn[:start] if not _is_paper(each)]
    over = contents.drawn[start + len(parts) :]
    hides_under = is_opaque and not parts[0].state.is_shaped
    if share <= MOST or (under and not hides_under) or not min(size):
        return None
    # Some OCR programs hide their text under the scan.
    beside = [each for each in under if isinstance(each, Mark) and not seen.holds(*each.origin)]
    text = [each for each in [*beside, *over] if isinstance(each, Mark) and each.kind == "text"]
    if text:
        is_fine = max(part.density for part in parts) * 72 / unit >= COARSEST_UNDER_TEXT
        if not (is_opaque and is_fine and share > MOST_BESIDE_TEXT and _is_stamped_on(text, seen)):
            return None
    place = _place_for(parts, seen)
    has_more = over or under or contents.has_text or contents.has_hidden
    return place and Scan(parts, frame, size, place, is_alone=not has_more)


def _is_paper(item: DrawnImage | Mark) -> bool:
    return isinstance(item, Mark) and item.kind == "white"


def _is_stamped_on(text: list[Mark], scan: Box) -> bool:
    """White letters would be lost on an image that turns white, so they make the page typeset."""
    solid = [each for each in text if each.state.is_opaque]
    is_white = any(each.state.fill.is_white and scan.holds(*each.origin) for each in solid)
    return not is_white and sum(each.letters for each in solid) <= STAMPED_LETTERS


def _frame_of(parts: list[DrawnImage]) -> tuple[Matrix, tuple[int, int]]:
    first = parts[0].state.matrix
    corners: list[float] = []
    across = down = 0.0
    for part in parts:
        matrix = part.state.matrix @ first.inverse()
        box = UNIT_SQUARE.under(matrix)
        columns, rows = finest_size(part.image)[:: -1 if is_sideways(matrix) else 1]
        across, down = max(across, columns / box.width), max(down, rows / box.height)
        corners += box
    whole = Box.around(corners)
    return whole.matrix @ first, (round(whole.width * across), round(whole.height * down))


def _place_for(parts: list[DrawnImage], seen: Box) -> Place | None:
    """Each strip may have a clip of its own, and the whole image must not get that."""
    first = parts[0]
    for place in first.place, *first.openings[::-1]:
        state = place.state
        is_free = state.is_opaque and state.matrix_has_area and place.layers == first.place.layers
        if len(parts) == 1 or (is_free and state.clip.covers(seen) and not state.is_shaped):
            return place
    return None
