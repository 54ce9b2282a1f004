"""Smoothing histograms until they have two peaks."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, FloatArray, IntArray

MOST_ROUNDS = 10_000


def smoothed_to_two_peaks(
    counts: IntArray, low: IntArray, high: IntArray
) -> tuple[FloatArray, BoolArray]:
    """Each histogram after running means of three, and its two peaks; none if it never has two.

    Levels outside `low` to `high` stay empty, and a peak is above both neighbours inside them.
    """
    levels = np.arange(counts.shape[1])[:, None]
    result, found = np.zeros(counts.shape), np.zeros(counts.shape, bool)
    # A histogram is a column here, with an empty level at each end.
    smooth, rows = np.pad(counts.T.astype(np.float64), ((1, 1), (0, 0))), np.arange(len(counts))
    inside, inner = (levels >= low) & (levels <= high), (levels > low) & (levels < high)
    for _ in range(MOST_ROUNDS + 1):
        rises, falls = smooth[1:] > smooth[:-1], smooth[1:] < smooth[:-1]
        peaks = rises[:-1] & falls[1:] & inner
        number = peaks.sum(axis=0, dtype=np.int16)
        if number.min() <= 2:
            two = number == 2
            result[rows[two]], found[rows[two]] = smooth[1:-1, two].T, peaks[:, two].T
            # What never rises again once it has fallen stays so, however often it is smoothed.
            last_rise = len(rises) - 1 - rises[::-1].argmax(axis=0)
            going = ~two & (falls.argmax(axis=0) < last_rise)
            if not going.any():
                break
            rows, smooth, inside, inner = (
                each.compress(going, axis=-1) for each in (rows, smooth, inside, inner)
            )
        smooth[1:-1] = (smooth[:-2] + smooth[1:-1] + smooth[2:]) / 3 * inside
    return result, found
