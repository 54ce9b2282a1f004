"""A page's thin marks, and whether they are writing, rules or part of a picture.

Only writing can be trusted to have been set level. A rule may be a line in a chart, and a
photograph may be full of slanted lines.
"""

from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray
from otsu_cli.imaging.background import paper_grey
from otsu_cli.imaging.filters import dilate, erode
from otsu_cli.imaging.regions import Regions

EDGE, PICTURE, RULES, WRITING = range(4)
"""The kinds of place. At an edge, such as the sheet's, the background itself changes."""
CELL = 8
"""Kinds are found for squares of this side."""
STROKE = 11
"""In pixels. What is wider is background."""
GRAIN, PALEST = 10, 40
"""Of 255: the contrast that is no mark yet, and the least that counts in full."""
DARKER = 0.8
"""A background under this share of its neighbour's grey is another surface."""
ONE_DIRECTION = 0.75
"""The coherence of the gradient above which marks are rules, hatching or wood grain."""
PICTURE_GREY = 0.88
"""Of the grey of the paper around it. Lighter parts belong to it where it encloses them."""
LEAST_PICTURE = 0.01
"""Of the page's area."""
PANEL_WRITING = 0.7
"""A dark region with this share of writing among its marks is a panel or a sheet, no picture."""


class Marks(NamedTuple):
    ink: FloatArray
    """From 0 for paper to about 1 in a stroke, however pale the stroke is."""
    kinds: ByteArray
    """Each pixel's kind of place."""


def find_marks(view: ByteArray) -> Marks:
    """Of a page of under about a million pixels, whose writing is dark."""
    square = np.ones((STROKE, STROKE), np.uint8)
    paper = paper_grey(view, STROKE)
    contrast = cv2.divide(paper - view, np.maximum(paper, PALEST), scale=255)
    strongest = np.maximum(cv2.blur(cv2.dilate(contrast, square), square.shape), PALEST)
    ink = cv2.divide(np.maximum(contrast, GRAIN) - GRAIN, strongest, dtype=cv2.CV_32F)

    across, down = (cv2.Sobel(ink, cv2.CV_32F, n, 1 - n) for n in (1, 0))
    pairs = (across, across), (down, down), (across, down)
    xx, yy, xy = (cv2.blur(_cells(one * other), (5, 3)) for one, other in pairs)
    kinds = np.where(np.hypot(xx - yy, 2 * xy) < ONE_DIRECTION * (xx + yy), WRITING, RULES)
    paper = _cells(paper)
    kinds[erode(paper, 3) < DARKER * dilate(paper, 3)] = EDGE
    kinds[_pictures(paper, kinds == WRITING, xx + yy)] = PICTURE
    whole = cv2.resize(kinds.astype(np.uint8), view.shape[::-1], interpolation=cv2.INTER_NEAREST)
    return Marks(np.asarray(ink), np.asarray(whole))


def _cells(plane: Array) -> Array:
    height, width = (max(1, side // CELL) for side in plane.shape)
    whole = plane[: height * CELL, : width * CELL]
    return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA)


def _pictures(paper: Array, writing: BoolArray, marks: Array) -> BoolArray:
    """Large dark regions with lighter paper on all four sides, which a shadow does not have."""
    regions = Regions.of(paper < PICTURE_GREY * _enclosed(paper))
    marks = regions.at(marks)
    is_panel = regions.mean(marks * regions.at(writing)) > PANEL_WRITING * regions.mean(marks)
    is_picture = (regions.areas > LEAST_PICTURE * paper.size) & ~is_panel
    return _enclosed(regions.paint(is_picture))


def _enclosed(plane: Array) -> Array:
    """The greatest value that each pixel finds on all four sides, or has itself."""
    turns = (np.maximum.accumulate(np.rot90(plane, turn)) for turn in range(4))
    return np.asarray(np.min([np.rot90(each, -turn) for turn, each in enumerate(turns)], axis=0))
