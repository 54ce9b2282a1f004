"""Which way a page's writing faces.

A small network looks at patches from all over the page, at several sizes. Those that it is surest
of are looked at again, moved and turned, so that its own leanings cancel. Then they all vote.
"""

from itertools import product

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from otsu_cli.imaging.regions import Regions
from otsu_cli.models.runner import run_network

PIXELS = 2_000_000
"""Of the view that a page is judged on. A strip gets more, or its print would be too small."""
PATCH = 48
CELL = 12
"""Patches are placed in steps of so many pixels."""
GRIDS = 6, 7, 5, 3
"""For the view and each halving of it: it gives a patch from each part of a grid of this side."""
LOOKED_AT_AGAIN, CLEAR_LEAD = 20, 8
"""So many patches get a second look, unless one turn leads by this factor after the first."""
LEAST_VOTES = 0.9
"""From patches that are as sure at every look. Drawings and blurred print get only lucky ones."""
LEAD_OVER_UPRIGHT, LEAD_OVER_OTHERS = 3.5, 1.2
"""The winning turn must have so many times their votes. Only an upright page can be spoilt."""
COMPARED, ALIKE, MOST_COPIES = 2, 0.75, 4
"""If its surest patches all recur so often, as on an answer sheet, the votes repeat one guess."""

Place = tuple[ByteArray, int, int]
"""The view at some size, and the top and left of a patch in it."""


def quarter_turns(view: ByteArray) -> int | None:
    """How often to turn a page clockwise for its writing to be upright; None in doubt."""
    if not (places := _places(view)):
        return None
    odds = _odds([_patch(*place) for place in places])
    votes, steady = _all_votes(places, odds)
    turns, (second, best) = int(votes.argmax()), np.sort(votes)[-2:]
    if steady[turns] < LEAST_VOTES or best < LEAD_OVER_OTHERS * second:
        return None
    if not turns:
        return 0
    surest = (places[n] for n in np.argsort(-odds[:, turns])[:COMPARED])
    if best < LEAD_OVER_UPRIGHT * votes[0] or all(_copies(*it) > MOST_COPIES for it in surest):
        return None
    return turns


def _places(view: ByteArray) -> list[Place]:
    places: list[Place] = []
    for grid in GRIDS:
        if min(view.shape) < CELL:
            break
        padded = np.pad(view, PATCH, mode="edge")
        places += [(padded, y, x) for y, x in _busiest(view, grid) + PATCH // 2]
        view = np.asarray(cv2.resize(view, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
    return places


def _patch(level: ByteArray, y: int, x: int) -> ByteArray:
    return level[y : y + PATCH, x : x + PATCH]


def _all_votes(places: list[Place], odds: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For each quarter turn, about how many looks are sure of it, and how many patches at all."""
    votes, surest = _votes(odds), np.argsort(-odds.max(axis=1))[:LOOKED_AT_AGAIN]
    if votes.max() > CLEAR_LEAD * (1 + np.sort(votes)[-2]):
        return votes, votes
    looks, chosen = [odds[surest]], [places[n] for n in surest]
    for turn, (down, across) in enumerate([(-16, -8), (16, -8), (0, 16)], 1):
        patches = [np.rot90(_patch(level, y + down, x + across), turn) for level, y, x in chosen]
        looks.append(np.roll(_odds(patches), -turn, axis=1))
    return votes + _votes(np.vstack(looks[1:])), _votes(np.mean(looks, axis=0))


def _copies(level: ByteArray, y: int, x: int) -> int:
    """How many places of the page look like this patch."""
    likeness = cv2.matchTemplate(level, _patch(level, y, x), cv2.TM_CCOEFF_NORMED)
    return len(Regions.of(likeness > ALIKE).areas)


def standardized(patches: Array) -> FloatArray:
    """Patches as the network takes them, whatever their light and contrast."""
    planes = patches[:, None].astype(np.float32)
    planes -= planes.mean(axis=(2, 3), keepdims=True)
    return np.asarray(planes / (planes.std(axis=(2, 3), keepdims=True) + 2))


def _busiest(view: ByteArray, grid: int) -> Array:
    """(y, x) of the place in each part of the grid that has the most edges both ways."""
    rows, columns = (side // CELL for side in view.shape)
    view = view[: rows * CELL, : columns * CELL]
    changes = (cv2.absdiff(view, np.roll(view, 2, axis)) for axis in (0, 1))
    cells = [cv2.resize(each, (columns, rows), interpolation=cv2.INTER_AREA) for each in changes]
    busy = cv2.blur(np.minimum(*cells).astype(np.float32), (3, 3))
    found = []
    for ys, xs in product(*(np.array_split(range(n), min(grid, -(-n // 2))) for n in busy.shape)):
        y, x = divmod(int(busy[np.ix_(ys, xs)].argmax()), len(xs))
        if busy[ys[y], xs[x]] > max(1, busy.max() / 20):
            found.append((ys[y], xs[x]))
    return np.asarray(np.array(found, int).reshape(-1, 2) * CELL + CELL // 2)


def _votes(odds: FloatArray) -> FloatArray:
    """A patch votes by its lead over the next turn, so that many unsure ones count for nothing."""
    second = np.sort(odds, axis=1)[:, -2:-1]
    return np.asarray(((odds - second).clip(0) ** 4).sum(axis=0))


def _odds(patches: list[ByteArray]) -> FloatArray:
    """Patches by quarter turns anticlockwise. They add up to the odds of there being writing."""
    return run_network("orientation", standardized(np.stack(patches)))
