"""Whether a page is a picture as a whole, as a cover or a plate is, and not print on paper."""

import colorsys

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging.background import paper_grey
from otsu_cli.imaging.filters import dilate
from otsu_cli.imaging.resize import thumbnail

SIDE = 200
"""Of the copy that is judged."""
COLOURED, AGED_HUES = 0.3, (15 / 360, 65 / 360)
"""Paper has less saturation than that, unless it has yellowed or lies in a lamp's light."""
DARKEST, DARKEST_AGED = 0.2, 0.45
"""The value of paper in dim light."""
LEAST_PAPER, EVEN = 0.4, 0.85
"""A page has more bare paper, which has that share of the lightest grey near it."""
MOST_PICTURES = 0.8


def is_picture(pixels: ByteArray, grey: ByteArray, pictures: BoolArray) -> bool:
    """`pixels` are RGB or greys, and `pictures` the photographs that were found."""
    small = np.atleast_3d(thumbnail(pixels, SIDE))
    ground = np.broadcast_to(np.median(small, axis=(0, 1)) / 255, 3)
    hue, saturation, value = colorsys.rgb_to_hsv(*ground)
    is_aged = AGED_HUES[0] < hue < AGED_HUES[1] and value > DARKEST_AGED
    if value < DARKEST or (saturation > COLOURED and not is_aged):
        return True
    paper = paper_grey(thumbnail(grey, SIDE), 3)
    bare = np.mean(paper > EVEN * dilate(paper, SIDE // 8))
    return bool(bare < LEAST_PAPER or pictures.mean() > MOST_PICTURES)
