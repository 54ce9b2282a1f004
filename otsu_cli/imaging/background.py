"""The paper behind a page's ink."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray

SIDE, WINDOW = 600, 15
"""On a page of this length, no letter is as large as this window."""
DEEPEST_SHADOW = 0.25
"""Of the paper's grey. What is darker is a panel or a picture, and stays dark."""


def on_white(grey: ByteArray) -> ByteArray:
    """The page divided by its paper's grey, so that shadows and stains are gone."""
    small = resized(grey, np.divide(grey.shape, max(1, max(grey.shape) // SIDE)))
    closed = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((WINDOW, WINDOW), np.uint8))
    paper = cv2.blur(closed, (WINDOW // 2, WINDOW // 2))
    paper = np.maximum(paper, int(DEEPEST_SHADOW * np.percentile(paper, 90)) + 1)
    return np.asarray(cv2.divide(grey, resized(paper, grey.shape), scale=255), np.uint8)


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
