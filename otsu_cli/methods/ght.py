import numpy as np

from otsu_cli.core.arrays import FloatArray, IntArray
from otsu_cli.core.options import number, option
from otsu_cli.imaging.histogram import both_classes, first_best, variances
from otsu_cli.imaging.variance import otsu_levels
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import register

TUNED_NU, TUNED_KAPPA, TUNED_PIXELS = 2**29.5, 2**22.25, 2**21
"""The paper's values count pixels, so they suit only pages of about the size of its own."""


@register("ght")
class Ght(HistogramMethod):
    """Handwriting; a blend of otsu, kittler and percentile (Barron 2020).

    T maximises, summed over both classes, 2·(n + κ·ω)·ln n − n·ln v − n·σ²/v. A class has n pixels,
    the share p, and v = (p·ν·τ² + n·σ²)/(p·ν + n); class 1 has 1 − ω for ω.
    """

    bins = 256

    nu: float | None = option(None, number(0, 1e100), "How many pixels' weight --tau has.")
    tau: float = option(8.724, number(0, 65535), "The deviation expected of each class.")
    kappa: float | None = option(None, number(0, 1e100), "How many pixels' weight --omega has.")
    omega: float = option(0.1051, number(0, 1), "The share of black that is expected.")

    def pick(self, counts: IntArray) -> IntArray:
        size = np.cumsum(counts, axis=1)
        dark, pixels = size[:, :-1], size[:, -1:]
        nu = TUNED_NU / TUNED_PIXELS * pixels if self.nu is None else self.nu
        kappa = TUNED_KAPPA / TUNED_PIXELS * pixels if self.kappa is None else self.kappa

        def fit(counts: IntArray) -> FloatArray:
            n = np.cumsum(counts, axis=1)
            scatter, prior = n * variances(counts), nu * n / pixels
            v = (prior * self.tau**2 + scatter) / (prior + n)
            return np.asarray(2 * n * np.log(n) - n * np.log(v) - scatter / v)

        balance = self.omega * np.log(dark.clip(1))
        balance += (1 - self.omega) * np.log((pixels - dark).clip(1))
        score = both_classes(fit, counts) + 2 * kappa * balance
        return np.where(np.isfinite(score).any(axis=1), first_best(score), otsu_levels(counts))
