"""`--despeckle auto`: tells dust from the dots and accents of writing. In doubt a mark stays."""

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray
from otsu_cli.imaging.filters import dilate, odd
from otsu_cli.imaging.letters import letter_height
from otsu_cli.imaging.regions import Regions

LARGEST = 0.4
"""The longer side of a speck. This and the next three are in letter heights."""
JOINED = 0.2
"""Marks this close are one, as the pieces of a broken letter or of a needle printer's are."""
REACH = 0.5, 0.8
"""How far above or below its letter an accent lies, and how far beside it a full stop."""
LONGEST_PITCH = 3
"""From one dot of a leader to the next."""
MOST_STROKES = 2.5
"""The longer side of a speck in stroke widths, for tall and thin handwriting."""
LETTERS_A_SIDE = 130
"""A page without print is taken to have letters of its longer side over this."""
IN_ELLIPSIS, IN_LINE = 3, 5
"""Evenly spaced dots that are no accident: in a level row, and at any angle."""


def find_dust(black: BoolArray) -> BoolArray:
    """The marks that are small beside the print, far from it, and in no row of dots."""
    if not black.any():
        return black
    marks = Regions.of(black)
    top, left, heights, widths = marks.boxes()
    letter = letter_height(~black * np.uint8(255)) or max(black.shape) / LETTERS_A_SIDE
    runs = marks.lengths[heights[marks.numbers] > letter / 2]
    stroke = float(np.median(runs)) if len(runs) else letter / 5
    largest = max(min(LARGEST * letter, MOST_STROKES * stroke), 2)

    side = odd(JOINED * letter)
    groups = Regions.of(dilate(black, side))
    is_large = np.maximum(*groups.boxes()[2:]) - (side - 1) > largest
    writing = black & groups.paint(is_large)
    down, across = (odd(2 * share * letter) for share in REACH)
    alone = np.flatnonzero(marks.mean(marks.at(dilate(writing, (down, across)))) == 0)

    dots = np.flatnonzero(np.maximum(heights, widths) <= largest)
    centres = (left + widths / 2 + 1j * (top + heights / 2))[dots]
    areas = marks.areas[dots]
    in_row = _in_rows(centres, areas, letter, IN_ELLIPSIS) & (areas > stroke**2 / 2)
    for turn in np.exp(1j * np.radians(np.arange(0, 180, 6))):
        in_row |= _in_rows(centres * turn, areas, letter, IN_LINE)
    is_dust = np.zeros(len(top), bool)
    is_dust[alone], is_dust[dots[in_row]] = True, False
    return marks.paint(is_dust)


def _in_rows(centres: Array, areas: Array, letter: float, fewest: int) -> BoolArray:
    """Which dots are among so many of one size that follow each other in equal, level steps.

    Their centres are complex numbers, so that a product turns them.
    """
    found = np.zeros(len(centres), bool)
    if len(centres) < fewest:
        return found
    for shift in 0, 0.5:  # A row on the border between two bands lies within one of the others.
        bands = np.floor(centres.imag / max(letter, 6) + shift)
        order = np.lexsort((centres.real, bands))
        steps, growth = np.diff(centres[order]), np.diff(np.log(areas[order] + 2))
        linked = (np.abs(steps) < LONGEST_PITCH * letter) & (np.abs(growth) < np.log(2))
        even = linked[1:] & linked[:-1] & (np.abs(np.diff(steps)) < 1.5 + 0.05 * steps.real[1:])
        starts = np.convolve(even, np.ones(fewest - 2), "valid") == fewest - 2
        found[order] |= np.convolve(starts, np.ones(fewest)) > 0
    return found
