"""Whether a page's writing is too blurred or too small to be read.

A small network looks at places all over the page, at full size and then at ever smaller ones, until
it sees writing of a size that it knows. `training/legibility` trains it.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from otsu_cli.core.arrays import ByteArray, FloatArray
from otsu_cli.imaging.resize import factor_for, shrink
from otsu_cli.models.runner import run_network

PATCH = 48
MIDDLE = slice(12, -12)
NO_WRITING, LEGIBLE, TINY, BLURRED = range(4)
"""The network's classes. Writing that is too large for a patch is none."""
CELLS, CELL = 144, 16
"""About so many places are judged: one in each square of this side, on a small copy."""
LEAST_DEVIATION = 1.5
"""In greys. A flatter patch is bare paper."""
FULL_CONTRAST = 0.4
"""Of the strongest writing's. Paler writing counts for less, as it is more often show-through."""
SMALLEST_SIDE = 16
SURE = 0.85
FEWEST_PLACES = 4


def is_illegible(grey: ByteArray) -> bool:
    """Judge the input's own pixels. A page without writing is not illegible."""
    if min(grey.shape) < SMALLEST_SIDE:
        return False
    legible, illegible = _votes(grey)
    return illegible >= FEWEST_PLACES and illegible > legible


def _votes(grey: ByteArray) -> tuple[float, float]:
    """At how many places the writing can be read, and at how many it cannot."""
    places = _busiest_places(grey)
    (legible, illegible), contrast = np.zeros((2, len(places)), bool), np.zeros(len(places))
    for factor, page in _halvings(grey):
        patches = _patches(page, places // factor)
        deviations = patches[:, MIDDLE, MIDDLE].std(axis=(1, 2))
        chances = np.zeros((len(places), BLURRED + 1))
        if (judged := ~legible & (deviations > LEAST_DEVIATION)).any():
            chances[judged] = run_network("legibility", planes_of(patches[judged]))
        bad = chances[:, BLURRED] + chances[:, TINY]
        if factor > 1:  # Reducing makes any writing tiny, also what could be read nearby.
            apart = np.abs(places[:, np.newaxis] - places[legible]).max(axis=2)
            bad = chances[:, BLURRED] * (apart > factor * PATCH / 2).all(axis=1)
        can, cannot = chances[:, LEGIBLE] > SURE, (bad > SURE) & ~illegible
        contrast[can | cannot] = deviations[can | cannot]
        legible, illegible = legible | can, (illegible | cannot) & ~can
        if legible.mean() > 0.5:  # Most pages end here, at full or half size.
            break
    if not contrast.any():
        return 0, 0
    weights = np.minimum(contrast / (FULL_CONTRAST * np.quantile(contrast[contrast > 0], 0.9)), 1)
    return float(weights[legible].sum()), float(weights[illegible].sum())


def planes_of(patches: ByteArray) -> FloatArray:
    """The network's input, which does not depend on the light or the ink's contrast."""
    centred = patches - patches.mean(axis=(1, 2), keepdims=True, dtype=np.float32)
    return np.asarray(centred / (centred.std(axis=(1, 2), keepdims=True) + 2))[:, np.newaxis]


def _busiest_places(grey: ByteArray) -> FloatArray:
    """Rows and columns: in each cell, where fine detail is densest."""
    small = shrink(grey, factor_for(grey, 4 * CELLS * CELL**2)).astype(np.float32)
    detail = cv2.blur(np.abs(small - cv2.medianBlur(small, 5)), (9, 9))
    aspect = len(grey) / grey.shape[1]
    down, across = (min(max(round((CELLS * a) ** 0.5), 1), CELLS) for a in (aspect, 1 / aspect))
    cells = cv2.resize(detail, (across * CELL, down * CELL)).reshape(down, CELL, across, CELL)
    within = np.divmod(cells.swapaxes(1, 2).reshape(down, across, -1).argmax(axis=2), CELL)
    places = (np.indices((down, across)) + np.add(within, 0.5) / CELL).reshape(2, -1).T
    return np.asarray(places * grey.shape / (down, across))


def _halvings(grey: ByteArray) -> Iterator[tuple[int, ByteArray]]:
    factor = 1
    while factor == 1 or max(grey.shape) >= 3 * PATCH:
        yield factor, grey
        factor, grey = 2 * factor, shrink(grey, 2)


def _patches(page: ByteArray, places: FloatArray) -> ByteArray:
    """They are moved to lie within the page. A page that is too small is repeated."""
    page = np.pad(page, [(0, max(PATCH - side, 0)) for side in page.shape], "wrap")
    top, left = (places - PATCH // 2).clip(0, np.subtract(page.shape, PATCH)).astype(int).T
    return np.asarray(np.lib.stride_tricks.sliding_window_view(page, (PATCH, PATCH))[top, left])
