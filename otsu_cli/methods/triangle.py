import numpy as np

from otsu_cli.core.arrays import IntArray
from otsu_cli.imaging.histogram import occupied_range
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("triangle")
class Triangle(HistogramMethod):
    """One tall peak with a faint tail (Zack, Rogers and Latt 1977).

    T is where the histogram lies farthest below the line from its peak to the end of its
    longer tail.
    """

    bins = 256

    def pick(self, counts: IntArray) -> IntArray:
        (low, high), peak = occupied_range(counts), counts.argmax(axis=1)
        light_tail = peak - low < high - peak
        end = np.where(light_tail, high, low)[:, None]
        length = np.abs(peak[:, None] - end)
        along = (np.arange(counts.shape[1]) - end) * np.where(light_tail, -1, 1)[:, None]
        below = counts.max(axis=1, keepdims=True) * along - length * counts
        on_tail = (along >= 0) & (along < length)
        farthest = np.where(on_tail, below, -np.inf)
        # Of equally far levels, the one nearest the tail's end, whichever side that is on.
        last = counts.shape[1] - 1 - farthest[:, ::-1].argmax(axis=1)
        return np.asarray(np.where(light_tail, np.minimum(last, high - 1), farthest.argmax(axis=1)))
