"""Spreading along rows and columns. On a grid of windows, importing SciPy would take longer."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, FloatArray


def reaching_edge(mask: BoolArray) -> BoolArray:
    """The 4-connected regions of the mask that touch its edge."""
    reached = mask.copy()
    reached[1:-1, 1:-1] = False
    # Each unbroken run has a number. One that wraps to the next line is at the edge on both.
    across = np.cumsum(~mask, dtype=np.int32).reshape(mask.shape)
    down = np.cumsum(~mask.T, dtype=np.int32).reshape(mask.T.shape).T
    count = 0
    while count < (count := int(np.count_nonzero(reached))):
        for runs in across, down:
            touched = np.zeros(mask.size + 1, bool)
            touched[runs[reached]] = True
            reached = mask & touched[runs]
    return reached


def nearest_in_line(values: FloatArray, known: BoolArray) -> FloatArray:
    """For each place, the nearest known value in its row or column; NaN where there is none."""
    result = np.full(values.shape, np.nan, values.dtype)
    distance = np.full(values.shape, max(values.shape), np.int32)
    for turns in range(4):
        own, is_known, best, least = (np.rot90(a, turns) for a in (values, known, result, distance))
        places = np.arange(is_known.shape[-1], dtype=np.int32)
        last = np.maximum.accumulate(np.where(is_known, places, -1), axis=1)
        nearer = (last >= 0) & (places - last < least)
        np.copyto(best, np.take_along_axis(own, last, axis=1), where=nearer)
        np.copyto(least, places - last, where=nearer)
    return result
