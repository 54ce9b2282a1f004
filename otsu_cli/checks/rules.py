"""Whether the rules of a form or table came out broken."""

import numpy as np

from otsu_cli.checks.row_edges import spacing
from otsu_cli.core.arrays import BoolArray, ByteArray, IntArray
from otsu_cli.imaging.filters import extreme

ROWS = 40
"""Of a square page, and as many columns, are searched for the rules that cross them."""
NEAR, FAR = 4, 9
"""Between these distances in pixels a rule has paper on both sides. A letter's strokes have not."""
LEAST_CONTRAST = 16
"""In greys, against the darkest of that paper."""
CROSSINGS = 6
"""A rule crosses so many of those rows one after the other, and in a straight line."""
MOST_SLOPE = 0.06
FEWEST_GAPS = 10
LEAST_GAPS, LEAST_KEPT = 0.05, 0.3
"""Shares of all crossings. Where less is kept, the lines are ruling that mostly went."""


def breaks_rules(grey: ByteArray, classes: ByteArray, ignored: BoolArray | None) -> bool:
    """Look for thin straight lines that are black in places and gone in others.

    One that runs off the picture at both ends is ruling or a divider, and holds no cell together.
    """
    level = _count(grey.T, classes.T, None if ignored is None else ignored.T)
    crossings, kept, gaps = np.add(level, _count(grey, classes, ignored))
    return bool(gaps >= max(FEWEST_GAPS, LEAST_GAPS * crossings) and kept > LEAST_KEPT * crossings)


def _count(grey: ByteArray, classes: ByteArray, ignored: BoolArray | None) -> tuple[int, int, int]:
    """The crossings of upright rules: all, those that are kept, and the gaps in kept rules."""
    step, width = spacing(grey, ROWS), grey.shape[1]
    line = grey[step // 2 :: step].copy("K").reshape(1, -1)
    darkest = extreme(line, (1, FAR - NEAR + 1), np.minimum)[0]
    paper, middle = np.minimum(darkest[: -FAR - NEAR], darkest[FAR + NEAR :]), line[0, FAR:-FAR]
    found = paper - np.minimum(middle, paper) >= LEAST_CONTRAST
    found &= (middle < line[0, FAR - 1 : -FAR - 1]) & (middle <= line[0, FAR + 1 : 1 - FAR])
    places = np.flatnonzero(found) + FAR
    rules = places[_straight_runs(places, width, MOST_SLOPE * step)]

    places, members = np.unique(rules, return_inverse=True)
    rows, columns = step // 2 + places // width * step, (places % width).clip(2, width - 3)
    kept = np.min([classes[rows, columns + shift] for shift in range(-2, 3)], axis=0) == 0
    members = members.reshape(rules.shape)
    gaps = np.zeros(len(places), bool)
    gaps[members[kept[members].sum(axis=1) >= 2]] = True
    gaps &= ~kept if ignored is None else ~kept & ~ignored[rows, columns]
    if gaps.any():
        gaps &= ~(_joined_to(rows < step, members) & _joined_to(rows >= len(grey) - step, members))
    # Serifs line up too, and one that is only grazed is not black. But it soon ends.
    half = (paper[places - FAR] // 2) + (middle[places - FAR] // 2)
    for along in (rows - FAR).clip(0), (rows + FAR).clip(0, len(grey) - 1):
        gaps &= np.min([grey[along, columns + shift] for shift in (-1, 0, 1)], axis=0) < half
    return len(places), int(kept.sum()), int(gaps.sum())


def _joined_to(crossings: BoolArray, runs: IntArray) -> BoolArray:
    """All crossings of the lines that have one of these. `runs` overlap along a line."""
    while not crossings[touched := runs[crossings[runs].any(axis=1)]].all():
        crossings[touched] = True
    return crossings


def _straight_runs(places: IntArray, pitch: int, drift: float) -> IntArray:
    """Rows of `CROSSINGS` indices into sorted places, each of which is `pitch` after the last."""
    if len(places) < CROSSINGS:
        return np.zeros((0, CROSSINGS), int)
    below = np.searchsorted((places[1:] + places[:-1]) / 2, places + pitch)
    runs = [np.arange(len(places))]
    while len(runs) < CROSSINGS:
        runs.append(below[runs[-1]])
    shifts = np.diff(places[np.array(runs)], axis=0) - pitch
    straight = (np.abs(shifts).max(axis=0) <= drift + 1) & (np.ptp(shifts, axis=0) <= 2)
    return np.array(runs).T.compress(straight, axis=0)
