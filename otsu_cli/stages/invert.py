"""`--invert` and `--dark-background`: black and white change places, for good or for a while."""

from dataclasses import replace

import numpy as np

from otsu_cli.core.options import SWITCH, Configurable, option
from otsu_cli.stages.base import Phase, Stage, StagedPage


class InvertOptions(Configurable):
    invert: bool = option(False, SWITCH, "Swap black and white in the result.")
    dark_background: bool = option(False, SWITCH, "The objects are bright, as in fluorescence.")


class Invert(InvertOptions, Stage):
    """With more than two classes, their order is reversed."""

    phase = Phase.CLEAN_RESULT

    @property
    def is_used(self) -> bool:
        return self.invert and not self.dark_background

    def apply(self, page: StagedPage) -> list[StagedPage]:
        _swap_classes(page)
        return [replace(page, inverted=True)]


class ToNegative(InvertOptions, Stage):
    """Shows bright objects to the warnings and to despeckling as ink on paper."""

    phase = Phase.CLEAN_RESULT

    @property
    def is_used(self) -> bool:
        return self.dark_background

    def apply(self, page: StagedPage) -> list[StagedPage]:
        _swap_classes(page)
        return [_with_negative_greys(page)]


class FromNegative(InvertOptions, Stage):
    """Undoes that. With `--invert`, the result is to stay as it is now."""

    phase = Phase.CLEAN_RESULT

    @property
    def is_used(self) -> bool:
        return self.dark_background

    def apply(self, page: StagedPage) -> list[StagedPage]:
        if not self.invert:
            _swap_classes(page)
        return [replace(_with_negative_greys(page), inverted=self.invert)]


def _swap_classes(page: StagedPage) -> None:
    classes, white, *_ = page.result
    np.subtract(white, classes, out=classes)


def _with_negative_greys(page: StagedPage) -> StagedPage:
    colour = None if page.greys.colour is None else ~page.greys.colour
    return replace(page, greys=replace(page.greys.inverted(), colour=colour))
