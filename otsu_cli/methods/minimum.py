import numpy as np

from otsu_cli.core.arrays import IntArray
from otsu_cli.imaging.histogram import between_ends
from otsu_cli.imaging.peaks import smoothed_to_two_peaks
from otsu_cli.imaging.variance import otsu_levels
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("minimum")
class Minimum(HistogramMethod):
    """Two peaks with a deep valley between (Prewitt and Mendelsohn 1966).

    The histogram is smoothed until it has two peaks. T is the floor of its first valley, or
    Otsu's if it never has two.
    """

    bins = 256

    def pick(self, counts: IntArray) -> IntArray:
        first = np.zeros(len(counts), int)
        smooth, peaks = smoothed_to_two_peaks(counts, first, first + counts.shape[1] - 1)
        slope = np.diff(smooth, axis=1)
        valley = 1 + ((slope[:, :-1] < 0) & (slope[:, 1:] >= 0)).argmax(axis=1)
        return np.where(peaks.any(axis=1), between_ends(valley, counts), otsu_levels(counts))
