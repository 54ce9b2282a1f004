import numpy as np

from otsu_cli.core.arrays import IntArray
from otsu_cli.imaging.histogram import Classes, between_ends, occupied_range
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("imagej")
class ImageJDefault(HistogramMethod):
    """What ImageJ calls "Default"; a variant of ridler.

    Without pure black and white, and with a towering peak cut down, t rises from the darkest grey
    until t + 2 > (μ₀ + μ₁)/2. T is that midpoint, rounded.
    """

    bins = 256

    def pick(self, counts: IntArray) -> IntArray:
        inner = _with_peak_cut_down(counts)
        inner[:, [0, -1]] = 0
        classes, (low, high) = Classes(inner), occupied_range(inner)
        size, mass, t = classes.size, classes.mass, np.arange(counts.shape[1])
        with np.errstate(invalid="ignore"):
            midpoint = (mass / size + (mass[:, -1:] - mass) / (size[:, -1:] - size)) / 2
        stops = (t >= low[:, None]) & ((t + 2 > midpoint) | (t + 2 >= high[:, None]))
        found = midpoint[np.arange(len(counts)), stops.argmax(axis=1)]
        # With fewer than two greys left there is no midpoint: take the middle of the scale.
        return between_ends((np.nan_to_num(found, nan=128) + 0.5).astype(np.int64), counts)


def _with_peak_cut_down(counts: IntArray) -> IntArray:
    """A level over twice as frequent as the next gets one and a half times that one's count."""
    second = np.sort(counts, axis=1)[:, -2:-1]
    return np.where(counts > 2 * second, 3 * second // 2, counts)
