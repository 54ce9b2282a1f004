"""The method turns the page's greys into classes."""

from dataclasses import replace
from typing import Any

import numpy as np

from otsu_cli.core.errors import UsageError
from otsu_cli.core.options import SWITCH, number, option
from otsu_cli.methods.base import Method
from otsu_cli.methods.explanation import Explanation
from otsu_cli.stages.base import Binarized, Phase, Stage, StagedPage
from otsu_cli.stages.polarity import has_light_writing


class Threshold(Stage):
    """Runs the method, on the page's own histogram or on its stack's."""

    phase = Phase.THRESHOLD

    offset: float = option(0.0, number(-255, 255), "Raise thresholds by N/255: bolder strokes.")
    stack: bool = option(False, SWITCH, "One threshold for all pages of an input.")
    stack_all: bool = option(False, SWITCH, "One threshold for all pages of all inputs.")
    is_used = True

    def __init__(self, method: Method, **given: Any) -> None:
        super().__init__(method, **given)
        if (self.stack or self.stack_all) and method.kind != "global":
            flag = "--stack-all" if self.stack_all else "--stack"
            raise UsageError(f"{flag} needs a method with one threshold for a page, such as otsu")

    @property
    def networks(self) -> tuple[str, ...]:
        return self.method.networks

    def apply(self, page: StagedPage) -> list[StagedPage]:
        method = self.method.for_page(page.dpi).knowing(page.scale, lambda: has_light_writing(page))
        if page.stack:
            outcome, explanation = page.stack.apply(method, page.greys, self.offset)
        else:
            outcome = method.apply(page.greys, self.offset)
            explanation = Explanation.of(page.greys, outcome)
        if outcome.classes is None:
            binarized = Binarized(outcome.white.view(np.uint8), 1, outcome, explanation)
        else:
            binarized = Binarized(outcome.classes, len(outcome.marks), outcome, explanation)
        page = page.noting(params=method.values() | outcome.measured)
        return [replace(page, binarized=binarized)]
