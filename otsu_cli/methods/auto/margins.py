"""Tell the desk, or a scanner's dark lid, from what is on the sheet.

Close up, a margin is like a panel or a deep shadow. Only the whole page shows where it lies.
"""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.regions import Labels

DARK, BLACK = 0.5, 0.3
"""A margin is darker than these shares of the sheet's paper."""
LEAST_CONTRAST = 0.04
"""In a black one, nobody reads a mark whose contrast is under this share of that paper."""
BLOT, AROUND_BLOT = 0.72, 0.5
"""No writing covers the first share of a square that is wider than its strokes."""
SLIVER_LENGTH = 9
"""A sliver of margin is no wider than a stroke can be, and so many times as long."""
PANEL_FILL = 0.6
"""A panel fills so much of its box; a desk bends round the sheet."""


def sheet_grey(paper: ByteArray) -> float:
    """The grey of the sheet, even if the desk takes most of the page."""
    return float(np.percentile(resize.sample(paper), 90))


def unwritten_margin(
    grey: ByteArray, contrast: ByteArray, inked: BoolArray, letters: BoolArray, side: int
) -> BoolArray:
    """The places of a dark margin that hold only noise or blots. Writing in a shadow is neither.

    `inked` is what the network took for ink, and no stroke is `side` wide.
    """
    sheet, grey = sheet_grey(grey), filters.soften(grey, 2)
    margin = _from_the_edge(grey < DARK * sheet)
    if not margin.any():
        return margin
    share = filters.local_mean(inked, side)
    blots = _from_the_edge(margin & (share > AROUND_BLOT), share > BLOT)
    blots = filters.dilate(blots, side) & filters.dilate(margin, 3) & ~filters.dilate(letters, side)
    return np.asarray(blots | margin & (grey < BLACK * sheet) & (contrast < LEAST_CONTRAST * sheet))


def slivers(grey: ByteArray, inked: BoolArray, side: int) -> BoolArray:
    """The thin strips of margin along the page's edges, of which the network leaves specks.

    One that it took mostly for ink stays: it may be a rule, or the first bar of a barcode.
    """
    dark, length = grey < DARK * sheet_grey(grey), SLIVER_LENGTH * side
    found = np.zeros_like(dark)
    for turns in range(4):
        edge, ink, strip = (np.rot90(each, turns)[: side + 1] for each in (dark, inked, found))
        inward = np.logical_and.accumulate(edge)
        thin = inward[:1] & ~inward[-1:]
        inward &= filters.dilate(filters.erode(thin, length), length)
        if 2 * np.count_nonzero(inward & ink) < np.count_nonzero(inward):
            strip |= inward
    return found


def _from_the_edge(mask: BoolArray, mostly: BoolArray | None = None) -> BoolArray:
    """The regions that run off the page, and of which over half is `mostly`."""
    if not (mask[[0, -1]].any() or mask[:, [0, -1]].any()):
        return np.zeros_like(mask)
    regions, inside = Labels(mask), np.flatnonzero(mask)
    keep = ~regions.enclosed()
    if mostly is not None:
        keep &= 2 * regions.total(inside, mostly.take(inside)) > regions.total(inside)
    return np.asarray(mask & keep[regions.labels])


def surround_the_sheet(regions: Labels) -> BoolArray:
    """Which shapes run off the page on all sides, or bend round something."""
    return np.asarray((regions.box_areas == regions.mask.size) | bend_round_the_sheet(regions))


def bend_round_the_sheet(regions: Labels) -> BoolArray:
    """Which shapes run off the page and leave much of their box empty."""
    areas = regions.total(np.flatnonzero(regions.mask))
    return np.asarray((areas < PANEL_FILL * regions.box_areas) & ~regions.enclosed())
