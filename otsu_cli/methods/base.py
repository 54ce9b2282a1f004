"""What a method is: a frozen set of options that turns greys into black and white."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray, IntArray
from otsu_cli.core.options import Configurable
from otsu_cli.core.page import Dpi
from otsu_cli.imaging.greys import Greys

Threshold = float | list[float] | None


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a method makes of a page."""

    white: BoolArray
    threshold: Threshold = None
    """In the page's own units."""
    classes: ByteArray | None = None
    """Each pixel's class, where there are more than two."""
    measured: dict[str, Any] = field(default_factory=dict)
    """What the method found out about the page; it joins the options in the record."""
    notes: dict[str, str] = field(default_factory=dict)
    """What explains the result, for the plot."""
    marks: tuple[float, ...] = ()
    """The greys at which the histogram is cut, where `threshold` is not just one of them."""
    pictures: BoolArray | None = None
    """The pixels of the page's photographs, if the method looked for them and found some."""


class Method(Configurable, ABC):
    """A way to binarize. The first line of a subclass's docstring says when to use it."""

    name: ClassVar[str]
    kind: ClassVar[str] = "global"
    bytes_per_pixel: ClassVar[int] = 8
    """Roughly the most memory that a page takes, from its decoding on."""
    revision: ClassVar[int] = 1
    """Raised whenever the method's results change, so that `--resume` does them again."""
    networks: ClassVar[tuple[str, ...]] = ()
    """The files in `models/` that it runs."""
    sees_colour: ClassVar[bool] = False
    finds_pictures: ClassVar[bool] = False
    """Whether its outcome says where the page's photographs are."""
    cleans_paper: ClassVar[bool] = False
    """Whether it removes shadows, edges and show-through: a page of only those is blank."""

    @abstractmethod
    def split(self, greys: Greys, offset: float) -> Outcome:
        """Binarize a page of at least two levels, with thresholds raised by `offset` 255ths."""

    def apply(self, greys: Greys, offset: float = 0) -> Outcome:
        """Binarize any page."""
        if len(greys.occupied) < 2:
            return Outcome(greys.levels >= greys.scale.middle)
        return self.split(greys, offset)

    @property
    def tones(self) -> int:
        """The most greys that a result can have."""
        return 2

    def for_page(self, dpi: Dpi | None) -> Self:
        """This method with its window as it is used: in pixels, and odd where centred."""
        method = copy(self)
        if window := vars(self).get("window"):
            vars(method)["window"] = window.in_pixels(dpi, centred=self._centred)
        return method

    def knowing(self, scale: float, has_light_ink: Callable[[], bool]) -> Self:
        """For a page that was enlarged so many times. Most methods need to know neither."""
        return self

    @property
    def _centred(self) -> bool:
        return True


class HistogramMethod(Method):
    """Picks one threshold from a histogram: the page's or, with `--local`, each window's."""

    bins: ClassVar[int | None] = None
    """Set by a method that needs a small and gapless histogram. It gets all of these bins, where
    other methods get only a range that holds the occupied ones."""

    @abstractmethod
    def pick(self, counts: IntArray) -> IntArray:
        """The threshold of each row of `counts`, a histogram with two or more occupied levels."""

    def needed_part(self, counts: IntArray) -> tuple[int, IntArray]:
        """Of histograms with a bin for every level, what `pick` gets; and its first level."""
        if self.bins:
            return 0, counts
        low, high = np.flatnonzero(counts.any(axis=0))[[0, -1]]
        return int(low), counts[:, low : high + 1]

    def iterates(self, counts: IntArray) -> list[IntArray]:
        """The thresholds that were tried on the way, if the method has such."""
        return []

    def split(self, greys: Greys, offset: float) -> Outcome:
        if self.bins:
            greys = greys.binned(self.bins)
        low, counts = self.needed_part(greys.counts[np.newaxis])
        level = shifted(low + int(self.pick(counts)[0]), greys, offset)
        tried = [f"{greys.scale.grey(low + int(each[0])):g}" for each in self.iterates(counts)]
        notes = {"iterates": " → ".join(tried)} if tried else {}
        return Outcome(greys.levels > level, greys.scale.grey(level), notes=notes)


def shifted(level: int, greys: Greys, offset: float) -> int:
    """A global threshold with its offset, but still between the levels of a two-level page."""
    level = math.floor(level + greys.scale.levels_in(offset))
    if len(greys.occupied) == 2:
        low, high = map(int, greys.occupied)
        return min(max(level, low), high - 1)
    return level
