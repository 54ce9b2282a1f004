"""Trying every threshold in turn, for costs that running sums cannot give."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from otsu_cli.core.arrays import FloatArray, IntArray
from otsu_cli.imaging.histogram import first_best


class Part(NamedTuple):
    """One class of each histogram of a stack."""

    counts: IntArray
    levels: IntArray
    """The level of each column; it starts with the one farthest from the threshold."""


def least_costly(cost: Callable[[Part, Part], FloatArray], counts: IntArray) -> IntArray:
    """The threshold whose two classes cost least. An empty class must cost NaN."""
    levels = np.flatnonzero(counts.any(axis=0))
    held, score = counts[:, levels], np.full(counts.shape, -np.inf)
    with np.errstate(invalid="ignore"):
        for last, level in enumerate(levels[:-1]):
            dark, light = np.s_[: last + 1], np.s_[:last:-1]
            score[:, level] = -cost(*(Part(held[:, each], levels[each]) for each in (dark, light)))
    return first_best(np.where(np.isnan(score), -np.inf, score))
