"""Find the photographs and shaded drawings on a page.

Close up, a sky is like a shadow. So the network also looks at the page from afar, where it sees a
picture whole, and both views must agree.
"""

from typing import NamedTuple

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.regions import Labels
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.margins import bend_round_the_sheet
from otsu_cli.methods.auto.scale import LEAST_WINDOW
from otsu_cli.methods.auto.scores import EVEN, PER_LOGIT, SURE, Scores, score_page

FAR_PIXELS = 300_000
"""The size of the far view."""
POSSIBLE, LIKELY, CERTAIN = (EVEN + int(logits * PER_LOGIT) for logits in (0, 1.5, 3))
SHARE = 0.25
"""So much of a picture is likely one; or certainly, if it is like a desk or a blot."""
LEAST_CELLS = 120
"""Of the far view."""
BLOT = 0.01
"""The share of the page that a blot or a seal can have."""
LEAST_SPREAD = 4
"""The σ of a picture's greys. What varies less is a panel or a tint."""
WRITING_UNDER = EVEN - PER_LOGIT // 2
"""Marks that look so little like a picture stay crisp, even within one."""


class FarView(NamedTuple):
    """The cells of the reduced page."""

    grey: ByteArray
    picture: ByteArray
    """Their scores for being in a picture."""


def far_view(grey: ByteArray, colour: ByteArray | None) -> FarView:
    factor = resize.factor_for(grey, FAR_PIXELS)
    small = None if colour is None else resize.shrink(colour, 2 * factor)
    inputs = Inputs.of(resize.shrink(grey, factor), small, LEAST_WINDOW)
    return FarView(inputs.cells[0], score_page(inputs).picture)


def find_pictures(far: FarView, near: Scores, shape: tuple[int, ...]) -> BoolArray | None:
    """The pixels of the page's pictures, but for the writing on them; None if it has none."""
    close_up = _resized(near.picture, far.grey.shape)
    both = (far.picture.astype(np.uint16) + close_up) // 2
    if np.count_nonzero(both >= LIKELY) < SHARE * LEAST_CELLS:
        return None
    shapes = Labels(both >= POSSIBLE)
    inside = np.flatnonzero(shapes.mask)
    area = shapes.total(inside)
    needed = np.where(shapes.enclosed() & (area > BLOT * both.size), LIKELY, CERTAIN)
    sure = shapes.total(inside, both.take(inside) >= needed[shapes.labels.take(inside)])
    keep = (area >= LEAST_CELLS) & (sure > SHARE * area) & _have_tones(shapes, far.grey)
    keep &= ~bend_round_the_sheet(shapes)
    if not keep.any():
        return None
    region = _completed(keep[shapes.labels])
    pictures = _resized(filters.dilate(region, 3) * np.uint8(255), shape) > 127
    marks = np.maximum(*(resize.pool(each, 2, np.maximum) for each in (near.ink, near.light)))
    writing = filters.dilate(marks >= SURE, 5) & (near.picture < WRITING_UNDER)
    pictures &= _resized(writing * np.uint8(255), shape) < 128
    return pictures


def _have_tones(shapes: Labels, grey: ByteArray) -> BoolArray:
    # Their rims are left out, which may lie on the paper.
    hearts = np.flatnonzero(filters.erode(shapes.mask, 5))
    greys, area = grey.take(hearts).astype(float), shapes.total(hearts).clip(1)
    mean, mean_square = shapes.total(hearts, greys) / area, shapes.total(hearts, greys**2) / area
    return np.asarray(mean_square - mean**2 >= LEAST_SPREAD**2)


def _completed(region: BoolArray) -> BoolArray:
    """Give each picture its smooth parts: whatever has the picture on two opposite sides."""
    shapes, whole = Labels(region), np.zeros_like(region)
    for number, box in enumerate(shapes.boxes(), 1):
        own = shapes.labels[box] == number
        for axis in 0, 1:
            before = np.maximum.accumulate(own, axis)
            whole[box] |= before & np.flip(np.maximum.accumulate(np.flip(own, axis), axis), axis)
    return whole


def _resized(page: ByteArray, shape: tuple[int, ...]) -> ByteArray:
    return np.asarray(Image.fromarray(page).resize((shape[1], shape[0]), Image.Resampling.BILINEAR))
