"""Smaller and larger copies of a page."""

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array, ByteArray
from otsu_cli.imaging.strips import STRIP_PIXELS, map_strips, rows_for


def factor_for(page: Array, pixels: int) -> int:
    """The factor that shrinks a page to about so many pixels."""
    return max(1, round(float(page.size / pixels) ** 0.5))


def shrink(page: ByteArray, factor: int) -> ByteArray:
    """The mean of each block of `factor` pixels a side, of greys or of RGB."""
    if factor == 1:
        return page
    height, width = (-(-side // factor) for side in page.shape[:2])
    result = np.empty((height, width, *page.shape[2:]), np.uint8)

    def fill(rows: slice) -> None:  # In strips, since Pillow copies RGB at four bytes a pixel.
        strip = Image.fromarray(page[factor * rows.start : factor * rows.stop])
        result[rows] = strip.reduce(factor)

    map_strips(fill, height, rows_for(width * factor**2, STRIP_PIXELS))
    return result


def pool(page: Array, factor: int, join: np.ufunc, dtype: type | None = None) -> Array:
    """As `shrink`, but with each block's maximum, minimum or sum, which may need a wider type."""
    result = np.empty([-(-side // factor) for side in page.shape], dtype or page.dtype)

    def fill(rows: slice) -> None:
        strip = page[factor * rows.start : factor * rows.stop]
        down = strip[::factor].astype(result.dtype)
        for lines in (strip[start::factor] for start in range(1, factor)):
            join(down[: len(lines)], lines, out=down[: len(lines)])
        # Joining all neighbours and keeping a few is quicker than stepping through each row.
        across = down.copy()
        for start in range(1, factor):
            join(across[:, :-start], down[:, start:], out=across[:, :-start])
        result[rows] = across[:, ::factor]

    map_strips(fill, len(result), rows_for(page.shape[1], STRIP_PIXELS))
    return result


def whole_blocks(page: Array, factor: int) -> Array:
    """The page without the rows and columns that fill no block."""
    return page[: len(page) // factor * factor, : page.shape[1] // factor * factor]


def enlarge(page: ByteArray, factors: tuple[float, float], shape: tuple[int, ...]) -> ByteArray:
    """Undo `shrink`, by bilinear interpolation down and across."""
    import cv2

    size = [round(side * factor) for side, factor in zip(page.shape, factors, strict=True)][::-1]
    large = cv2.resize(page, size, interpolation=cv2.INTER_LINEAR_EXACT)
    return np.ascontiguousarray(large[: shape[0], : shape[1]], np.uint8)


def repeat(page: Array, factor: int, shape: tuple[int, ...]) -> Array:
    """Undo `shrink`, by repeating each pixel."""
    return page.repeat(factor, axis=1)[:, : shape[1]].repeat(factor, axis=0)[: shape[0]]


def thumbnail(page: ByteArray, width: int, height: int | None = None) -> ByteArray:
    """The page averaged down until it fits, keeping its shape; a small page stays as it is."""
    image = Image.fromarray(page)
    image.thumbnail((width, height or width), Image.Resampling.BOX)
    return np.asarray(image)


def sample(page: Array, pixels: int = 1 << 18) -> Array:
    """An even grid of at least so many pixels, which is enough for a median."""
    step = max(1, int((page.size / pixels) ** 0.5))
    return page[::step, ::step]


def few(values: Array) -> Array:
    """Evenly spaced values from a list, enough for a mean or a median."""
    return values[:: 1 + len(values) // 20_000]
