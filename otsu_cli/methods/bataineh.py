import numpy as np

from otsu_cli.arrays import Array, FloatArray
from otsu_cli.methods.base import Outcome
from otsu_cli.methods.local import LocalMethod, Surface
from otsu_cli.methods.registry import register
from otsu_cli.stats.greys import Greys
from otsu_cli.stats.tiles import Tiles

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
        # Greys within half a deviation of this first threshold are in doubt, and those below ink.
        first = mean - mean**2 * spread / ((mean + spread) * (lightest / 2 + spread))
        ink_up_to, doubt_up_to = first - spread / 2, first + spread / 2
        ink = counts[levels <= ink_up_to].sum()
        doubt = counts[levels <= doubt_up_to].sum() - ink
        if ink >= 2.5 * doubt or spread < lightest / 10:
            wanted = 4, 6
        else:
            wanted = (20, 30) if ink > doubt or sum(greys.levels.shape) < 400 else (30, 40)

        down, across = np.minimum(wanted, np.floor_divide(greys.levels.shape, LEAST_SIDE)).clip(1)
        quarters = Tiles(greys, 2 * down, 2 * across)
        inked = _in_fours(quarters.sums(lambda levels: levels <= ink_up_to + black))
        doubted = _in_fours(quarters.sums(lambda levels: levels <= doubt_up_to + black)) - inked
        size, mass, squares = (
            np.where(doubted > inked, sums, _in_fours(sums))
            for sums in map(quarters.sums, (np.ones_like, np.asarray, _square))
        )
        m = mass / size.clip(1)
        s = np.sqrt((squares / size.clip(1) - m**2).clip(0))
        m -= black
        a = (s - s[size > 0].min()) / (np.ptp(s[size > 0]) or 1) * lightest
        with np.errstate(invalid="ignore", divide="ignore"):
            thresholds = m - m**2 * s / ((mean + s) * (a + s))
        thresholds[s == 0] = greys.scale.span / 2
        return Surface(greys, offset).cut_strips(lambda rows: quarters.spread(thresholds, rows))


def _square(levels: Array) -> Array:
    return np.square(levels, dtype=np.uint32)


def _in_fours(sums: FloatArray) -> FloatArray:
    """For each quarter, the sum over its whole tile."""
    whole = sums.reshape(len(sums) // 2, 2, -1, 2).sum(axis=(1, 3))
    return np.asarray(whole.repeat(2, axis=0).repeat(2, axis=1))
