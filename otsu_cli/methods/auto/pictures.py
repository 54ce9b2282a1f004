"""Find the photographs and shaded drawings on a page.

Close up, a sky is like a shadow. So the network also looks at an overview of the page, where it
sees a picture whole. A rectangle that is partly picture is taken whole; for any other shape, both
views must agree.
"""

from functools import cached_property

import cv2
import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.regions import Labels
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.margins import bend_round_the_sheet, sheet_grey
from otsu_cli.methods.auto.network import EVEN, PER_LOGIT, SURE, ScoreMaps, score_page
from otsu_cli.methods.auto.solids import paper_around
from otsu_cli.methods.auto.strokes import LEAST_WINDOW

OVERVIEW_PIXELS = 300_000
POSSIBLE, LIKELY, CERTAIN = (EVEN + int(logits * PER_LOGIT) for logits in (0, 1.5, 3))
SHARE = 0.25
"""So much of a picture is likely one; or certainly, if it is like a desk or a blot."""
LEAST_CELLS = 120
"""Of the overview."""
BLOT = 0.01
"""The share of the page that a blot or a seal can have."""
LEAST_DEVIATION = 4
"""The σ of a picture's greys. What varies less is a panel or a tint."""
LEAST_DETAIL = 0.6
"""The mean difference of a cell from its neighbours. A small patch that is smoother is a shadow."""
STRIP, ALONG_SHARE = 5, 0.3
"""A gutter's shadow is so many times as long as wide, and its slope along it is under this share of
its slope across."""
DESK = 0.75
"""What is darker than this share of the sheet, and bends round it, is the desk."""

OFF_PAPER = 0.88
"""A rectangle is darker than this share of the paper around it..."""
LEAST_FILL, LEAST_HULL = 0.65, 0.92
"""...in this share of its area, and the convex hull of that part covers this share."""
RECTANGLE_SHARE = 0.12
"""So much of it is possibly a picture, and..."""
MOST_WRITING = 0.2
"""...no more is writing, or it is a panel or a tinted sheet that has a picture on it."""

WRITING_UNDER, LIKELY_WRITING, SURELY_WRITING = (EVEN - int(x * PER_LOGIT) for x in (0.5, 1.5, 3.5))
"""Picture scores: of each cell of some writing, and their mean."""
WORD_CELLS, WIDE_SHARE = 100, 0.15
"""What is only likely writing must be so large, and in this share wider than a single line."""
PARAGRAPH_SIDE = 60
"""It must also be twice as long as it is high, or else longer than this."""
WRITING_CONTRAST = 24
"""Greys. The network takes a picture's even dark parts for ink too."""


