"""What a result shows that is not its page's content. In doubt, a mark is content.

All such things come in from the page's rim: clips, fingers, a scanner's bars, the edges of other
leaves and the letters of the facing page.
"""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.geometry.text_block import full_lines, letter_size, lines_of
from otsu_cli.imaging.background import paper_grey
from otsu_cli.imaging.filters import close, dilate, erode, odd, opening
from otsu_cli.imaging.regions import Regions, reaching_edge, regions_touching

PIXELS = 1_500_000
"""Of the copy that is judged. Lengths here are in the height of its letters."""
AT_RIM, NEAR_RIM = 0.7, 4
"""How far from the rim a thing begins that touches it, and a leaf's edge ends."""
DARK, DARKEST_PAPER = 0.62, 0.25
"""As shares of the paper's grey: an object on it, and a shadow in which writing can be read."""
EVEN, CONTRAST = 0.75, 0.25
"""Writing's ground has at least that share of its lightest grey, and differs by this from it."""
FEWEST_LIGHT_MARKS = 8
"""Fewer may be the highlights of a clip."""
LARGE_PICTURE, PLAIN = 0.04, 0.06
"""An object with more of the page is a picture, unless its greys scatter by less of the paper's."""
THINNEST = 1 / 38, 1 / 12
"""An object hugs the rim, or is as thick as two strokes, within these shares of the page."""
BOX = 0.93
"""What fills more of its box was printed, if it is not plain."""
LONG, FRINGE = 10, 2
"""The least length of a thin bar, and how far an object's outline may lie from it."""
SLENDER = 8
"""The length over the width of a leaf's edge."""
WIDEST_STRIP, FEWEST_CUT_LINES = 0.2, 5
"""Of the facing page: its share of the width, and its lines that run out of the picture."""


def find_debris(
    ink: BoolArray, grey: ByteArray, pictures: BoolArray, padding: BoolArray, gutter: int
) -> tuple[BoolArray, bool]:
    """The pixels that should be white, and whether letters are among them.

    `gutter` is 1 or -1 for a half whose gutter is on the left or the right, and otherwise 0.
    """
    size, outside = letter_size(ink), reaching_edge(padding)
    objects = _objects(ink, grey, pictures, _depths(outside) <= AT_RIM * size, size)
    depths, marks = _depths(outside | objects) / size, ink & ~objects
    debris = _leaves(marks, depths, size)
    marks &= ~debris
    letters = np.zeros_like(ink)
    sides = [gutter] if gutter else [1, -1] if full_lines(marks, size) else []
    for side in (np.s_[:, ::step] for step in sides):
        letters[side] |= _facing_letters(marks[side], depths[side], size)
    if gutter:
        side = np.s_[:, ::gutter]
        debris[side] |= _binding(marks[side] & ~letters[side], depths[side], size)
    debris = dilate(debris | letters, 5) & ~dilate(marks & ~letters & ~debris, 3)
    return objects | debris, bool(letters.any())


def _depths(outside: BoolArray) -> Array:
    """How far each pixel is from the rim."""
    inside = np.pad(~outside, 1).view(np.uint8)
    return cv2.distanceTransform(inside, cv2.DIST_C, 3)[1:-1, 1:-1]


def _objects(
    ink: BoolArray, grey: ByteArray, pictures: BoolArray, rim: BoolArray, size: int
) -> BoolArray:
    """Dark things that are thicker than a stroke, reach the rim, and bear no writing."""
    ground, thick = paper_grey(grey, odd(size)), odd(size)
    paper = np.maximum(_paper_around(ground), 1)
    solid = opening(ink | pictures, thick) | (ground < DARK * paper)
    regions = Regions.of(regions_touching(close(solid, thick), rim))
    if not regions.count:
        return np.zeros_like(ink)
    dark = _writing(grey, size) & (ground > DARKEST_PAPER * paper)
    light, tones = _writing(~grey, size), grey / paper
    numbers, objects = regions.paint(np.arange(1, regions.count + 1)), np.zeros_like(ink)
    # Half of a stroke's pixels lie within a quarter of its width of the paper.
    inwards = _depths(~ink)[ink & ~pictures & (numbers == 0)]
    twice = 8 * np.median(inwards) if inwards.size else 0
    heaviest = odd(np.clip(twice, *np.multiply(THINNEST, ink.size**0.5)))
    for number, box in enumerate(regions.slices(), 1):
        own = numbers[box] == number
        is_bar = np.count_nonzero(own & rim[box]) > AT_RIM * size * max(*own.shape, LONG * size) / 2
        if not (is_bar or erode(np.pad(own & solid[box], 1), heaviest).any()):
            continue  # A heavy letter.
        if _is_printed(own, tones[box], light[box], dark[box], ink.size):
            continue
        if (dark[box] & erode(own, 3)).any():  # A shadow, of which only what came out solid goes.
            own &= opening(ink[box], thick) & ~dilate(dark[box], odd(3 * size))
        objects[box] |= own
    # With their ragged outlines, but not with the writing beside them.
    fringe = dilate(objects, odd(2 * FRINGE * size))
    kept = regions_touching(ink & ~objects, dark | ~fringe)
    outlines = dilate(objects, thick) | (fringe & dilate(ink, 3))
    objects |= outlines & ~dilate(kept, 3)
    return np.asarray(objects & ~dilate(_ends_of_lines(ink, objects, size), 3))


