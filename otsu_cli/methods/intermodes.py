import numpy as np

from otsu_cli.core.arrays import IntArray
from otsu_cli.imaging.histogram import occupied_range
from otsu_cli.imaging.peaks import smoothed_to_two_peaks
from otsu_cli.imaging.variance import otsu_levels
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("intermodes")
class Intermodes(HistogramMethod):
    """Two clear peaks of like size (Prewitt and Mendelsohn 1966).

    The occupied part of the histogram is smoothed until it has two peaks. T is midway between
    them, or Otsu's if it never has two.
    """

    bins = 256

    def pick(self, counts: IntArray) -> IntArray:
        _, peaks = smoothed_to_two_peaks(counts, *occupied_range(counts))
        midway = peaks @ np.arange(counts.shape[1]) // 2
        return np.where(peaks.any(axis=1), midway, otsu_levels(counts))
