"""Finds the sheet in a picture: its corners, and the outline of its paper."""

from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from otsu_cli.geometry import quadrilaterals
from otsu_cli.geometry.quadrilaterals import corners_between, filled
from otsu_cli.geometry.scene import Scene
from otsu_cli.geometry.sheet_edges import first_edge
from otsu_cli.geometry.surround import LIKELY, STRAY_MARKS, SURE, grown, is_end_of_paper
from otsu_cli.geometry.words import Words

SMALLEST = 0.03
"""The least share of the picture that a sheet has."""
MOST_DOUBT = 0.3
"""The paper that the network sees outside the sheet, over the sheet's area."""
RIM, FINGER_RIM = 0.003, 0.008
"""What is taken off inside the edge and around fingers, as shares of the picture's longer side."""
MARGIN = 0.012
"""What is left around writing that a bulge takes beyond the straight side."""


class FoundSheet(NamedTuple):
    corners: FloatArray
    outline: FloatArray
    cuts_writing: bool


def find_sheet(scene: Scene, part: ByteArray | None = None) -> FoundSheet | None:
    """None if nothing is around the sheet, and in doubt. `part` is 1 on a book's page."""
    part = np.ones_like(scene.paper) if part is None else part
    size, paper = scene.size, scene.paper * part
    contour = _largest_contour(paper // 128)
    area, seen = cv2.contourArea(contour), cv2.countNonZero(paper // 80)
    if area < SMALLEST * cv2.countNonZero(part) or seen > area * (1 + MOST_DOUBT):
        return None
    if (rough := quadrilaterals.best_quadrilateral(contour, size)) is None:
        return None
    words = scene.words.within(part & (scene.paper > SURE))
    region, writing, lines = part.copy(), words.mask(paper.shape), []
    for turn, side in enumerate(quadrilaterals.sides_of(rough)):
        edge = first_edge(scene.rgb, paper, writing, np.roll(rough, -turn, axis=0))
        if edge and is_end_of_paper(edge, scene, beyond := part & filled(edge.beyond, size)):
            region &= 1 - beyond
            lines.append(edge.line)
        else:
            lines.append(side if _is_gutter(side, paper, part) else None)
    if np.array_equal(region, part) or not region.any():
        return None
    sides = _all_sides(lines, _largest_contour(region)[:, 0] + 0.5)
    lost = words.within((scene.paper > LIKELY) > grown(region, MARGIN / 2))
    region = grown(region, -RIM) & (1 - _fingers(scene, words, region))
    if not region.any() or not quadrilaterals.is_clockwise(sides):
        return None
    if len(places := words.within(grown(region, -MARGIN / 2)).places):
        nearest = (places @ sides[:, :2].T + sides[:, 2]).min(axis=0)
        sides[:, 2] += np.where(nearest < 2, MARGIN * max(size) - nearest, 0)
    outline = cv2.approxPolyDP(_largest_contour(region), 0.8, closed=True)[::-1, 0]
    outline = np.where(outline == np.subtract(size, 1), size, outline + 0.5 * (outline > 0))
    return FoundSheet(corners_between(sides), outline, lost.count() > 0)


def _is_gutter(side: FloatArray, paper: Array, part: ByteArray) -> bool:
    """Whether a line runs along the cut between the page and the rest of the picture."""
    cut = cv2.moments(grown(1 - part, RIM) & (paper // 128))
    distance = side @ (cut["m10"], cut["m01"], cut["m00"])
    return bool(abs(distance) < MARGIN * max(part.shape) * cut["m00"])


def _all_sides(lines: list[FloatArray | None], region: Array) -> FloatArray:
    """A side that is not seen is made square to the others, and just clears the region."""
    known = {number: line for number, line in enumerate(lines) if line is not None}
    sides = []
    for number in range(4):
        opposite = (number + 2) % 4
        guides = [opposite] if opposite in known else known
        normal = sum(complex(*known[each][:2]) * 1j ** (number - each) for each in guides)
        inwards = np.array([normal.real, normal.imag]) / abs(normal)
        sides.append(known.get(number, np.append(inwards, 0.5 - (region @ inwards).min())))
    return np.array(sides)


def _fingers(scene: Scene, words: Words, region: ByteArray) -> ByteArray:
    """Those that reach in over the edge, and have no writing on them."""
    found, size = np.zeros_like(region), region.shape[::-1]
    contours, _ = cv2.findContours(scene.fingers // 128, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    for finger in (filled(contour[:, 0], size) for contour in contours):
        marks = words.within(grown(finger & region, -RIM))
        if (grown(finger, RIM) > region).any() and marks.count() <= STRAY_MARKS:
            found |= grown(finger, FINGER_RIM)
    return found


def _largest_contour(mask: ByteArray) -> Array:
    contours = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    return max(contours, key=cv2.contourArea, default=np.zeros((1, 1, 2), np.int32))
