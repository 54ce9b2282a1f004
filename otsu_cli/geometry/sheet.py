"""Finds the sheet in a picture: its corners, and the outline of its paper."""

from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from otsu_cli.geometry import quadrilaterals
from otsu_cli.geometry.camera import Camera
from otsu_cli.geometry.quadrilaterals import corners_between, filled, sides_of
from otsu_cli.geometry.scene import Scene
from otsu_cli.geometry.sheet_edges import SheetEdge, first_edge
from otsu_cli.geometry.sides import all_sides, along_print
from otsu_cli.geometry.surround import (
    LIKELY,
    STRAY_MARKS,
    SURE,
    grown,
    is_end_of_paper,
    is_faint_end,
    is_surround,
    is_whole_sheet,
)
from otsu_cli.geometry.word_ink import WordInk

SMALLEST = 0.03
"""The least share of the picture that a sheet has."""
OTHER_SHEETS = 0.25
"""With more paper than this share of the sheet's elsewhere, it is not clear which one is meant."""
LEVELS, FAR_SHARPER = (127, 215), 0.15
"""The chances of paper, of 255, at which edges are looked for, and the lead the second needs."""
ON_PAPER = 153
"""With a lower chance of paper, a lone mark that is cut off is a screw or a knot in the desk."""
RIM, FINGER_RIM = 0.003, 0.008
"""What is taken off inside the edge and around fingers, as shares of the picture's longer side."""
WHITE_ON_WHITE = 0.2
"""With an edge of less contrast, the desk is like the paper, and another edge may be fainter."""
SCANS_SLANT = 0.04
"""In radians. A sheet that is more upright may lie against a scanner's edge."""
LEAST_SEEN = 0.9
"""The share of a page with a guessed side that must surely be paper."""
CORNER = 0.06
"""How far a corner may be rounded off."""
MARGIN = 0.012
"""What is left around writing that a bulge takes beyond the straight side."""


class Trace(NamedTuple):
    """Rough corners, and the edges that were followed between them."""

    corners: FloatArray
    edges: list[SheetEdge | None]
    sharpness: float


class FoundSheet(NamedTuple):
    corners: FloatArray
    outline: FloatArray
    cuts_writing: bool
    is_in_doubt: bool
    """Whether a side had to be guessed, and the page may hold more than the sheet."""


def find_sheet(
    scene: Scene, part: ByteArray | None = None, focal_length: float | None = None
) -> FoundSheet | None:
    """None if nothing is around the sheet, and in doubt. `part` is 1 on a book's page."""
    part = np.ones_like(scene.paper) if part is None else part
    size, words = scene.size, scene.words.within(part & (scene.paper > SURE))
    if not (trace := _best_trace(scene, part, words.mask(part.shape))):
        return None
    region, lines = part.copy(), list[FloatArray | None]()
    believed = _believed(trace, scene, part)
    for number, side in enumerate(sides_of(trace.corners)):
        if number in believed:
            edge, beyond = believed[number]
            region &= 1 - beyond
            lines.append(edge.line)
        else:
            lines.append(side if _is_gutter(side, scene.paper * part, part) else None)
    if np.array_equal(region, part) or not region.any():
        return None
    camera, border = Camera.of(size, focal_length), _largest_contour(region)[:, 0] + 0.5
    sides = all_sides(lines, border, camera)
    lost = words.within((scene.paper > LIKELY) > grown(region, MARGIN / 2))
    if not quadrilaterals.is_clockwise(sides):
        return None
    meet = [lines[number - 1] is not None and lines[number] is not None for number in range(4)]
    covered = _fingers(scene, words, region) | _worn(scene, corners_between(sides)[meet])
    if not (region := grown(region, -RIM) & (1 - covered)).any():
        return None
    sides = along_print(sides, border, cv2.cvtColor(scene.rgb, cv2.COLOR_RGB2GRAY), camera)
    if len(places := words.within(grown(region, -MARGIN / 2)).places):
        nearest = (places @ sides[:, :2].T + sides[:, 2]).min(axis=0)
        sides[:, 2] += np.where(nearest < 2, MARGIN * max(size) - nearest, 0)
    outline = cv2.approxPolyDP(_largest_contour(region), 0.8, closed=True)[::-1, 0]
    outline = np.where(outline == np.subtract(size, 1), size, outline + 0.5 * (outline > 0))
    cuts_writing = lost.count() >= STRAY_MARKS or lost.within(scene.paper > ON_PAPER).count() > 0
    corners = corners_between(sides)
    seen = np.count_nonzero(filled(corners, size) & (scene.paper > LEVELS[1]))
    is_photo = abs(sides[:, :2]).min(axis=1).max() > SCANS_SLANT
    is_in_doubt = (
        is_photo and not all(meet) and seen < LEAST_SEEN * cv2.contourArea(corners.astype("f4"))
    )
    return FoundSheet(corners, outline.astype(float), cuts_writing, bool(is_in_doubt))


