"""Neighbourhood filters in NumPy. The default method uses them, and must not wait for OpenCV."""

from collections.abc import Callable

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray, IntArray
from otsu_cli.imaging.strips import STRIP_PIXELS, map_strips, rows_for
from otsu_cli.imaging.window_sums import window_sums

Sides = int | tuple[int, int]
"""The odd side of a square window, or a window's height and width."""


def odd(size: float) -> int:
    """The odd number nearest to a size, for a centred window."""
    return int(size) // 2 * 2 + 1


def padded(page: Array, rows: slice, reach: Sides) -> Array:
    """Some rows with `reach` more pixels all round; beyond the page, its edge is repeated."""
    down, across = _both(reach)
    lines = page[max(rows.start - down, 0) : rows.stop + down]
    above, width = max(down - rows.start, 0), page.shape[1]
    block = np.empty((rows.stop - rows.start + 2 * down, width + 2 * across), page.dtype)
    middle, end = block[:, across : across + width], above + len(lines)
    middle[:above], middle[above:end], middle[end:] = lines[0], lines, lines[-1]
    block[:, :across], block[:, across + width :] = middle[:, :1], middle[:, -1:]
    return block


def filtered(page: Array, reach: Sides, work: Callable[[Array], Array]) -> Array:
    """Apply, strip by strip, a filter that uses up `reach` pixels on every side."""
    result = np.empty(page.shape, page.dtype)

    def fill(rows: slice) -> None:
        result[rows] = work(padded(page, rows, reach))

    map_strips(fill, len(page), max(8 * _both(reach)[0], rows_for(page.shape[1], STRIP_PIXELS)))
    return result


def extreme(block: Array, side: Sides, pick: np.ufunc) -> Array:
    """The minimum or maximum of every whole window in a block. Each pass doubles the span."""
    for length in _both(side):
        span = 1
        while step := min(span, length - span):
            block = pick(block[step:], block[:-step])
            span += step
        block = block.T
    return block


def dilate(page: Array, side: Sides) -> Array:
    """The greatest value in the window around each pixel."""
    return _extremes(page, side, np.maximum)


def erode(page: Array, side: Sides) -> Array:
    """The least value in the window around each pixel."""
    return _extremes(page, side, np.minimum)


def close(page: Array, side: Sides) -> Array:
    """Fill in whatever is dark and narrower than `side`, unless it runs along the page's edge."""
    return _extremes(page, side, np.maximum, np.minimum)


def opening(page: Array, side: Sides) -> Array:
    """Take away whatever is light, or true, and narrower than `side`."""
    return dilate(erode(page, side), side)  # In one pass, a line along the edge would stay.


def local_range(page: Array, side: Sides) -> Array:
    """The greatest less the least value in the window around each pixel."""
    return np.asarray(dilate(page, side) - erode(page, side))


def black_hat(page: ByteArray, side: int) -> ByteArray:
    """How much darker each pixel is than the paper around it, for marks narrower than `side`."""
    return close(page, side) - page


def local_mean(page: Array, side: int) -> FloatArray:
    """The mean of the square around each pixel, of booleans or unsigned integers."""
    strips = window_sums(page, (side, side), slice(0, len(page)))
    return np.concatenate([sums.astype(np.float32) / side**2 for _, sums in strips])


def soften(page: ByteArray, passes: int = 1) -> ByteArray:
    """A binomial blur of σ 0.7 for one pass, and σ 1 for two, which is all that 16 bits hold."""

    def blur(block: Array) -> Array:
        block = block.astype(np.uint16)
        for _ in range(2 * passes):
            block = block[1:] + block[:-1]
            block = block[:, 1:] + block[:, :-1]
        return np.asarray((block + 16**passes // 2) >> 4 * passes)

    return filtered(page, passes, blur)


def outline(mask: BoolArray) -> IntArray:
    """The flat indices of a mask's pixels that lie beside one outside it."""

    def rim(block: BoolArray) -> BoolArray:
        inner = block[:-2, 1:-1] & block[2:, 1:-1] & block[1:-1, :-2] & block[1:-1, 2:]
        return block[1:-1, 1:-1] & ~inner

    return np.flatnonzero(filtered(mask, 1, rim))


def cross(page: Array, where: IntArray, reach: int) -> Array:
    """Four rows: the values `reach` pixels left of, right of, above and below some flat indices."""
    steps = -reach, reach, -reach * page.shape[1], reach * page.shape[1]
    return np.stack([page.take(where + step, mode="clip") for step in steps])


def _extremes(page: Array, side: Sides, *picks: np.ufunc) -> Array:
    def work(block: Array) -> Array:
        for pick in picks:
            block = extreme(block, side, pick)
        return block

    height, width = _both(side)
    return filtered(page, (height // 2 * len(picks), width // 2 * len(picks)), work)


def _both(side: Sides) -> tuple[int, int]:
    return side if isinstance(side, tuple) else (side, side)
