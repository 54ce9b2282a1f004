import numpy as np

from otsu_cli.core.arrays import IntArray
from otsu_cli.imaging.histogram import Classes, occupied_range
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("li")
class Li(HistogramMethod):
    """Bright objects of varied strength on a dark background (Li and Tam 1998).

    The least cross-entropy: from the mean grey, t ← (μ₁ − μ₀)/(ln μ₁ − ln μ₀), with greys counted
    from the darkest, until t moves by at most half the smallest step between greys.
    """

    def pick(self, counts: IntArray) -> IntArray:
        classes, tolerance = Classes(counts), _smallest_gap(counts) / 2
        darkest, _ = occupied_range(counts)
        threshold, moving = classes.mean, np.ones(len(counts), bool)
        while moving.any():
            dark, light = (mean - darkest for mean in classes.means(threshold.astype(np.int64)))
            moving &= dark > 0
            dark, light = dark[moving], light[moving]
            following = threshold.copy()
            following[moving] = darkest[moving] + (light - dark) / np.log(light / dark)
            moving &= np.abs(following - threshold) > tolerance
            threshold = following
        return threshold.astype(np.int64)


def _smallest_gap(counts: IntArray) -> IntArray:
    """The least distance between two occupied levels of each histogram."""
    far = counts.shape[1]
    latest = np.maximum.accumulate(np.where(counts > 0, np.arange(far), -far), axis=1)
    gaps = np.diff(latest, axis=1)
    return np.asarray(gaps.min(axis=1, where=gaps > 0, initial=far))
