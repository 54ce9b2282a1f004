"""How high a page's letters are."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging.filters import black_hat
from otsu_cli.imaging.regions import Regions
from otsu_cli.imaging.resize import sample
from otsu_cli.imaging.variance import otsu_level

STROKE = 15
"""In pixels: no stroke of small print is as wide."""
FEWEST_LETTERS = 5


def letter_height(page: ByteArray, ignored: BoolArray | None = None) -> int:
    """The height of the letters at the middle of the page's dark print; 0 if it has none."""
    dark = black_hat(page, STROKE)
    few = sample(dark)
    grain = np.median(few)
    # Below Otsu's threshold, so that pale letters hold together.
    ink = dark > max(0.8 * otsu_level(few), 1.5 * grain)
    if ignored is not None:
        ink &= ~ignored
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
