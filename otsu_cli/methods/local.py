"""Methods with a threshold for each pixel, and those of them that are a formula over a window."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from otsu_cli.core.arrays import BoolArray, FloatArray
from otsu_cli.core.options import choice, number, option
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.strips import map_strips, rows_for
from otsu_cli.imaging.window_sums import CACHED_PIXELS
from otsu_cli.imaging.windows import Windows, WindowStats
from otsu_cli.methods.base import Method, Outcome
from otsu_cli.methods.window import Window, window_option


class LocalMethod(Method):
    """Takes dark ink on light paper; light ink is dark ink on the negative."""

    kind: ClassVar[str] = "local"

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

    window: Window = window_option(31)

    @abstractmethod
    def threshold(self, stats: WindowStats) -> FloatArray:
        """The threshold of each pixel, as a new array."""

    def split_dark_ink(self, greys: Greys, offset: float) -> Outcome:
        return Surface(greys, offset).cut_windows(Windows(greys, self.window.size), self.threshold)


class Surface:
    """Applies a threshold for each pixel, given strip by strip in levels above black."""

    def __init__(self, greys: Greys, offset: float) -> None:
        self._greys = greys
        self._white: BoolArray = np.empty(greys.levels.shape, bool)
        self._shift = greys.scale.black + greys.scale.levels_in(offset)

    def cut_windows(
        self, windows: Windows, threshold: Callable[[WindowStats], FloatArray]
    ) -> Outcome:
        """The page cut by a formula over these windows."""
        ranges = windows.map(lambda rows, stats: self._cut(rows, threshold(stats)))
        return local_outcome(self._white, self._greys, np.array(ranges))

    def cut_strips(self, threshold: Callable[[slice], FloatArray]) -> Outcome:
        """The page cut by a function of the rows."""
        height, at_once = len(self._white), rows_for(self._white.shape[1], CACHED_PIXELS)
        ranges = map_strips(lambda rows: self._cut(rows, threshold(rows)), height, at_once)
        return local_outcome(self._white, self._greys, np.array(ranges))

    def _cut(self, rows: slice, threshold: FloatArray) -> tuple[float, float]:
        if self._shift:
            threshold += self._shift
        np.greater(self._greys.levels[rows], threshold, out=self._white[rows])
        return float(threshold.min()), float(threshold.max())


def local_outcome(white: BoolArray, greys: Greys, thresholds: FloatArray) -> Outcome:
    """The outcome of a local method, explained by the range of its thresholds."""
    low, high = sorted(greys.scale.grey(float(end)) for end in (thresholds.min(), thresholds.max()))
    return Outcome(white, notes={"local thresholds": f"{low:g} to {high:g}"})


def k_option(default: float) -> Any:
    """Declare a formula's `k`."""
    return option(default, number(-10, 10), "Weight of the window's deviation.")
