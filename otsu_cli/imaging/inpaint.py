"""Resizing by any factor, and filling gaps smoothly."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, FloatArray


def resized(page: Array, shape: Array | tuple[int, ...]) -> Array:
    """In about so many rows and columns: averaged if it shrinks, interpolated if it grows."""
    rows, columns = (max(1, round(side)) for side in shape[:2])
    how = cv2.INTER_AREA if rows * columns < page.shape[0] * page.shape[1] else cv2.INTER_LINEAR
    return cv2.resize(page, (columns, rows), interpolation=how).reshape(
        rows, columns, *page.shape[2:]
    )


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
