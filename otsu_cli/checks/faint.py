"""Whether a result lacks writing that the page has.

The page's edges are compared with the result's. A network judges a sample of those that are gone,
which gives the share of the writing that was lost. No method uses either step.
"""

from collections.abc import Iterator

import numpy as np

from otsu_cli.checks.edges import Edges
from otsu_cli.checks.rules import breaks_rules
from otsu_cli.checks.writing import Patches
from otsu_cli.core.arrays import BoolArray, ByteArray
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
) -> Iterator[tuple[ByteArray, Edges]]:
    """The greys; then red and blue, for the edges that grey hardly shows. Green is like grey."""
    yield grey, Edges.of(grey, classes)
    for plane in () if colour is None else (colour[..., 0].copy(), colour[..., 2].copy()):
        edges = Edges.of(plane, classes)
        in_grey = edges.contrast_in(grey)
        yield plane, edges.only(edges.kept | (np.abs(edges.contrast) > 2 * np.abs(in_grey)))


def _are_lost(grey: ByteArray, classes: ByteArray, edges: Edges) -> bool:
    """Whether a good share of the writing is gone, or a word that is surely writing."""
    lost = edges.only(~edges.kept)
    if len(lost.rows) < FEWEST_LOST:
        return False
    patches, (sample, weights) = Patches(grey, classes, edges), lost.sample(SAMPLE)
    chances = patches.judge(sample)
    kept = np.count_nonzero(edges.kept) + weights @ patches.are_bolder(sample)
    weights *= np.minimum(np.abs(sample.contrast) / (FULL_CONTRAST * patches.strong), 1)
    count = np.interp(chances, COUNTED_CHANCES, (0, 1)) @ weights
    if count >= FEWEST_LOST and count > MOST_LOST_SHARE * (count + kept):
        return True
    if chances[best := chances.argmax()] < WORD_CHANCE or len(lost.rows) < WORD_EDGES:
        return False
    distances = np.hypot(lost.rows - sample.rows[best], lost.columns - sample.columns[best])
    nearest = lost.only(np.argpartition(distances, WORD_EDGES - 1)[:WORD_EDGES])
    return bool(patches.judge(nearest).mean() > WORD_CHANCE)
