"""Small filters as shifted NumPy operations, which are many times faster than SciPy's."""

from collections.abc import Callable

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, IntArray
from otsu_cli.imaging.histogram import count_levels
from otsu_cli.imaging.strips import map_strips, rows_for
from otsu_cli.imaging.variance import otsu_levels

STRIP_PIXELS = 1 << 18
"""A strip this large keeps its working arrays in the processor's cache."""


def odd(size: float) -> int:
    """The odd number nearest to a size, for a centred window."""
    return int(size) // 2 * 2 + 1


def padded(page: Array, rows: slice, reach: int) -> Array:
    """Some rows with `reach` more pixels all round; beyond the page, its edge is repeated."""
    top, bottom = rows.start - reach, rows.stop + reach
    beyond = max(-top, 0), max(bottom - len(page), 0)
    return np.pad(page[max(top, 0) : bottom], (beyond, (reach, reach)), mode="edge")


def filtered(page: Array, reach: int, work: Callable[[Array], Array]) -> Array:
    """Apply, strip by strip, a filter that uses up `reach` pixels on every side."""
    result = np.empty(page.shape, page.dtype)

    def fill(rows: slice) -> None:
        result[rows] = work(padded(page, rows, reach))

    map_strips(fill, len(page), max(8 * reach, rows_for(page.shape[1], STRIP_PIXELS)))
    return result


def extreme(block: Array, side: int, pick: np.ufunc) -> Array:
    """The minimum or maximum of every whole square in a block, by doubling the span."""
    span = 1
    while span < side:
        step = min(span, side - span)
        block = pick(block[step:], block[:-step])
        block = pick(block[:, step:], block[:, :-step])
        span += step
    return block


def dilate(page: Array, side: int) -> Array:
    """The greatest value in the square around each pixel."""
    return filtered(page, side // 2, lambda block: extreme(block, side, np.maximum))


def erode(page: Array, side: int) -> Array:
    """The least value in the square around each pixel."""
    return filtered(page, side // 2, lambda block: extreme(block, side, np.minimum))


def close(page: Array, side: int) -> Array:
    """Fill in whatever is dark and narrower than `side`, unless it runs along the page's edge."""
    return filtered(
        page, side - 1, lambda block: extreme(extreme(block, side, np.maximum), side, np.minimum)
    )


def binomial(block: Array, passes: int) -> Array:
    """Blur by 1-2-1 both ways. Each pass uses up a pixel all round and multiplies by 16."""
    for _ in range(2 * passes):
        block = block[1:] + block[:-1]
        block = block[:, 1:] + block[:, :-1]
    return block


def soften(page: ByteArray, passes: int = 1) -> ByteArray:
    """A Gaussian blur of σ 0.7 for one pass, and σ 1 for two, which is all that 16 bits hold."""
    bits = 4 * passes
    return filtered(
        page,
        passes,
        lambda block: (binomial(block.astype(np.uint16), passes) + 2**bits // 2) >> bits,
    )


def shrink(page: ByteArray, factor: int) -> ByteArray:
    """The mean of each square of `factor` pixels a side, of greys or of RGB."""
    if factor == 1:
        return page
    height, width = (-(-side // factor) for side in page.shape[:2])
    result = np.empty((height, width, *page.shape[2:]), np.uint8)

    def fill(rows: slice) -> None:  # In strips, since Pillow copies RGB at four bytes a pixel.
        result[rows] = Image.fromarray(page[factor * rows.start : factor * rows.stop]).reduce(
            factor
        )

    map_strips(fill, height, rows_for(width * factor**2, STRIP_PIXELS))
    return result


def enlarge(page: ByteArray, factor: int, shape: tuple[int, ...]) -> ByteArray:
    """Undo `shrink`, by bilinear interpolation."""
    if factor == 1:
        return page
    result, image = np.empty(shape, np.uint8), Image.fromarray(page)

    def fill(rows: slice) -> None:
        box = 0, rows.start / factor, shape[1] / factor, rows.stop / factor
        size = shape[1], rows.stop - rows.start
        result[rows] = np.asarray(image.resize(size, Image.Resampling.BILINEAR, box))

    map_strips(fill, shape[0], factor * rows_for(factor * shape[1], STRIP_PIXELS))
    return result


def local_mean(page: ByteArray, side: int) -> ByteArray:
    """A smooth mean over about `side` pixels."""
    factor = max(1, side // 3)
    return enlarge(soften(shrink(page, factor), 2), factor, page.shape)


def outline(mask: BoolArray) -> IntArray:
    """The flat indices of a mask's pixels that lie beside one outside it."""

    def rim(block: BoolArray) -> BoolArray:
        inner = block[:-2, 1:-1] & block[2:, 1:-1] & block[1:-1, :-2] & block[1:-1, 2:]
        return block[1:-1, 1:-1] & ~inner

    return np.flatnonzero(filtered(mask, 1, rim))


def otsu_level(values: Array) -> int:
    """Otsu's threshold of some uint8 values."""
    return int(otsu_levels(count_levels(np.atleast_2d(values))[None])[0])


def sample(page: Array, pixels: int = 1 << 18) -> Array:
    """An even grid of at least so many pixels, which is enough for a median."""
    step = max(1, int((page.size / pixels) ** 0.5))
    return page[::step, ::step]


def factor_for(page: Array, pixels: int) -> int:
    """The factor that shrinks a page to about so many pixels."""
    return max(1, round((page.size / pixels) ** 0.5))


def repeat(page: Array, factor: int, shape: tuple[int, ...]) -> Array:
    """Undo `shrink`, by repeating each pixel."""
    return page.repeat(factor, axis=1)[:, : shape[1]].repeat(factor, axis=0)[: shape[0]]


def cross(page: Array, where: IntArray, reach: int) -> Array:
    """Four rows: the values `reach` pixels left of, right of, above and below some flat indices."""
    steps = -reach, reach, -reach * page.shape[1], reach * page.shape[1]
    return np.stack([page.take(where + step, mode="clip") for step in steps])


def greatest_in_squares(page: Array, factor: int) -> Array:
    """As `shrink`, but with the greatest value of each square."""
    for _ in range(2):
        small = page[::factor].copy("K")
        for rows in (page[start::factor] for start in range(1, factor)):
            np.maximum(small[: len(rows)], rows, out=small[: len(rows)])
        page = small.T
    return page


def few(values: Array) -> Array:
    """Evenly spaced values from a list, enough for a mean or a median."""
    return values[:: 1 + len(values) // 20_000]