def _ends_of_lines(ink: BoolArray, objects: BoolArray, size: int) -> BoolArray:
    """Small marks that go on from a line. In a gutter's shadow, they lie on no even ground."""
    marks = Regions.of(ink)
    small = marks.paint(np.maximum(*marks.boxes()[2:]) < 2 * size)
    words = dilate(small, (odd(size / 3), odd(size)))
    return small & regions_touching(words, lines_of(ink & ~objects, size))


def _is_printed(own: BoolArray, tones: Array, light: BoolArray, dark: BoolArray, page: int) -> bool:
    """Whether a dark region is a picture, or a band or tab with writing on it."""
    gaps = Regions.of(~own, diagonal=False)
    is_letter = gaps.enclosed() & ~gaps.holding(dark) & (gaps.areas < LARGE_PICTURE * page)
    is_box = (own | gaps.paint(is_letter)).mean() > BOX
    marks = Regions.of(light & erode(own, 3)).count + 3 * np.count_nonzero(is_letter)
    if marks >= (1 if is_box else FEWEST_LIGHT_MARKS):
        return True
    is_plain = np.median(abs(tones[own] - np.median(tones[own]))) < PLAIN
    is_slender = max(own.shape) > SLENDER * min(own.shape)
    return not (is_plain or is_slender) and bool(is_box or own.sum() > LARGE_PICTURE * page)


def _paper_around(ground: ByteArray) -> Array:
    """The lightest ground within a tenth of the page."""
    small = cv2.resize(ground, (60, 60), interpolation=cv2.INTER_AREA)
    return cv2.resize(dilate(small, 13), ground.shape[::-1])


def _writing(grey: ByteArray, size: int) -> BoolArray:
    """Dark marks of a letter's size on an even ground."""
    ground = paper_grey(grey, odd(size))
    marks = Regions.of(grey < (1 - CONTRAST) * ground)
    is_even = erode(ground, odd(size)) > EVEN * dilate(ground, odd(size))
    _, _, height, width = marks.boxes()
    is_letter = (height > 0.6 * size) & (height < 4 * size) & (width < 12 * size)
    return marks.paint(is_letter & (marks.mean(marks.at(is_even)) > 0.9))


def _leaves(ink: BoolArray, depths: Array, size: int) -> BoolArray:
    """Lines and slivers along the rim, outside the text."""
    marks, text = Regions.of(ink), np.zeros_like(ink)
    (width, length), own = np.sort(marks.boxes()[2:], axis=0), marks.at(depths)
    letters = marks.paint(length < 2 * SLENDER * width) & (depths > 1)
    left, top, across, down = cv2.boundingRect(lines_of(letters, size).view(np.uint8))
    text[top : top + down, left : left + across] = True
    # For a straight line, this is how far it moves away from the rim.
    drift = 4 * size * marks.mean(abs(own - marks.mean(own)[marks.owners]))
    is_line = length > np.maximum(3 * size, SLENDER * drift)
    is_line &= marks.holding(depths < AT_RIM) | (length > SLENDER * width)  # Not a frame.
    is_line &= ~marks.holding(depths > NEAR_RIM) & (marks.mean(marks.at(text)) < 0.5)
    lines = marks.paint(is_line)
    lines = regions_touching(dilate(lines, odd(2 * size)), lines & (depths < 2 * AT_RIM)) & lines
    beside = dilate(ink & ~lines & (depths > 0.5), odd(2 * size))
    return np.asarray(lines | marks.paint(~marks.holding(beside | text)))


def _facing_letters(ink: BoolArray, depths: Array, size: int) -> BoolArray:
    """On the left: the short ends of lines that run out of the picture."""
    lines = Regions.of(dilate(ink, (odd(size / 2), odd(1.5 * size))))
    _, left, height, width = lines.boxes()
    strip = WIDEST_STRIP * ink.shape[1]
    is_there = (left < strip) & lines.holding(ink & (depths < 1.5))
    is_end = is_there & (left + width < strip) & (height < 3.5 * size)
    cut = np.count_nonzero(is_end & lines.holding(ink & (depths < 0.3)))
    ink_in = lines.areas * lines.mean(lines.at(ink))
    is_print = ink_in[is_end].sum() > 0.7 * ink_in[is_there & (left + width < strip)].sum()
    is_facing = is_print and cut >= FEWEST_CUT_LINES and is_end.sum() > 0.7 * is_there.sum()
    return np.asarray(ink & lines.paint(is_end & is_facing))


def _binding(ink: BoolArray, depths: Array, size: int) -> BoolArray:
    """On the left: thread and tears in the gutter, clear of a block of prose."""
    if not (lines := full_lines(ink, size)):
        return np.zeros_like(ink)
    groups = Regions.of(dilate(ink, gap := odd(size)))
    _, left, _, width = groups.boxes()
    is_there = (left + width < lines.left - size) & (width < gap + 1.5 * size)
    return np.asarray(ink & groups.paint(is_there & groups.holding(ink & (depths < 1.5))))
