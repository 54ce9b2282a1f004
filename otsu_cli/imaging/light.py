"""The paper behind a page's ink."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from otsu_cli.imaging.filters import close, dilate, erode
from otsu_cli.imaging.regions import Regions
from otsu_cli.imaging.resize import repeat, sample, shrink

SIDE, WINDOW = 600, 15
"""On a page of this length, no letter is as large as this window."""
DEEPEST_SHADOW = 0.25
"""Of the paper's grey. What is darker is a panel or a picture, and stays dark."""
LEAST_EDGE, FULL_CONTRAST = 50, 200
"""In greys: what counts as a stroke's edge, and the contrast that pale print is brought to."""
INK_SIDE = 1200
SPECK_GREY, SPECK_PIXELS, CELL, MOST_SPECKS = 180, 6, 32, 6
"""Print has far fewer such specks in a cell of this side."""
FEWEST_IN_TEXTURE = 8000
"""Tiny print can be as dense, but a page of it has fewer."""


def on_white(grey: ByteArray) -> ByteArray:
    """The page divided by its paper's grey, so that shadows are gone, and with pale print dark."""
    small = resized(grey, np.divide(grey.shape, max(1, max(grey.shape) // SIDE)))
    closed = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((WINDOW, WINDOW), np.uint8))
    paper = cv2.blur(closed, (WINDOW // 2, WINDOW // 2))
    paper = np.maximum(paper, int(DEEPEST_SHADOW * np.percentile(paper, 90)) + 1)
    even = np.asarray(cv2.divide(grey, resized(paper, grey.shape), scale=255), np.uint8)
    return _deepened(even)


def _deepened(even: ByteArray) -> ByteArray:
    # Counted along edges, so that a black border weighs little against many pale letters; and on
    # a smaller copy, in which a fine texture has none.
    small = shrink(even, max(1, max(even.shape) // INK_SIDE))
    darkest, lightest = (sample(each(small, 5)) for each in (erode, dilate))
    ink = darkest[(lightest - darkest > LEAST_EDGE) & (lightest > 255 - LEAST_EDGE)]
    gain = np.clip(FULL_CONTRAST / (255 - np.percentile(ink, 20)), 1, 3) if ink.size else 1
    return np.asarray((255 - np.arange(255, -1, -1) * gain).clip(0).astype(np.uint8)[even])


def without_texture(even: ByteArray) -> ByteArray:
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
    return np.where(textured, cv2.divide(smooth, close(smooth, CELL + 1), scale=255), even)


def resized(page: Array, shape: Array | tuple[int, ...]) -> Array:
    """In about so many rows and columns: averaged if it shrinks, interpolated if it grows."""
    rows, columns = (max(1, round(side)) for side in shape[:2])
    how = cv2.INTER_AREA if rows * columns < page.shape[0] * page.shape[1] else cv2.INTER_LINEAR
    return np.asarray(cv2.resize(page, (columns, rows), interpolation=how))


def inpainted(rgb: Array, known: Array, unknown: float = 255) -> FloatArray:
    """Colours that continue smoothly where they are not known. `known` is from 0 to 1.

    Each level of a pyramid of weighted means fills the gaps of the one below it.
    """
    weight = known.astype(np.float32)
    return _filled(np.multiply(rgb, weight[..., None], dtype=np.float32), weight, unknown)


def _filled(sums: Array, weight: Array, unknown: float) -> FloatArray:
    if weight.size == 1:
        return np.asarray(sums / weight if weight.any() else sums + unknown)
    half = -(-np.array(weight.shape) // 2)
    filled = resized(_filled(resized(sums, half), resized(weight, half), unknown), weight.shape)
    gap = np.maximum(0.25 - weight, 0)
    filled *= gap[..., None]
    filled += sums
    filled /= (weight + gap)[..., None]
    return filled
