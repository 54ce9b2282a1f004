"""Whether a result lacks writing that the page has.

The page's edges are compared with the result's. A network judges a sample of those that are gone,
which gives the share of the writing that was lost. No method uses either step.
"""

from collections.abc import Iterator

import numpy as np

from otsu_cli.checks.row_edges import RowEdges
from otsu_cli.checks.rules import breaks_rules
from otsu_cli.checks.writing import Patches
from otsu_cli.core.arrays import BoolArray, ByteArray, FloatArray
from otsu_cli.imaging.filters import dilate
from otsu_cli.imaging.greys import Greys

SMALLEST_SIDE = 16
SAMPLE = 64
"""So many lost edges are judged."""
COUNTED_CHANCES = 0.5, 0.8
"""An edge counts as writing from the first chance on, and in full from the second."""
FULL_CONTRAST = 0.3
"""Of the strong writing's. A paler edge counts for less, as it is more often show-through."""
MOST_LOST_SHARE = 0.06
"""Of the edges of all writing."""
WORD_EDGES, WORD_CHANCE = 16, 0.9
"""So many lost edges that lie together, and are on average so likely to be writing, are a word."""
PARTS, FEWEST_IN_PART = 8, 200
"""A part of a page is so small a share of its edges, and may lose twice as much as the page."""
LEAST_KEPT = 1 / 3
"""Of a part's edges. One that went nearly all white is more often a desk than writing."""
FEWEST_LOST = 4
"""Edges. A page number has more."""


def loses_writing(
    greys: Greys, classes: ByteArray, ignored: BoolArray | None = None, *, in_black: bool = True
) -> bool:
    """Judge a result outside of `ignored`. `in_black` counts writing that lies in black."""
    if min(classes.shape) < SMALLEST_SIDE:
        return False
    if greys.missing is not None:
        gaps = dilate(greys.missing, 7)
        ignored = gaps if ignored is None else ignored | gaps
    grey, classes = np.ascontiguousarray(_in_bytes(greys)), np.ascontiguousarray(classes)
    for plane, edges in _planes(grey, greys.colour, classes):
        edges = edges.outside(ignored)
        if not in_black:
            edges = edges.only(edges.kept | (classes[edges.rows, edges.columns] > 0))
        if _are_lost(plane, classes, edges):
            return True
    return breaks_rules(grey, classes, ignored)


def _in_bytes(greys: Greys) -> ByteArray:
    """A deep page may use little of its scale, so its own range is spread over a paper's."""
    if greys.levels.itemsize == 1 or len(greys.occupied) < 2:
        return greys.to_uint8()
    low, high = map(int, greys.occupied[[0, -1]])
    table = 240 - (high - np.arange(high + 1)) * (220 / max(high - low, 220))
    return greys.mapped(table.clip(0).astype(np.uint8))


def _planes(
    grey: ByteArray, colour: ByteArray | None, classes: ByteArray
) -> Iterator[tuple[ByteArray, RowEdges]]:
    """The greys; then red and blue, for the edges that grey hardly shows. Green is like grey."""
    yield grey, RowEdges.of(grey, classes)
    for plane in () if colour is None else (colour[..., 0].copy(), colour[..., 2].copy()):
        edges = RowEdges.of(plane, classes)
        in_grey = edges.contrast_in(grey)
        yield plane, edges.only(edges.kept | (np.abs(edges.contrast) > 2 * np.abs(in_grey)))


def _are_lost(grey: ByteArray, classes: ByteArray, edges: RowEdges) -> bool:
    """Whether a good share of the page's writing is gone, or of a part's, or a whole word."""
    lost = edges.only(~edges.kept)
    if len(lost.rows) < FEWEST_LOST:
        return False
    patches = Patches(grey, classes, edges)
    share, sample, chances = _lost_share(patches, edges, SAMPLE)
    if share > MOST_LOST_SHARE:
        return True
    if chances[best := chances.argmax()] < WORD_CHANCE or len(lost.rows) < WORD_EDGES:
        return False
    place = sample.rows[best], sample.columns[best]
    if patches.judge(lost.nearest(place, WORD_EDGES)).mean() > WORD_CHANCE:
        return True
    # Print that fades towards one side loses strokes all over that side, but no whole word.
    part = edges.nearest(place, max(len(edges.rows) // PARTS, FEWEST_IN_PART))
    is_written_on = bool(part.kept.mean() > LEAST_KEPT)
    return is_written_on and _lost_share(patches, part, SAMPLE // 2)[0] > 2 * MOST_LOST_SHARE


def _lost_share(
    patches: Patches, edges: RowEdges, count: int
) -> tuple[float, RowEdges, FloatArray]:
    """Of the writing among these edges; and the lost edges that were judged, with their chances."""
    sample, weights = edges.only(~edges.kept).sample(count)
    chances = patches.judge(sample)
    kept = float(np.count_nonzero(edges.kept) + weights @ patches.are_bolder(sample))
    weights *= np.minimum(np.abs(sample.contrast) / (FULL_CONTRAST * patches.strong), 1)
    lost = float(np.interp(chances, COUNTED_CHANCES, (0, 1)) @ weights)
    return lost / (lost + kept) if lost >= FEWEST_LOST else 0, sample, chances
