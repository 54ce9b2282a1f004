import numpy as np

from otsu_cli.core.arrays import FloatArray, IntArray
from otsu_cli.imaging.cuts import Part, least_costly
from otsu_cli.imaging.histogram import occupied_range
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register


@register("huang")
class Huang(HistogramMethod):
    """Objects with vague outlines; generous to them (Huang and Wang 1995).

    A grey g belongs to its class by u = 1/(1 + |g − μ|/C), where C is the range of the greys.
    T minimises the fuzziness, the sum over all pixels of −u ln u − (1 − u) ln(1 − u).
    """

    bins = 256

    def pick(self, counts: IntArray) -> IntArray:
        low, high = occupied_range(counts)
        span = (high - low)[:, None]

        def fuzziness(part: Part) -> FloatArray:
            mean = part.counts @ part.levels / part.counts.sum(axis=1)
            u = 1 / (1 + np.abs(part.levels - mean[:, None]) / span)
            entropy = -u * np.log(u) - (1 - u) * np.log(np.maximum(1 - u, 1e-300))
            return np.asarray((part.counts * entropy).sum(axis=1))

        return least_costly(lambda dark, light: fuzziness(dark) + fuzziness(light), counts)
