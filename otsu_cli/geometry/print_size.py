"""`--scale auto`: how large a page's print is, and how much it should be enlarged."""

import numpy as np

from otsu_cli.core.arrays import ByteArray
from otsu_cli.geometry.skew import slope_of_lines
from otsu_cli.imaging.filters import black_hat
from otsu_cli.imaging.polarity import has_light_ink
from otsu_cli.imaging.regions import Regions
from otsu_cli.imaging.resize import sample
from otsu_cli.imaging.variance import otsu_level

LARGE_ENOUGH = 14
"""The height in pixels of most letters. Print of 8 points at 300 dpi has a little more."""
WANTED = 22
"""What smaller print is brought to: about 11 points at 300 dpi."""
BLUR = 1
"""In pixels: what soft edges add to a letter's height."""
MOST_PIXELS = 64_000_000
"""No page is enlarged beyond this unasked."""
STROKE = 15
"""In pixels: no stroke of small print is as wide."""
FEWEST_LETTERS = 5


def factor_for_print(page: ByteArray, width: int, height: int) -> float:
    """From 1 to 4, in halves, for a result of this size, of which `page` is a view."""
    room = int(2 * (MOST_PIXELS / (width * height)) ** 0.5) / 2
    if room <= 1 or not 0 < (letters := letter_height(page) * height / len(page)) < LARGE_ENOUGH:
        return 1.0
    if slope_of_lines(page) is None and slope_of_lines(page.T) is None:  # A texture, not print.
        return 1.0
    return min(round(2 * WANTED / (letters - BLUR)) / 2, room, 4.0)


def letter_height(page: ByteArray) -> int:
    """The height of the letters at the middle of the page's print; 0 if it has none."""
    dark = black_hat(~page if has_light_ink(page) else page, STROKE)
    few = sample(dark)
    grain = np.median(few)
    # Below Otsu's threshold, so that pale letters hold together.
    ink = dark > max(0.8 * otsu_level(few), 1.5 * grain)
    regions = Regions.of(ink)
    owners, count, (_, _, height, width) = regions.owners, len(regions.areas), regions.boxes()
    filled = regions.areas / (height * width)
    # Not specks and a screen's dots, which are solid, nor rules, frames and drawings.
    letters = (height >= 4) & (filled > 0.12) & (filled < 0.8)
    letters &= (width < 12 * height) & (height < 8 * width)
    letters &= (filled < 0.65) | (np.abs(height - width) > 1)
    strong = dark[ink] > max(4 * grain, np.quantile(few, 0.9995) / 2)
    letters &= np.bincount(owners[strong], minlength=count) > 0  # Nor the paper's texture.
    if np.count_nonzero(letters) < FEWEST_LETTERS:
        return 0
    weight = np.bincount(owners, dark[ink], count) / height
    weight_up_to = np.bincount(height[letters], weight[letters]).cumsum()
    return int(np.searchsorted(weight_up_to, weight_up_to[-1] / 2))
