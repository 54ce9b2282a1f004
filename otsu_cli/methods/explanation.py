"""A page's histogram and what a method made of it: what the plot draws and `inspect` prints."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from otsu_cli.core.arrays import Array, FloatArray, IntArray
from otsu_cli.imaging.greys import Greys, GreyScale
from otsu_cli.imaging.histogram import Classes
from otsu_cli.imaging.variance import ClassStats, otsu_levels, scaled_between_variance
from otsu_cli.methods.base import Outcome


@dataclass(frozen=True, eq=False)
class Explanation:
    """All greys here are in the page's own units."""

    scale: GreyScale
    levels: IntArray
    """The occupied ones."""
    counts: IntArray
    marks: tuple[float, ...]
    """The thresholds that were applied to the greys; none for a local method."""
    single: bool
    """Whether one threshold alone decided."""
    notes: dict[str, str]

    @classmethod
    def of(cls, greys: Greys, outcome: Outcome) -> "Explanation":
        """Gather what explains an outcome; nothing of the page's size is kept."""
        threshold, counts = outcome.threshold, greys.counts[greys.occupied]
        if isinstance(threshold, int | float):
            return cls(greys.scale, greys.occupied, counts, (threshold,), True, outcome.notes)
        return cls(greys.scale, greys.occupied, counts, outcome.marks, False, outcome.notes)

    @property
    def greys(self) -> Array:
        """The greatest grey of each occupied level."""
        return self.scale.greys(self.levels)

    @cached_property
    def threshold(self) -> float | None:
        """Where the statistics are taken: at the method's one threshold, or else at Otsu's."""
        if len(self.levels) < 2:
            return None
        if self.single:
            return self.marks[0]
        return self.scale.grey(int(self.levels[0] + otsu_levels(self._histogram())[0]))

    @cached_property
    def split(self) -> ClassStats | None:
        """The two classes at that threshold."""
        if self.threshold is None:
            return None
        dark = int(np.count_nonzero(self.greys <= self.threshold))
        return ClassStats.of(self.levels, self.counts, dark).in_greys(
            self.scale.origin, self.scale.step
        )

    def between_variance(self) -> FloatArray:
        """σ_B² with the threshold at each occupied level."""
        if not len(self.levels):
            return np.zeros(0)
        scaled = scaled_between_variance(Classes(self._histogram()))[0]
        unit = self.scale.step / self.counts.sum()
        with np.errstate(over="ignore", invalid="ignore"):  # Greys beyond 1e154 have no square.
            return np.asarray(np.nan_to_num(scaled[self.levels - self.levels[0]] * unit**2))

    def _histogram(self) -> IntArray:
        counts = np.zeros((1, self.levels[-1] - self.levels[0] + 1), np.int64)
        counts[0, self.levels - self.levels[0]] = self.counts
        return counts
