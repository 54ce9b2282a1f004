"""Whether what lies beyond an edge is a desk or a scanner's lid, or more of the page."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray
from otsu_cli.geometry.scene import Scene
from otsu_cli.geometry.sheet_edges import SheetEdge
from otsu_cli.geometry.word_ink import WordInk

SURE, LIKELY = 38, 102
"""Chances of paper, of 255, below which the network is sure of a surround, and inclined to one."""
UNSURE = 215
"""Below this it is not sure of paper."""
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
ON_GROUND = 0.25
"""The share of the pixels close around printed words that have the panel's own grey."""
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


def shows_a_desk(scene: Scene, part: ByteArray | None) -> bool:
    """Whether the network is sure of much around some paper, and sees no writing there."""
    part = np.ones_like(scene.paper) if part is None else part
    around = part & (scene.paper < SURE)
    is_wide = WIDE < around.sum() / part.sum() < 1 - THIN
    return bool(
        is_wide and 4 * scene.words.within(around).count() < scene.words.within(part).count()
    )


def is_end_of_paper(edge: SheetEdge, scene: Scene, beyond: Array, *, is_whole: bool) -> bool:
    """The less sure the network is, the more the pixels must agree with it."""
    if edge.contrast < FAINTEST or not beyond.any():
        return False
    chance, clear = 0 if is_whole else cv2.mean(scene.paper, beyond)[0], grown(beyond, -CLEARANCE)
    marks = scene.words.within(clear)
    lost = marks.within(scene.paper > SURE).count()
    if abs(edge.light - 1) < FAINTEST:  # A rule, unless a neighbour's lines run on beyond it.
        return chance < SURE and not lost and (not marks.count() or marks.reach_edge(scene.size))
    if chance < SURE:
        return _is_bare(edge, scene, clear)
    if _is_printed(edge, scene, clear):
        return False
    is_dark_rim = edge.light < DARK and beyond.mean() < THIN  # Too thin for the network to see.
    return not lost and bool(is_dark_rim or (chance < LIKELY and edge.sharpness > SOFT))


def is_surround(edge: SheetEdge, scene: Scene, beyond: Array) -> bool:
    """Whether the network is sure of it and no writing says otherwise. The edge may be faint."""
    is_sure = beyond.any() and cv2.mean(scene.paper, beyond)[0] < SURE
    return bool(is_sure and _is_bare(edge, scene, grown(beyond, -CLEARANCE)))


def is_faint_end(edge: SheetEdge, scene: Scene, beyond: Array) -> bool:
    """Whether a faint edge is unbroken, and has neither sure paper nor any writing beyond it."""
    if edge.sharpness < SHARP or not beyond.any() or cv2.mean(scene.paper, beyond)[0] > UNSURE:
        return False
    return not scene.words.within(grown(beyond, -CLEARANCE) & (scene.paper > LIKELY)).count()


def _is_bare(edge: SheetEdge, scene: Scene, beyond: ByteArray) -> bool:
    marks = scene.words.within(beyond & (scene.paper > LIKELY))
    return marks.count() <= STRAY_MARKS and not _is_printed(edge, scene, beyond)


def _is_printed(edge: SheetEdge, scene: Scene, beyond: ByteArray) -> bool:
    """Whether it is a header with writing on it, or the written margin of a panel or a picture."""
    if abs(edge.line[:2]).min() > PRINTED_SLANT or not beyond[::4, ::4].any():
        return False
    grey = cv2.cvtColor(scene.rgb, cv2.COLOR_RGB2GRAY)
    ground = grey[::4, ::4][beyond[::4, ::4] > 0]
    if np.median(abs(ground - np.median(ground))) > PRINTED_GRAIN:
        return False
    # Writing on a ruler or a label has a ground of its own.
    is_ground = abs(grey - np.median(ground)) < 3 * PRINTED_GRAIN
    marks = WordInk.find(grey, beyond).within(beyond)
    is_on_it = marks.count() > 1 and is_ground[marks.mask(grey.shape) > 0].mean() > ON_GROUND
    return bool(is_on_it and not marks.reach_edge(scene.size))


def grown(mask: Array, share: float) -> ByteArray:
    """A mask grown by a share of its longer side, or shrunk by a negative one."""
    square = np.ones((2 * max(round(abs(share) * max(mask.shape)), 1) + 1,) * 2, np.uint8)
    return np.asarray((cv2.dilate if share > 0 else cv2.erode)(mask, square), np.uint8)
