"""Methods with a threshold for each pixel, and those of them that are a formula over a window."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from otsu_cli.arrays import BoolArray, FloatArray
from otsu_cli.methods.base import Method, Outcome
from otsu_cli.methods.window import Window, window_option
from otsu_cli.options import choice, number, option
from otsu_cli.stats.greys import Greys
from otsu_cli.stats.windows import Windows, WindowStats


class LocalMethod(Method):
    """Takes dark ink on light paper; light ink is dark ink on the negative."""

    kind: ClassVar[str] = "local"

    window: Window = window_option(31)
    ink: str = option("dark", choice("dark", "light"), "Use light for bright objects on black.")

    @abstractmethod
    def split_dark_ink(self, greys: Greys, offset: float) -> Outcome:
        """As `split`, on a page whose ink is darker than its paper."""

    def split(self, greys: Greys, offset: float) -> Outcome:
        if self.ink == "dark":
            return self.split_dark_ink(greys, offset)
        negative = self.split_dark_ink(greys.inverted(), -offset)
        return replace(negative, white=~negative.white)


class WindowMethod(LocalMethod):
    """A formula over the mean and the standard deviation of each pixel's window."""

    @abstractmethod
    def threshold(self, stats: WindowStats) -> FloatArray:
        """The threshold of each pixel, as a new array."""

    def split_dark_ink(self, greys: Greys, offset: float) -> Outcome:
        white = np.empty(greys.levels.shape, bool)
        shift = greys.scale.black + greys.scale.levels_in(offset)

        def split_strip(rows: slice, stats: WindowStats) -> tuple[float, float]:
            threshold = self.threshold(stats)
            if shift:
                threshold += shift
            np.greater(greys.levels[rows], threshold, out=white[rows])
            return float(threshold.min()), float(threshold.max())

        extremes = Windows(greys, self.window.size).map(split_strip)
        return local_outcome(white, greys, np.array(extremes))


def local_outcome(white: BoolArray, greys: Greys, thresholds: FloatArray) -> Outcome:
    """The outcome of a local method, explained by the range of its thresholds."""
    low, high = sorted(greys.scale.grey(float(end)) for end in (thresholds.min(), thresholds.max()))
    return Outcome(white, notes={"local thresholds": f"{low:g} to {high:g}"})


def k_option(default: float) -> Any:
    """Declare a formula's `k`."""
    return option(default, number(-10, 10), "Weight of the window's deviation.")
