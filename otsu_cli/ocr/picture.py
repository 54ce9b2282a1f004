"""The picture that Tesseract gets. It has one threshold for a page, and looks for dark letters."""

import cv2
import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging.background import paper_grey
from otsu_cli.imaging.filters import dilate, erode, opening
from otsu_cli.imaging.inpaint import resized
from otsu_cli.imaging.light import WINDOW, Light, with_clearer_ink
from otsu_cli.imaging.regions import Regions
from otsu_cli.imaging.resize import repeat

BOX_GREYS = 130, 215
"""Dark boxes are sought first, as one may adjoin a paler one."""
BOX_PIXELS, WIDEST_STROKE, LEAST_BOX = 4_000_000, 11, 1000
"""They are sought on a copy of at most this size, and the other two are in its pixels."""
LEAST_ROOM, FEWEST_LETTERS, LEAST_CONTRAST = 0.2, 3, 40
"""A box is empty for this share, and has so many letters that are so much lighter."""
DARKEST_PANEL = 64
"""What is darker is not brightened, as that would bring out only noise."""
SPECK_GREY, SPECK_PIXELS, CELL, MOST_SPECKS = 180, 6, 32, 6
"""Print has far fewer such specks in a cell of this side."""
FEWEST_IN_TEXTURE = 8000
"""Tiny print can be as dense, but a page of it has fewer."""


def dark_on_white(grey: ByteArray, outside: BoolArray | None) -> ByteArray:
    """The page evenly lit, with all its writing dark and all that it stands on white."""
    light = Light(grey, outside)
    even = light.evened(grey)
    for level in BOX_GREYS:
        _invert_boxes(even, level)
    if light.printed.any():
        panels = paper_grey(resized(even, light.printed.shape), WINDOW)
        panels[~light.printed | (panels < DARKEST_PANEL)] = 255
        even = np.asarray(cv2.divide(even, resized(panels, even.shape), scale=255), np.uint8)
    even = with_clearer_ink(even, np.zeros_like(light.printed))  # Sharpened, typing reads worse.
    if outside is not None:
        even[outside] = 255
    return _without_texture(even)  # Tesseract can spend minutes on a textured desk.


def _invert_boxes(even: ByteArray, level: int) -> None:
    """Make light letters dark, in each area that is darker than `level` but for thin holes."""
    small = resized(even, np.divide(even.shape, max(1, (even.size / BOX_PIXELS) ** 0.5)))
    holes = Regions.of(is_light := small > level, diagonal=False)
    is_thin = holes.mean(holes.at(erode(is_light, 2 * WIDEST_STROKE + 1))) == 0
    boxes = Regions.of(opening(~is_light | holes.paint(is_thin & holes.enclosed()), WIDEST_STROKE))
    # A word in bold is such an area too, but has no room between its letters.
    has_room = boxes.mean(boxes.at(opening(~is_light, WIDEST_STROKE))) > LEAST_ROOM
    numbers, slices = boxes.paint(np.arange(1, boxes.count + 1, dtype=np.int32)), boxes.slices()
    for index in np.flatnonzero(has_room & (boxes.areas > LEAST_BOX)):
        inside = numbers[box := slices[index]] == index + 1
        if (table := _inversion(small[box], inside, level)) is not None:
            ends = zip(box, np.divide(even.shape, small.shape), strict=True)
            part = even[tuple(slice(round(it.start * n), round(it.stop * n)) for it, n in ends)]
            np.copyto(part, table[part], where=resized(inside.view(np.uint8), part.shape) > 0)


def _inversion(grey: ByteArray, inside: BoolArray, level: int) -> ByteArray | None:
    """New greys for an even ground with light letters: it gets white, and all else darker."""
    ground = float(np.median(grey[inside]))
    is_even = np.mean(np.abs(grey[inside] - ground) < LEAST_CONTRAST / 2) > 0.5
    letters = erode(inside, 7) & (grey > ground + LEAST_CONTRAST)
    if not is_even or ground > level - LEAST_CONTRAST / 2:
        return None
    if np.count_nonzero(Regions.of(letters).areas > SPECK_PIXELS) < FEWEST_LETTERS:
        return None
    darkest, lightest = min(0, ground - 4 * LEAST_CONTRAST), np.percentile(grey[letters], 90)
    greys = darkest, ground, ground + LEAST_CONTRAST / 2, lightest
    return np.interp(np.arange(256), greys, (0, 255, 255, 0)).astype(np.uint8)


def _without_texture(even: ByteArray) -> ByteArray:
    """Blurs where specks are dense, as on cloth or a dot screen, and leaves the rest as it is."""
    counts = np.zeros(np.floor_divide(even.shape, CELL) + 1, np.float32)
    for regions in Regions.of(even < SPECK_GREY), Regions.of(even >= SPECK_GREY):
        top, left, _, _ = (each[regions.areas <= SPECK_PIXELS] // CELL for each in regions.boxes())
        np.add.at(counts, (top, left), 1)
    dense = np.asarray(cv2.blur(counts, (3, 3)) > MOST_SPECKS)
    if counts[dense].sum() < FEWEST_IN_TEXTURE:
        return even
    textured = repeat(dilate(dense, 3), CELL, even.shape)
    smooth = cv2.GaussianBlur(even, (0, 0), 1.5)
    return np.where(textured, cv2.divide(smooth, paper_grey(smooth, CELL + 1), scale=255), even)
