"""For `--tones`: the shape network sharpens the strokes of an enlarged page in its shades."""

import cv2
import numpy as np

from otsu_cli.core.arrays import ByteArray
from otsu_cli.imaging import filters
from otsu_cli.methods.auto.overview import stretched
from otsu_cli.methods.auto.shape import REACH, redraw
from otsu_cli.methods.auto.strokes import as_seen

LEAST_CONTRAST, LEAST_PAPER = 60, 205
"""In greys of the evenly lit page: of a stroke, and of all around it."""
SHARE = 0.5
"""The network has no more say than the greys, so what it misses can still be read."""


def sharpen(even: ByteArray, grey: ByteArray, scale: float) -> None:
    """Move the strokes of `even`, which is `grey` or its RGB in even light, towards their outlines.

    They keep the colour of the ink beside them. Pictures and panels stay as they are.
    """
    _, seen, factors = as_seen(grey, scale)
    small = stretched(even, seen.shape)
    papers, inks = (
        cv2.merge([each(it, REACH) for it in cv2.split(small)])
        for each in (filters.close, filters.erode)
    )
    paper, darkest = (np.atleast_3d(each).min(axis=2) for each in (papers, small))
    on_paper = filters.erode(paper, 2 * REACH + 1) > LEAST_PAPER
    writing = on_paper & (cv2.subtract(paper, darkest) > LEAST_CONTRAST)
    redraw(ink := np.zeros(grey.shape, bool), seen, writing, np.zeros_like(writing), factors)
    cover = cv2.GaussianBlur(ink * np.uint8(255), (0, 0), 0.35 * scale)
    near = stretched(filters.dilate(writing, 5), grey.shape)
    for plane, light, dark in zip(
        *(np.moveaxis(np.atleast_3d(it), 2, 0) for it in (even, papers, inks)), strict=True
    ):
        contrast = stretched(cv2.blur(light - dark, (3, 3)), grey.shape)
        drawn = cv2.subtract(
            stretched(light, grey.shape), cv2.multiply(cover, contrast, scale=1 / 255)
        )
        np.copyto(plane, cv2.addWeighted(drawn, SHARE, plane, 1 - SHARE, 0), where=near)
