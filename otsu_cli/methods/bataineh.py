from collections.abc import Callable

import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.tiles import Tiles
from otsu_cli.methods.base import Outcome
from otsu_cli.methods.local import LocalMethod, Surface
from otsu_cli.methods.registry import register

LEAST_SIDE = 16
"""Of a tile before it is quartered. A small page gets fewer tiles than the paper gives it."""


@register("bataineh")
class Bataineh(LocalMethod):
    """Thin or pale print, with nothing to set (Bataineh, Abdullah and Omar 2011).

    Each tile has T = m − m²·s/((M + s)·(a + s)). M is the page's mean, and a is s stretched over
    the tiles from 0 to the lightest grey. The tiles are smaller where many greys are in doubt.
    """

    def split_dark_ink(self, greys: Greys, offset: float) -> Outcome:
        counts, black = greys.counts[greys.occupied], greys.scale.black
        levels = greys.occupied - black
        mean, lightest = np.average(levels, weights=counts), levels[-1]
        spread = np.sqrt(np.average((levels - mean) ** 2, weights=counts))

        def threshold(m: Array, s: Array, a: Array) -> Array:
            return np.asarray(m - m**2 * s / ((mean + s) * (a + s)))

        first = black + threshold(mean, spread, lightest / 2)
        tiles, m, s = _tiles(greys, first - spread / 2, first + spread / 2, spread < lightest / 10)
        a = (s - np.nanmin(s)) / (np.nanmax(s) - np.nanmin(s) or 1) * lightest
        with np.errstate(invalid="ignore"):  # A tile of one grey is white, unless it is dark.
            thresholds = np.where(s > 0, threshold(m - black, s, a), greys.scale.span / 2)
        return Surface(greys, offset).cut_strips(lambda rows: tiles.per_pixel(thresholds, rows))


def _tiles(
    greys: Greys, dark: float, light: float, is_pale: bool
) -> tuple[Tiles, FloatArray, FloatArray]:
    """The tiles' quarters, with their means and deviations: their own, or else the whole tile's.

    Levels up to `dark` are ink, and those from there to `light` are in doubt.
    """
    ink, either = (greys.counts[np.arange(len(greys.counts)) <= end].sum() for end in (dark, light))
    if ink >= 2.5 * (either - ink) or is_pale:
        wanted = 4, 6
    else:
        wanted = (20, 30) if ink > either - ink or sum(greys.levels.shape) < 400 else (30, 40)
    down, across = np.minimum(wanted, np.floor_divide(greys.levels.shape, LEAST_SIDE)).clip(1)
    quarters = Tiles(greys, 2 * down, 2 * across)
    inked = _in_fours(quarters.sums(lambda levels: levels <= dark))
    doubted = _in_fours(quarters.sums(lambda levels: levels <= light)) - inked

    def total(term: Callable[[Array], Array]) -> FloatArray:
        sums = quarters.sums(term)
        return np.where(doubted > inked, sums, _in_fours(sums))

    size, mass = total(np.ones_like), total(np.asarray)
    squares = total(lambda levels: np.square(levels, dtype=np.uint32))
    with np.errstate(invalid="ignore"):
        return quarters, mass / size, np.sqrt((squares / size - (mass / size) ** 2).clip(0))


def _in_fours(sums: FloatArray) -> FloatArray:
    """For each quarter, the sum over its whole tile."""
    whole = sums.reshape(len(sums) // 2, 2, -1, 2).sum(axis=(1, 3))
    return np.asarray(whole.repeat(2, axis=0).repeat(2, axis=1))
