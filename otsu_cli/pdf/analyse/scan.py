"""Find a page's scan: an image, or a set of strips or layers, that covers most of it."""

import math
from dataclasses import dataclass
from itertools import dropwhile, groupby, takewhile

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


@dataclass(frozen=True)
class Scan:
    parts: list[DrawnImage]
    frame: Matrix
    """From the unit square to the page, for one picture of them all."""
    size: tuple[int, int]
    """That picture's pixels, as fine as the finest part's."""
    place: Place
    """Where it can be drawn in their stead."""
    is_alone: bool
    """Whether the page has nothing else, seen or not."""

    @property
    def is_bilevel(self) -> bool:
        images = [each for part in self.parts for each in (part.image, *masks_of(part.image))]
        return all(bits_of(image) == 1 for image in images)


def find_scan(contents: Contents, unit: float) -> Scan | None:
    """The topmost, if the page has several. `unit` is the page's, in points."""
    if not contents.is_whole:
        return None
    runs = [
        [each for each in run if isinstance(each, DrawnImage)]
        for layers, run in groupby(contents.drawn, key=_layers_if_plain)
        if layers is not None
    ]
    scans = (_scan_of(_parts_among(run, contents, unit), contents, unit) for run in runs[::-1])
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
        is_cut_out = any(map(is_stencil, [each.image, *masks_of(each.image)]))
        return is_large(each) or (is_cut_out and each.density * 72 / unit <= FINEST_PATCH)

    parts = list(takewhile(is_part, dropwhile(lambda each: not is_large(each), run)))
    fitting = takewhile(lambda each: _can_join(each, parts[0]), parts)
    return list(fitting) or parts[:1]


def _step(picture: DrawnImage) -> int:
    """Its resolution, in steps of 2%: the strips of one scan have the same."""
    return round(math.log(max(picture.density, 1e-9), 1.02))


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
    if share <= MOST or (under and not is_opaque) or not min(size):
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
    """White letters would be lost on a picture that turns white, so they make the page typeset."""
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
    """Each strip may have a clip of its own, and the whole picture must not get that."""
    first = parts[0]
    for place in first.place, *first.openings[::-1]:
        state = place.state
        is_free = state.is_opaque and state.matrix_has_area and place.layers == first.place.layers
        if len(parts) == 1 or (is_free and state.clip.covers(seen) and not state.is_shaped):
            return place
    return None
