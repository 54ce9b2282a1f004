"""Find the whole of each panel that carries light letters.

The network finds the letters and the ground between them. The rest of the panel is whatever joins
that ground and has its colour. Sizes are pixels of the reduced page that this is done on.
"""

import numpy as np

from otsu_cli.arrays import BoolArray, ByteArray
from otsu_cli.methods.auto import filters
from otsu_cli.methods.auto.margins import sheet_grey, surround_the_sheet
from otsu_cli.methods.auto.shapes import Shapes

WORD_GAP = 11
WORD_AREA = 25
"""Letters at most so far apart, that touch so many pixels in all, are more than dust or glare."""
TOLERANCE = 0.4
"""A panel's colour varies by less than this share of its letters' contrast."""
EVEN_SHARE = 0.6
"""So much of the ground beside the letters is that even; a photograph is not."""
GLEAM = 0.6
"""At the page's edge, marks under this share of the paper's grey are a desk's grain."""
MOST_COLOURS = 24
"""Each costs a pass over the page."""
DARK_WRITING = 0.5
LEAST_GROUND = 80
"""On a panel lighter than this, marks under that share of its grey are writing too."""


def panel_greys(
    channels: list[ByteArray], letters: BoolArray, margins: bool
) -> tuple[ByteArray, ByteArray]:
    """The greys from which, and up to which, each place is a panel's ground; 0 outside panels.

    With `margins`, a margin that carries letters is a panel too.
    """
    grey = channels[0]
    floors, cuts = np.zeros_like(grey), np.zeros_like(grey)
    if np.count_nonzero(letters) < WORD_AREA:
        return floors, cuts
    words, inside = Shapes(filters.dilate(letters, WORD_GAP)), np.flatnonzero(letters)
    areas = words.total(inside)
    fringe = filters.dilate(letters, 3)
    beside = np.flatnonzero(filters.dilate(letters, 5) & ~fringe)
    beside = beside[areas[words.labels.take(beside)] >= WORD_AREA]
    for _ in range(MOST_COLOURS):
        if not beside.size:
            break
        word = words.total(beside).argmax()
        own = words.labels.take(beside) == word
        colour = [int(np.percentile(each.take(beside[own]), 40)) for each in channels]
        lightest = np.percentile(grey.take(inside[words.labels.take(inside) == word]), 95)
        tolerance = TOLERANCE * (lightest - colour[0])
        alike = np.all([_near(*pair, tolerance) for pair in zip(channels, colour, strict=True)], 0)
        # All words on this colour are done at once.
        done = (words.total(beside, alike.take(beside)) > EVEN_SHARE * words.total(beside))[
            words.labels.take(beside)
        ]
        if done.any():
            # Rules and letters that touch a panel must not lead further.
            shapes = Shapes(filters.dilate(filters.erode(alike | fringe, 5), 5))
            keep = shapes.total(beside[done & alike.take(beside)]) > 0
            if not margins:
                keep &= ~surround_the_sheet(shapes)
                keep &= shapes.enclosed() | (lightest > GLEAM * sheet_grey(grey))
            panel = keep[shapes.labels] & shapes.mask
            cuts[filters.dilate(panel, 3)] = min(colour[0] + 1.25 * tolerance, 255)
            if colour[0] > LEAST_GROUND:
                floors[filters.erode(filters.close(panel, WORD_GAP), 5)] = DARK_WRITING * colour[0]
        beside = beside[~(done | own)]
    return floors, cuts


def _near(channel: ByteArray, value: int, tolerance: float) -> BoolArray:
    return (channel > max(int(value - tolerance), -1)) & (channel < int(value + tolerance))
