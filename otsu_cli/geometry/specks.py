"""The marks in a page's margins that do not count as content."""

import numpy as np

from otsu_cli.core.arrays import BoolArray
from otsu_cli.geometry.text_block import letter_size, lines_of
from otsu_cli.imaging.filters import dilate, erode, odd, opening
from otsu_cli.imaging.regions import Regions

SMALL_PRINT = 1 / 110
"""As a share of the page's mean side: a page number is no larger beside a large title."""


def dust_in(ink: BoolArray) -> BoolArray:
    """Specks and blots that stand alone, and cannot be a figure."""
    size = min(usual := letter_size(ink), SMALL_PRINT * ink.size**0.5)
    groups = Regions.of(dilate(ink, gap := odd(1.5 * size)))
    areas = groups.areas * groups.mean(groups.at(ink))
    marks = Regions.of(ink)
    _, _, height, width = marks.boxes()
    is_blot = (marks.areas > 0.6 * height * width) & (abs(height - width) < height / 3)
    is_blot &= (height < 1.2 * size) & marks.holding(erode(ink, odd(0.5 * size)))
    is_sign = ((height > 0.7 * size) | (width > 1.5 * size)) & ~is_blot
    is_small = (areas < size**2) & (np.maximum(*groups.boxes()[2:]) < gap + 2 * size)
    is_small |= areas < size**2 / 4
    in_line = dilate(opening(lines_of(ink, usual), (odd(usual / 2), 1)), (1, odd(8 * usual)))
    is_bullet = groups.mean(groups.at(ink & in_line)) > 0.9 * areas / groups.areas
    is_bullet &= areas > size**2 / 16
    is_dust = is_small & ~is_bullet & ~groups.holding(marks.paint(is_sign))
    return np.asarray(ink & groups.paint(is_dust))
