"""Tells a page's photographs, panels and bars from its shadows, which are as wide and as dark.

Print has a sharp outline all round. Light changes softly, or along a line from edge to edge. All
is found on a small copy of the page whose writing is filled in. Its `colours` are logarithms, so a
step between two of them is the same in any light.
"""

import cv2
import numpy as np

from otsu_cli.core.arrays import BoolArray, FloatArray
from otsu_cli.imaging.filters import dilate, erode, local_range, opening
from otsu_cli.imaging.regions import Regions
from otsu_cli.imaging.resize import sample

LEAST_STEP, GRAINS = 0.015, 5
"""An edge's step is at least this, and so many times the usual one."""
SHARPNESS = 0.6
"""This share of an edge's change across seven pixels lies within the middle three."""
LEAST_PART, FACING_PAGE = 0.01, 0.25
"""Shares of the page: of a part that is judged by itself, and of one too large for a panel."""
FOLD, SHADOW = (0.2, 0.04), (1.9, 0.45)
"""The greatest step across each, and the most by which the steps of its channels differ."""
BOX_FILL = 0.8
"""A panel fills so much of the box around it."""
SHALLOWEST, HOLLOW = 0.06, 0.15
"""A hollow is so much darker than its surroundings everywhere, and on average."""
BLURRED_INK = 0.45
"""A narrow one whose middle is so much darker needs no sharp outline."""
FRAME_FILL = 0.3
"""So much of a photograph is found, even if the rest is pale."""
ROUGHEST = 0.018
"""Half of the paper is nearer than this to the mean around it, even if it is crumpled."""
LIGHT_MARK, LIGHT_WRITING = 0.25, 0.001
"""Nothing is printed lighter than paper. So a ground is none if such a step covers this share."""


def find_paper(
    shown: FloatArray, colours: FloatArray, outside: BoolArray, pictures: BoolArray
) -> BoolArray:
    """Where only light and shadow lie behind the writing. Nowhere, on a cover or a picture.

    `shown` is the copy with its writing, as the logarithm of its greys. `pictures` are known ones.
    """
    edges, grey = _edges(colours), colours.mean(axis=2)
    rim = dilate(np.pad(outside, 1, constant_values=True), 13)[1:-1, 1:-1]
    parts = Regions.of(~(edges | outside | pictures), diagonal=False)
    if not parts.count:
        return np.zeros_like(outside)
    numbers = parts.paint(np.arange(1, parts.count + 1, dtype=np.int32)) - 1
    written = parts.mean(parts.at(shown < grey - 0.12)).clip(0, 0.02)
    likelihood = parts.areas * np.exp(4 * parts.mean(parts.at(grey))) * (0.01 + written)
    first, *others = np.argsort(-likelihood, kind="stable")
    paper, (_, _, heights, widths) = numbers == first, parts.boxes()
    is_box = (parts.areas > BOX_FILL * heights * widths) & (parts.areas < FACING_PAGE * paper.size)
    for number in (each for each in others if parts.areas[each] > LEAST_PART * paper.size):
        if _is_paper_too(part := numbers == number, paper, rim, colours, is_box[number]):
            paper |= part
    printed = opening(~paper & ~outside, 9) | _hollows(grey, edges, rim) | pictures
    paper = ~(dilate(_framed(printed, edges, rim), 3) | outside)
    return paper & (not _is_picture(shown, grey, paper & ~rim))


def _edges(colours: FloatArray) -> BoolArray:
    """The sharp ones, made wide enough to close small gaps, and the strong ones wider."""
    steps, changes = (
        np.maximum.reduce([local_range(each, side) for each in cv2.split(colours)])
        for side in (3, 7)
    )
    least = max(LEAST_STEP, GRAINS * float(np.median(sample(steps))))
    edges = (steps > least) & (steps > SHARPNESS * changes)
    return dilate(edges, 3) | dilate(edges & (steps > FOLD[0]), 7)


def _is_paper_too(
    part: BoolArray, paper: BoolArray, rim: BoolArray, colours: FloatArray, is_box: bool
) -> bool:
    """Whether it is a fold or a shadow's edge that parts it from the known paper."""
    near_paper = dilate(paper, 21)
    if not (near_paper & part).any() or not (part & rim).any():
        return False
    lit, own = colours[paper & dilate(part, 21)], colours[part & near_paper]
    step = np.median(lit, axis=0) - np.median(own, axis=0)
    deepest, most_tint = FOLD if is_box else SHADOW
    most_tint = min(most_tint, FOLD[0] + max(step.min(), 0))  # A shadow darkens every channel.
    outline = part & ~erode(part, 3) & ~rim
    adjoins = np.count_nonzero(outline & near_paper) >= np.count_nonzero(outline) / 2
    is_unlit = step.max() < deepest and np.ptp(step) < most_tint
    return bool(is_unlit and (adjoins or step.max() < FOLD[0]))


def _hollows(grey: FloatArray, edges: BoolArray, rim: BoolArray) -> BoolArray:
    """Dark areas whose outline is only mostly sharp, and bold strokes that are out of focus."""
    turned = (np.rot90(np.maximum.accumulate(np.rot90(grey, n)), -n) for n in range(4))
    depth = np.minimum.reduce(list(turned)) - grey
    hollows = Regions.of(is_dark := depth > SHALLOWEST)
    outline = hollows.at(is_dark & ~erode(is_dark, 3))
    is_sharp = hollows.mean(outline & hollows.at(edges)) > hollows.mean(outline) / 2
    is_narrow = hollows.mean(hollows.at(erode(depth > HOLLOW, 27))) == 0
    is_print = is_sharp & (hollows.mean(depths := hollows.at(depth)) > HOLLOW)
    is_print |= is_narrow & (hollows.mean(depths > BLURRED_INK) > 0.15)
    return hollows.paint(is_print & (hollows.mean(hollows.at(rim)) == 0))


def _framed(printed: BoolArray, edges: BoolArray, rim: BoolArray) -> BoolArray:
    """With all that lies between the edges which run on from it, as a sky fades into the paper."""
    whole = printed.copy()
    outlines = ((printed | edges) & ~rim).view(np.uint8)
    for outline in cv2.findContours(outlines, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        if (area := cv2.contourArea(hull := cv2.convexHull(outline))) > LEAST_PART * whole.size:
            inside = cv2.fillConvexPoly(np.zeros(whole.shape, np.uint8), hull, (1,)) > 0
            is_enclosed = not (dilate(rim, 3) & inside).any()
            if is_enclosed and np.count_nonzero(printed & inside) > FRAME_FILL * area:
                whole |= inside
    return whole


def _is_picture(shown: FloatArray, grey: FloatArray, paper: BoolArray) -> bool:
    """Whether what was taken for paper is too uneven for that, or has lighter writing on it."""
    if not paper.any():
        return False
    ground = cv2.medianBlur((grey * 40).astype(np.uint8), 51) / 40
    strokes = np.minimum(shown - ground, shown - opening(shown, 7)) > LIGHT_MARK
    strokes &= (
        shown > np.percentile(ground[paper], 90) + LIGHT_MARK / 2
    )  # Not just a gap in a shadow.
    strokes &= cv2.blur(paper.astype(np.float32), (51, 51)) > 0.2
    roughness = np.median(np.abs(grey - cv2.blur(grey, (15, 15)))[paper])
    roughest = ROUGHEST * min(1, 0.25 + paper.mean())  # A picture has some smooth parts too.
    return bool(roughness > roughest or strokes.mean() > LIGHT_WRITING)
