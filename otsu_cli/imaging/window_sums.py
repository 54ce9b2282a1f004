"""The sum over the window around every pixel, at a cost that ignores its size."""

from collections.abc import Iterator

import numpy as np

from otsu_cli.core.arrays import Array, IntArray
from otsu_cli.imaging.strips import rows_for

Strips = Iterator[tuple[slice, IntArray]]

CACHED_PIXELS = 1 << 17
"""A strip this large stays in the processor's cache; in smaller ones, threads wait for the GIL."""


def mirrored(length: int, side: int) -> IntArray:
    """The indices of an axis, padded for a centred window by mirroring about the edge pixels."""
    return np.pad(np.arange(length), side // 2, mode="reflect")


def sum_type(page: Array, size: tuple[int, int], power: int) -> type[np.integer]:
    """The narrowest integer that holds any window's sum of `page ** power`."""
    top = 1 if page.dtype == bool else int(np.iinfo(page.dtype).max)
    return np.int32 if top**power * size[0] * size[1] < 1 << 31 else np.int64


def window_sums(page: Array, size: tuple[int, int], band: slice, power: int = 1) -> Strips:
    """The exact sum of `page ** power` over each window in a band of rows, a strip at a time."""
    (width, height), columns = size, page.shape[1]
    # Running totals may wrap around: the differences that we take of them stay right.
    dtype = sum_type(page, size, power)
    # Sums start from the window before the first, whose extra row and column cancel. Rows are an
    # odd number of cache lines long, or those of a column would push each other out of the cache.
    down = np.append(0, mirrored(len(page), height))[band.start : band.stop + height]
    left, length = width // 2 + 1, 16 * ((columns + width + 15) // 16 | 1)
    padded = np.pad(page[down], ((0, 0), (left, length - left - columns)), mode="reflect")
    rows = rows_for(length, CACHED_PIXELS)

    def terms(start: int, stop: int) -> Array:
        """As 64-bit numbers: two small columns are summed as one, and their carries cancel."""
        values = padded[start:stop].astype(dtype)
        return (values if power == 1 else np.square(values, out=values)).view(np.int64)

    above = sum(terms(at, min(at + rows, height)).sum(axis=0) for at in range(0, height, rows))
    for start in range(0, len(down) - height, rows):
        stop = min(start + rows, len(down) - height)
        sums, scratch = terms(start + height, stop + height), terms(start, stop)
        sums -= scratch
        sums[0] += above
        above = np.cumsum(sums, axis=0, out=scratch)[-1].copy()
        # The strip as one long row, which NumPy takes faster than parts of many.
        totals, windows = scratch.view(dtype).ravel(), sums.view(dtype)
        np.cumsum(totals, out=totals)
        np.subtract(totals[width:], totals[:-width], out=windows.ravel()[:-width])
        yield slice(band.start + start, band.start + stop), windows[:, :columns]
