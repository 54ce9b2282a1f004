"""Find the whole of each panel that carries light letters.

The network finds the letters and the background between them. The rest of the panel is whatever
joins that background and has its colour. Sizes are pixels of the reduced page that this is done on.
"""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.regions import Labels
from otsu_cli.methods.auto.margins import surround_the_sheet

WORD_GAP = 11
WORD_AREA = 25
"""Letters at most so far apart, that touch so many pixels in all, are more than dust or glare."""
STREAK = 0.3
"""Wood grain and a book's leaves have under so many edges across for each edge along them."""
TOLERANCE = 0.4
"""A panel's colour varies by less than this share of its letters' contrast."""
EVEN_SHARE = 0.6
"""So much of the background beside the letters is that even; a photograph is not."""
MOST_COLOURS = 24
"""Each costs a pass over the page."""
DARK_WRITING = 0.5
LEAST_BACKGROUND = 80
"""On a panel lighter than this, marks under that share of its grey are writing too."""


def light_letters(marks: BoolArray, factor: int) -> BoolArray:
    """On a page so many times smaller, those light marks that form words."""
    small = resize.pool(marks, factor, np.maximum)
    if np.count_nonzero(small) < WORD_AREA:
        return np.zeros_like(small)
    words, inside = Labels(filters.dilate(small, WORD_GAP)), np.flatnonzero(small)
    rim = filters.outline(marks)
    rows, columns = np.divmod(rim, marks.shape[1])
    places = rows // factor * small.shape[1] + columns // factor
    left, _, above, _ = ~filters.cross(marks, rim, 1)
    edges = words.total(places, left), words.total(places, above)
    streaks = np.minimum(*edges) < STREAK * np.maximum(*edges)
    return np.asarray(small & ((words.total(inside) >= WORD_AREA) & ~streaks)[words.labels])


def panel_greys(
    channels: list[ByteArray], letters: BoolArray, inked: BoolArray, margins: bool
) -> ByteArray:
    """Three greys for each place, all 0 outside panels.

    From the first it is the panel's background: surely up to the second, and else up to the third.
    `inked` is what the network took for ink. With `margins`, a margin can be a panel too.
    """
    grey = channels[0]
    floors, levels, cuts = greys = np.zeros((3, *grey.shape), np.uint8)
    if not letters.any():
        return greys
    words, inside = Labels(filters.dilate(letters, WORD_GAP)), np.flatnonzero(letters)
    fringe = filters.dilate(letters, 3)
    beside = np.flatnonzero(filters.dilate(letters, 5) & ~fringe & inked)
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
            regions = Labels(filters.dilate(filters.erode(alike | fringe, 3), 3))
            keep = regions.total(beside[done & alike.take(beside)]) > 0
            if not margins:
                keep &= ~surround_the_sheet(regions)
            panel = keep[regions.labels] & regions.mask
            levels[panel] = min(colour[0] + 0.2 * tolerance, 255)
            cuts[filters.dilate(panel, 3)] = min(colour[0] + 1.25 * tolerance, 255)
            if colour[0] > LEAST_BACKGROUND:
                floors[filters.erode(filters.close(panel, WORD_GAP), 5)] = DARK_WRITING * colour[0]
        beside = beside[~(done | own)]
    return greys


def _near(channel: ByteArray, value: int, tolerance: float) -> BoolArray:
    return (channel > max(int(value - tolerance), -1)) & (channel < int(value + tolerance))
