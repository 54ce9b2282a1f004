"""Find the photographs and shaded drawings on a page. Sizes are the overview's pixels.

A rectangle that is partly picture is taken whole; for any other shape, both views must agree.
"""

import cv2
import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.regions import Regions
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.network import EVEN, PER_LOGIT, SURE, ScoreMaps
from otsu_cli.methods.auto.overview import Overview, stretched

LEAST_AREA = 480
SHARE, RECTANGLE_SHARE = 0.25, 0.12
"""The network is sure of so much of a picture, and takes so much of a rectangle for one."""
LEAST_DEVIATION = 4
"""The σ of a picture's greys. What varies less is a panel or a tint."""
OFF_PAPER = 0.88
"""A rectangle is darker than this share of the paper around it..."""
LEAST_FILL, LEAST_HULL = 0.65, 0.92
"""...in this share of its area, and the convex hull of that part covers this share."""
MOST_WRITING = 0.2
"""With more writing, it is a panel or a tinted sheet that has a picture on it."""
WRITING_CONTRAST = 24
"""Greys. The network takes a picture's even dark parts for ink too."""


def rectangles_of(overview: Overview) -> BoolArray:
    """Those that stand out from the paper, and are partly picture."""
    found = np.zeros_like(overview.grey)
    for paper in overview.paper, overview.sheet:  # The second is for bleeds.
        dark = _off_paper(overview, paper).view(np.uint8)
        for outline in cv2.findContours(dark, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
            hull, area = cv2.convexHull(outline), np.prod(cv2.minAreaRect(outline)[1])
            # The sign leaves out holes, whose outlines run the other way round.
            is_full = -cv2.contourArea(outline, oriented=True) > LEAST_FILL * area
            is_full &= cv2.contourArea(hull) > LEAST_HULL * area
            if is_full and LEAST_AREA < area < 0.95 * dark.size:
                own = cv2.fillConvexPoly(np.zeros_like(dark), hull, (1,)).view(bool)
                marked = own & (stretched(overview.scores.picture, own.shape) >= EVEN)
                if marked.sum() > RECTANGLE_SHARE * own.sum() and _has_tones(
                    overview, marked & filters.erode(own, 9)
                ):
                    found[own] = 1
    return found.view(bool)


def find_pictures(
    overview: Overview, near: ScoreMaps, inputs: Inputs, panels: BoolArray
) -> BoolArray | None:
    """The cells of the page's pictures, but for the writing on them; None if it has none."""
    small = overview.grey.shape
    shapes, rectangles = _agreed_shapes(overview, near), rectangles_of(overview)
    if not (shapes.any() or rectangles.any()):
        return None
    blocks = Regions.of(_off_paper(overview, overview.paper))
    blocks = Regions.of(rectangles | blocks.paint(blocks.mean(blocks.at(shapes)) > SHARE))
    writing = _writing(near, inputs)
    whole = blocks.paint(blocks.mean(blocks.at(stretched(writing, small))) < MOST_WRITING)
    found = stretched(filters.dilate(whole | shapes, 3), writing.shape) & ~writing
    regions = Regions.of(found)
    found = regions.paint(regions.mean(regions.at(panels[::2, ::2])) < 0.5)
    return found if found.any() else None


def _off_paper(overview: Overview, paper: ByteArray | float) -> BoolArray:
    return filters.opening(overview.smooth < OFF_PAPER * paper, 5)


def _has_tones(overview: Overview, region: BoolArray) -> bool:
    """Whether its greys vary. A long strip is a gutter's shadow, or the edge of a lid."""
    if not region.any() or overview.grey[region].std() < LEAST_DEVIATION:
        return False
    slopes = abs(np.array(np.gradient(overview.smooth.astype(np.float32))))[:, region].mean(axis=1)
    extents = [int(region.any(axis).sum()) for axis in (1, 0)]
    is_shadow = slopes[np.argmax(extents)] < 0.3 * max(slopes)
    return bool(max(extents) < (5 if is_shadow else 12) * min(extents))


def _agreed_shapes(overview: Overview, near: ScoreMaps) -> BoolArray:
    """What both views take for a picture, with the smooth parts that lie within it."""
    found = np.zeros_like(overview.grey)
    if np.mean(near.picture >= EVEN) * found.size < SHARE * LEAST_AREA:
        return found.view(bool)
    both = stretched(overview.with_near("picture", near), found.shape)
    regions = Regions.of(both >= EVEN)
    needed = np.where(regions.enclosed() & (regions.areas > 0.01 * found.size), 1.5, 3)
    sure = regions.mean(regions.at(both) >= EVEN + PER_LOGIT * needed[regions.owners])
    on_desk = regions.mean(regions.at(stretched(overview.desk(near), found.shape)))
    for number in np.flatnonzero((regions.areas >= LEAST_AREA) & (sure > SHARE) & (on_desk < 0.3)):
        own = regions.paint(np.arange(regions.count) == number)
        if _has_tones(overview, filters.erode(own, 9)):
            for axis in 0, 1:  # Whatever has the picture on two opposite sides.
                after = np.flip(np.maximum.accumulate(np.flip(own, axis), axis), axis)
                found |= np.maximum.accumulate(own, axis) & after
    return found.view(bool)


def _writing(near: ScoreMaps, inputs: Inputs) -> BoolArray:
    """The cells around marks that form words, and do not look like parts of a picture."""
    ink, light = (resize.pool(each, 2, np.maximum) >= SURE for each in (near.ink, near.light))
    around = filters.dilate(ink & (inputs.contrasts()[0] >= WRITING_CONTRAST) | light, 5)
    words = Regions.of(around & (near.picture < EVEN))
    _, _, height, width = words.boxes()
    is_long = np.maximum(height, width) > 2 * np.minimum(height, width)
    limit = EVEN - PER_LOGIT * np.where(is_long & (words.areas > 100), 1.5, 3.5)
    return words.paint(words.mean(words.at(near.picture)) < limit)
