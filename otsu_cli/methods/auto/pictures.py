"""Find the photographs and shaded drawings on a page.

Close up, a sky is like a shadow. So the network also looks at the page from afar, where it sees a
picture whole, and both views must agree.
"""

import numpy as np
from PIL import Image

from otsu_cli.arrays import BoolArray, ByteArray
from otsu_cli.methods.auto import filters
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.scale import LEAST_WINDOW
from otsu_cli.methods.auto.scores import EVEN, PER_LOGIT, SURE, Scores, score_page
from otsu_cli.methods.auto.shapes import Shapes

FAR_PIXELS = 300_000
"""The size of the far view."""
SURE_SHARE = 0.3
LEAST_CELLS = 120
"""A picture is so large in the far view, and the network is sure of this share of it."""
RECTANGLE_SHARE = 0.72
"""A picture that fills so much of its box is all of it. A disc fills 0.79, but no corner."""


def far_view(grey: ByteArray, colour: ByteArray | None) -> ByteArray:
    """The scores of the reduced page's cells for being in a picture."""
    factor = filters.factor_for(grey, FAR_PIXELS)
    small = None if colour is None else filters.shrink(colour, 2 * factor)
    return score_page(Inputs.of(filters.shrink(grey, factor), small, LEAST_WINDOW)).picture


def find_pictures(far: ByteArray, near: Scores, shape: tuple[int, ...]) -> BoolArray | None:
    """The pixels of the page's pictures, but for the writing on them; None if it has none."""
    close_up = _resized(near.picture, far.shape)
    both = (far.astype(np.uint16) + close_up) // 2
    if both.max() < SURE:
        return None
    shapes = Shapes(filters.close(np.maximum(both, far) >= EVEN, 3))
    inside = np.flatnonzero(shapes.mask)
    area = shapes.total(inside)
    keep = (area >= LEAST_CELLS) & (
        shapes.total(inside, both.take(inside) >= SURE) > SURE_SHARE * area
    )
    if not keep.any():
        return None
    region = _completed(keep[shapes.labels])
    pictures = _resized(filters.dilate(region, 3) * np.uint8(255), shape) > 127
    marks = np.maximum(*(filters.greatest_in_squares(each, 2) for each in (near.ink, near.light)))
    writing = filters.dilate(marks >= SURE, 5) & (near.picture < EVEN - PER_LOGIT)
    pictures &= _resized(writing * np.uint8(255), shape) < 128
    return pictures


def _completed(region: BoolArray) -> BoolArray:
    """Give each picture its smooth parts: whatever has the picture on two opposite sides."""
    from scipy.ndimage import find_objects

    labels, whole = Shapes(region).labels, np.zeros_like(region)
    for number, box in enumerate(find_objects(labels), 1):
        own = labels[box] == number
        for axis in 0, 1:
            before = np.maximum.accumulate(own, axis)
            whole[box] |= before & np.flip(np.maximum.accumulate(np.flip(own, axis), axis), axis)
    return whole


def _resized(page: ByteArray, shape: tuple[int, ...]) -> ByteArray:
    return np.asarray(Image.fromarray(page).resize((shape[1], shape[0]), Image.Resampling.BILINEAR))
