"""Moving a page's pixels, whatever it holds: deep or float greys, missing values, colour."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.page import Page
from otsu_cli.imaging.greys import Greys

Move = Callable[[Array], Array]
"""Gives a new plane of uint8 or uint16, from one of the same type."""


def resampled(page: Page, greys: Greys, smoothly: Move, sharply: Move) -> Page:
    """The page after a move. Its greys keep their type and range, and two levels stay two.

    `sharply` makes the same move as `smoothly`, of a mask of 0 and 255.
    """

    def moved(mask: Array) -> Array:
        return sharply(mask.view(np.uint8) * np.uint8(255)) > 127

    used: Array = greys.occupied if greys.occupied.size else np.zeros(1, int)
    levels = greys.filled()
    darkest, lightest = (levels.dtype.type(used[end]) for end in (0, -1))
    if len(used) <= 2:
        levels = np.array([darkest, lightest])[moved(levels == lightest).view(np.uint8)]
    else:
        levels = smoothly(levels)
        levels.clip(darkest, lightest, out=levels)

    grey = levels if page.grey.dtype == np.uint8 else _greys_by_level(page, greys)[levels]
    if greys.missing is not None:
        grey[moved(greys.missing)] = np.nan
        grey[moved(page.grey == np.inf)] = np.inf
    colour = page.colour
    if colour is not None:
        move = smoothly if len(used) > 2 else sharply
        colour = np.stack([move(np.ascontiguousarray(colour[..., band])) for band in range(3)], -1)
    return replace(page, grey=grey, colour=colour)


def _greys_by_level(page: Page, greys: Greys) -> Array:
    """The way back from levels to the page's own greys."""
    finite = page.grey if greys.missing is None else page.grey[~greys.missing]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 0)
    table = greys.scale.origin + greys.scale.step * np.arange(len(greys.counts), dtype=float)
    if greys.exact is not None:  # The middle of a bin, which rounding does not move to the next.
        table -= greys.scale.step / 2
    with np.errstate(invalid="ignore"):
        own = table.clip(low, high).astype(page.grey.dtype)
    if greys.occupied.size:
        own[greys.occupied[[0, -1]]] = low, high
    return own
