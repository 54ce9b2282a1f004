"""`--scale auto`: how much a page should be enlarged for the size of its print."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.geometry.skew import slope_of_lines
from otsu_cli.imaging.filters import dilate
from otsu_cli.imaging.letters import letter_height
from otsu_cli.imaging.resize import repeat, whole_blocks

SMALL, LARGE_ENOUGH = 14, 22
"""The height in pixels of most letters. Print of 8 points at 300 dpi has the first, and of 11 the
second, to which smaller print is brought."""
BLUR = 1
"""In pixels: what soft edges add to a letter's height."""
MOST_PIXELS, FINE_PAGE = 64_000_000, 6_500_000
"""No page is enlarged beyond the first unasked, and one above the second only for small print."""
TILE, COARSEST_SCREEN = 64, 18
SCREEN_SHARE = 0.07
"""In a tile of a dot screen, two waves that cross each have this share of the variance."""


def factor_for_print(page: ByteArray, width: int, height: int) -> float:
    """From 1 to 4, in halves, for a result of this size. `page` is a view with dark print."""
    room = int(2 * (MOST_PIXELS / (width * height)) ** 0.5) / 2
    limit = LARGE_ENOUGH if width * height < FINE_PAGE else SMALL
    if room <= 1 or not 0 < (letters := letter_height(page) * height / len(page)) < limit:
        return 1.0
    if (screens := _dot_screens(page)).any():
        letters = letter_height(page, screens) * height / len(page)
    if not 0 < letters < limit or (slope_of_lines(page) is None and slope_of_lines(page.T) is None):
        return 1.0  # A halftone or a texture, not print.
    # The decimal points of smaller print beside it need more than the typical letter does.
    return min(
        max(round(2 * LARGE_ENOUGH / (letters - BLUR)) / 2, 1.5 + (letters < 19) / 2), room, 4.0
    )


def _dot_screens(page: ByteArray) -> BoolArray:
    """Where a halftone is. Its dots run together into shapes of the size of small letters."""
    rows, columns = (side // TILE for side in page.shape)
    tiles = whole_blocks(page, TILE).reshape(rows, TILE, columns, TILE).swapaxes(1, 2)
    found = np.zeros((rows + 1, columns + 1), bool)
    waves = np.add.outer(1j * np.fft.fftfreq(TILE), np.fft.rfftfreq(TILE)).ravel()
    is_fine = abs(waves) > 1 / COARSEST_SCREEN
    waves, taper = waves[is_fine], np.outer(*[np.hanning(TILE).astype(np.float32)] * 2)
    for row in range(0, rows * bool(columns), 2):  # Every other tile, and then its neighbours.
        some = tiles[row, ::2].astype(np.float32)
        spectra = np.fft.rfft2((some - some.mean(axis=(1, 2), keepdims=True)) * taper)
        power = abs(spectra.reshape(len(some), -1)[:, is_fine]) ** 2
        first = waves[power.argmax(axis=1), None]
        crosses = abs(waves.real * first.imag - waves.imag * first.real) > 0.7 * abs(waves * first)
        found[row, :columns:2] = (power * crosses).max(axis=1) > SCREEN_SHARE * power.sum(axis=1)
    return repeat(dilate(found, 5), TILE, page.shape)
