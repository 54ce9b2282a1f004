"""Whether what lies beyond an edge is a desk or a scanner's lid, or more of the page."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray
from otsu_cli.geometry.scene import Scene
from otsu_cli.geometry.sheet_edges import SheetEdge
from otsu_cli.geometry.word_ink import WordInk

SURE, LIKELY = 38, 102
"""Chances of paper, of 255, below which the network is sure of a surround, and inclined to one."""
FAINTEST, DARK = 0.04, 0.6
"""The least contrast of an edge, and the light of a dark rim; as shares of the paper's light."""
SOFT, SHARP = 0.2, 0.3
"""The sharpness that a shadow's edge has at most, and a clear edge at least."""
THIN, WIDE = 0.02, 0.25
"""A rim has less of the picture, and a desk all round the sheet has more."""
CLEARANCE = 0.006
"""Marks nearer to an edge are its own shadow. A share of the picture's longer side."""
STRAY_MARKS = 3
"""So many that look like words may be none."""
PRINTED_SLANT, PRINTED_GRAIN = 0.02, 3
"""A printed panel is as upright and as even as this, in radians and in greys."""


def is_whole_sheet(edges: list[SheetEdge | None], scene: Scene, around: Array) -> bool:
    """Whether four sharp edges bear each other out, with no likely paper or writing around them."""
    sharp = [edge for edge in edges if edge and edge.sharpness > SHARP]
    rules = sum(abs(edge.light - 1) < FAINTEST for edge in sharp)
    if len(sharp) < 4 or rules > 1 or around.mean() < WIDE:
        return False
    marks = scene.words.within(grown(around, -CLEARANCE) & (scene.paper > SURE))
    return cv2.mean(scene.paper, around)[0] < LIKELY and marks.count() <= STRAY_MARKS


def is_end_of_paper(edge: SheetEdge, scene: Scene, beyond: Array, *, is_whole: bool) -> bool:
    """The less sure the network is, the more the pixels must agree with it."""
    if edge.contrast < FAINTEST or not beyond.any():
        return False
    chance, clear = 0 if is_whole else cv2.mean(scene.paper, beyond)[0], grown(beyond, -CLEARANCE)
    marks = scene.words.within(clear)
    lost = marks.within(scene.paper > SURE).count()
    if abs(edge.light - 1) < FAINTEST:  # A rule, unless a neighbour's lines run on beyond it.
        return chance < SURE and not lost and (not marks.count() or marks.reach_edge(scene.size))
    if _is_printed(edge, scene, clear):
        return False
    if chance < SURE:
        return marks.within(scene.paper > LIKELY).count() <= STRAY_MARKS
    is_dark_rim = edge.light < DARK and beyond.mean() < THIN  # Too thin for the network to see.
    return not lost and bool(is_dark_rim or (chance < LIKELY and edge.sharpness > SOFT))


def _is_printed(edge: SheetEdge, scene: Scene, beyond: ByteArray) -> bool:
    """Whether it is a header with writing on it, or the written margin of a panel or a picture."""
    if abs(edge.line[:2]).min() > PRINTED_SLANT or not beyond[::4, ::4].any():
        return False
    grey = cv2.cvtColor(scene.rgb, cv2.COLOR_RGB2GRAY)
    ground = grey[::4, ::4][beyond[::4, ::4] > 0]
    if np.median(abs(ground - np.median(ground))) > PRINTED_GRAIN:
        return False
    marks = WordInk.find(grey, beyond).within(beyond)
    return marks.count() > 1 and not marks.reach_edge(scene.size)


def grown(mask: Array, share: float) -> ByteArray:
    """A mask grown by a share of its longer side, or shrunk by a negative one."""
    square = np.ones((2 * max(round(abs(share) * max(mask.shape)), 1) + 1,) * 2, np.uint8)
    return np.asarray((cv2.dilate if share > 0 else cv2.erode)(mask, square), np.uint8)