def _believed(trace: Trace, scene: Scene, part: ByteArray) -> dict[int, tuple[SheetEdge, Array]]:
    """By its side, each edge at which the paper ends and the mask of what lies beyond it."""
    is_whole = is_whole_sheet(trace.edges, scene, part & (1 - filled(trace.corners, scene.size)))
    edges = {
        n: (it, part & filled(it.beyond, scene.size)) for n, it in enumerate(trace.edges) if it
    }
    found = {
        number: (edge, beyond)
        for number, (edge, beyond) in edges.items()
        if is_end_of_paper(edge, scene, beyond, is_whole=is_whole)
    }
    if len(found) < 2:
        return found
    # Two edges bear the network out, so the others need less.
    words = scene.words.within(part & (scene.paper > LIKELY)).mask(part.shape)
    for number in edges.keys() - found.keys():
        edge, beyond = edges[number]
        beyond &= 1 - (grown(words, RIM) & grown(1 - beyond, 2 * MARGIN))
        if is_surround(edge, scene, beyond):
            found[number] = edge, beyond
    if min(edge.contrast for edge, _ in found.values()) < WHITE_ON_WHITE:
        paper = 255 * (part & (scene.paper > LEVELS[1]))
        for number in {0, 1, 2, 3} - found.keys():
            corners = np.roll(trace.corners, -number, axis=0)
            if faint := first_edge(scene.rgb, paper, words, corners, is_faint=True):
                beyond = part & filled(faint.beyond, scene.size)
                if is_faint_end(faint, scene, beyond):
                    found[number] = faint, beyond
    return found


def _best_trace(scene: Scene, part: ByteArray, writing: Array) -> Trace | None:
    """Around what is likely to be paper; or around what surely is, if that has far better edges."""
    best, outer_area = None, np.inf
    for level in LEVELS:
        paper = part & (scene.paper > level)
        contour = _largest_contour(paper)
        area = cv2.contourArea(contour)
        if area < SMALLEST * cv2.countNonZero(part) or area > 0.97 * outer_area:
            continue
        if cv2.countNonZero(paper) > area * (1 + OTHER_SHEETS):
            return None
        if (corners := quadrilaterals.best_quadrilateral(contour, scene.size)) is None:
            continue
        turned = (np.roll(corners, -turn, axis=0) for turn in range(4))
        edges = [first_edge(scene.rgb, 255 * paper, writing, each) for each in turned]
        trace = Trace(corners, edges, sum(edge.sharpness if edge else 0.4 for edge in edges))
        if not best or trace.sharpness > best.sharpness + FAR_SHARPER:
            best = trace
        outer_area = area
    return best


def _is_gutter(side: FloatArray, paper: Array, part: ByteArray) -> bool:
    """Whether a line runs along the cut between the page and the rest of the picture."""
    cut = cv2.moments(grown(1 - part, RIM) & (paper // 128))
    distance = side @ (cut["m10"], cut["m01"], cut["m00"])
    return bool(abs(distance) < MARGIN * max(part.shape) * cut["m00"])


def _worn(scene: Scene, corners: FloatArray) -> ByteArray:
    """The desk that shows in corners which are round or turned down."""
    tips, near = np.zeros((2, *scene.paper.shape), np.uint8)
    for corner in corners.astype(int).tolist():
        for mask, reach in (tips, MARGIN), (near, CORNER):
            cv2.circle(mask, corner, round(reach * max(scene.size)), (1,), -1)
    bare = scene.words.mask(tips.shape) == 0
    return np.asarray((tips | (near & grown((scene.paper < LIKELY).view(np.uint8), RIM))) & bare)


def _fingers(scene: Scene, words: WordInk, region: ByteArray) -> ByteArray:
    """Those that reach in over the edge, and have no writing on them."""
    found, size = np.zeros_like(region), region.shape[::-1]
    contours, _ = cv2.findContours(scene.fingers // 128, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    for finger in (filled(contour[:, 0], size) for contour in contours):
        marks = words.within(grown(finger & region, -RIM))
        if (grown(finger, RIM) > region).any() and marks.count() <= STRAY_MARKS:
            found |= finger | (grown(finger, FINGER_RIM) > words.mask(found.shape))
    return found


def _largest_contour(mask: ByteArray) -> Array:
    contours = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    return max(contours, key=cv2.contourArea, default=np.zeros((1, 1, 2), np.int32))
