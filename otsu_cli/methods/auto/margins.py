"""Tell the desk, or a scanner's dark lid, from what is on the sheet.

Close up, a margin is like a panel or a deep shadow. Only the whole page shows where it lies.
"""

import numpy as np

from otsu_cli.arrays import BoolArray, ByteArray
from otsu_cli.methods.auto import filters
from otsu_cli.methods.auto.shapes import Shapes

DARK = 0.35
"""A margin is darker than this share of the sheet's paper."""
LEAST_DEPTH = 0.04
"""Nobody reads a mark there that is less deep than this share of the sheet's paper."""
PANEL_FILL = 0.6
"""A panel fills so much of its box; a desk bends round the sheet."""


def sheet_grey(paper: ByteArray) -> float:
    """The grey of the sheet, even if the desk takes most of the page."""
    return float(np.percentile(filters.sample(paper), 90))


def bare_margin(paper: ByteArray, nearby: ByteArray) -> BoolArray:
    """The places of a dark margin that show only noise. Writing in a shadow is not among them."""
    sheet = sheet_grey(paper)
    dark = paper < DARK * sheet
    if not dark.any():
        return dark
    shapes = Shapes(dark)
    return np.asarray(dark & ~shapes.enclosed()[shapes.labels] & (nearby < LEAST_DEPTH * sheet))


def surround_the_sheet(shapes: Shapes) -> BoolArray:
    """Which shapes run off the page on all sides, or bend round something."""
    boxes = np.array([0, *(shapes.labels[box].size for box in shapes.boxes())])
    areas = shapes.total(np.flatnonzero(shapes.mask))
    return ~shapes.enclosed() & ((boxes == shapes.mask.size) | (areas < PANEL_FILL * boxes))