class Overview:
    """The page at a small size. Most pages have no picture, so the network runs only on demand."""

    def __init__(self, grey: ByteArray, colour: ByteArray | None) -> None:
        self._factor = resize.factor_for(grey, OVERVIEW_PIXELS)
        self.grey, self._colour = resize.shrink(grey, self._factor), colour

    @cached_property
    def picture(self) -> ByteArray:
        """Each cell's score for being in a picture."""
        colour = None if self._colour is None else resize.shrink(self._colour, 2 * self._factor)
        return score_page(Inputs.of(self.grey, colour, LEAST_WINDOW)).picture

    @cached_property
    def rectangles(self) -> BoolArray:
        """The pixels of the rectangles that stand out from the paper, and are partly picture."""
        found, smooth = np.zeros_like(self.grey), filters.close(self.grey, 3)
        for paper in paper_around(smooth), sheet_grey(smooth):  # The second is for bleeds.
            dark = filters.dilate(filters.erode(smooth < OFF_PAPER * paper, 5), 5).view(np.uint8)
            for outline in cv2.findContours(dark, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
                hull, area = cv2.convexHull(outline), np.prod(cv2.minAreaRect(outline)[1])
                if (
                    4 * LEAST_CELLS < area < 0.95 * dark.size
                    # The sign leaves out holes, whose outlines run the other way round.
                    and -cv2.contourArea(outline, oriented=True) > LEAST_FILL * area
                    and cv2.contourArea(hull) > LEAST_HULL * area
                ):
                    own = cv2.fillConvexPoly(np.zeros_like(dark), hull, (1,)).view(bool)
                    if self._is_picture(own):
                        found[own] = 1
        return found.view(bool)

    def _is_picture(self, region: BoolArray) -> bool:
        interior, grey = filters.erode(region, 9)[::2, ::2], self.grey[::2, ::2]
        if not interior.any() or grey[interior].std() < LEAST_DEVIATION:
            return False
        marked = self.picture >= POSSIBLE
        tones = grey[interior & marked]  # A panel's bare part can be marked, and its letters vary.
        is_enough = marked[region[::2, ::2]].mean() > RECTANGLE_SHARE
        return bool(is_enough and tones.size and tones.std() >= LEAST_DEVIATION)


def find_pictures(
    overview: Overview, near: ScoreMaps, inputs: Inputs, shape: tuple[int, ...]
) -> BoolArray | None:
    """The pixels of the page's pictures, but for the writing on them; None if it has none."""
    small = overview.grey.shape
    shapes, rectangles = _agreed_shapes(overview, near.picture), overview.rectangles
    if not (shapes.any() or rectangles.any()):
        return None
    writing = _writing(near, inputs)
    sure = writing & (near.picture < SURELY_WRITING)
    blocks = rectangles | _blocks_around(_resized(shapes, small), overview.grey)
    regions, inside = Labels(blocks), np.flatnonzero(blocks)
    written = regions.total(inside, _resized(sure, small).take(inside))
    whole = (written < MOST_WRITING * regions.total(inside))[regions.labels]
    found = filters.dilate(whole, 3) | _resized(filters.dilate(shapes, 3), small)
    found &= ~_gutter_shadows(found, overview.grey)
    return _resized(found, shape) & ~_resized(writing, shape) if found.any() else None


def _agreed_shapes(overview: Overview, near: ByteArray) -> BoolArray:
    """The overview's cells that both views take for a picture."""
    grey = resize.shrink(overview.grey, 2)
    near = np.asarray(cv2.resize(near, grey.shape[::-1], interpolation=cv2.INTER_AREA), np.uint8)
    if np.count_nonzero(near >= POSSIBLE) < SHARE * LEAST_CELLS:
        return np.zeros(grey.shape, bool)
    both = (overview.picture.astype(np.uint16) + near) // 2
    regions = Labels(both >= POSSIBLE)
    inside = np.flatnonzero(regions.mask)
    area = regions.total(inside)
    needed = np.where(regions.enclosed() & (area > BLOT * both.size), LIKELY, CERTAIN)
    sure = regions.total(inside, both.take(inside) >= needed[regions.labels.take(inside)])
    keep = (area >= LEAST_CELLS) & (sure > SHARE * area) & _have_tones(regions, grey)
    dark = Labels(filters.erode(filters.close(grey, 3) < DESK * sheet_grey(grey), 3))
    on_desk = (dark.mask & bend_round_the_sheet(dark)[dark.labels]).take(inside)
    keep &= regions.total(inside, on_desk) < area / 2
    return _completed((keep & ~bend_round_the_sheet(regions))[regions.labels])


def _blocks_around(shapes: BoolArray, grey: ByteArray) -> BoolArray:
    """The areas within the page that stand out from the paper, and are largely these shapes."""
    smooth = filters.close(grey, 3)
    dark = filters.dilate(filters.erode(smooth < OFF_PAPER * paper_around(smooth), 5), 5)
    regions, inside = Labels(dark), np.flatnonzero(dark)
    largely = regions.total(inside, shapes.take(inside)) > SHARE * regions.total(inside)
    return np.asarray(largely[regions.labels])


def _gutter_shadows(found: BoolArray, grey: ByteArray) -> BoolArray:
    """The long strips among these regions whose greys change only across them."""
    regions, shadows = Labels(found), np.zeros_like(found)
    for number, box in enumerate(regions.boxes(), 1):
        own = regions.labels[box] == number
        interior = own & filters.erode(found, 9)[box]
        if max(own.shape) > STRIP * min(own.shape) > STRIP and interior.any():
            slopes = np.array(np.gradient(filters.soften(grey[box], 2).astype(np.float32)))
            down, right = (abs(slope[interior]).mean() for slope in slopes)
            along, across = (down, right) if len(own) == max(own.shape) else (right, down)
            shadows[box] |= own & (along < ALONG_SHARE * across)
    return shadows


def _writing(near: ScoreMaps, inputs: Inputs) -> BoolArray:
    """The cells around marks that form words, and do not look like parts of a picture."""
    ink, light = (resize.pool(each, 2, np.maximum) >= SURE for each in (near.ink, near.light))
    ink &= inputs.contrasts()[0] >= WRITING_CONTRAST
    around = filters.dilate(ink | light, 5)
    words = Labels(around & (near.picture < WRITING_UNDER))
    inside = np.flatnonzero(words.mask)
    area = words.total(inside)
    mean = words.total(inside, near.picture.take(inside)) / area.clip(1)
    wide = words.total(inside, filters.erode(around, 7).take(inside)) > WIDE_SHARE * area
    sides = np.array([(1, 1), *(words.labels[box].shape for box in words.boxes())])
    long = sides.max(axis=1) > np.minimum(2 * sides.min(axis=1), PARAGRAPH_SIDE)
    keep = (mean < SURELY_WRITING) | (mean < LIKELY_WRITING) & wide & long & (area > WORD_CELLS)
    return np.asarray(words.mask & keep[words.labels])


def _have_tones(regions: Labels, grey: ByteArray) -> BoolArray:
    # Their rims are left out, which may lie on the paper.
    interiors = np.flatnonzero(filters.erode(regions.mask, 5))
    greys, area = grey.take(interiors).astype(float), regions.total(interiors).clip(1)
    mean, mean_square = (regions.total(interiors, each) / area for each in (greys, greys**2))
    detail = np.abs(grey - filters.local_mean(grey, 3)).take(interiors)
    is_shadow = (regions.total(interiors, detail) < LEAST_DETAIL * area) & (
        area < BLOT * 3 * grey.size
    )
    return np.asarray((mean_square - mean**2 >= LEAST_DEVIATION**2) & ~is_shadow)


def _completed(mask: BoolArray) -> BoolArray:
    """Give each picture its smooth parts: whatever has the picture on two opposite sides."""
    regions, whole = Labels(mask), np.zeros_like(mask)
    for number, box in enumerate(regions.boxes(), 1):
        own = regions.labels[box] == number
        for axis in 0, 1:
            before = np.maximum.accumulate(own, axis)
            whole[box] |= before & np.flip(np.maximum.accumulate(np.flip(own, axis), axis), axis)
    return whole


def _resized(mask: BoolArray, shape: tuple[int, ...]) -> BoolArray:
    return np.asarray(cv2.resize(mask * np.uint8(255), shape[::-1]) > 127)
