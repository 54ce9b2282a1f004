"""Gives a class to the pixels that show nothing of the page."""

import numpy as np

from otsu_cli.stages.base import Phase, Stage, StagedPage
from otsu_cli.stages.invert import InvertOptions


class FillGaps(InvertOptions, Stage):
    """+∞ becomes white, and NaN and −∞ black. Padding becomes the background."""

    phase = Phase.CLEAN_RESULT
    is_used = True

    def apply(self, page: StagedPage) -> list[StagedPage]:
        classes, white, *_ = page.result
        if page.greys.missing is not None:
            classes[page.greys.missing] = 0
            classes[page.grey == np.inf] = white
        if page.padding is not None:
            from otsu_cli.stages.polarity import has_light_writing

            mostly_black = 2 * np.count_nonzero(classes) < classes.size
            is_dark = self.dark_background or (mostly_black and has_light_writing(page))
            np.copyto(classes, np.uint8(0 if is_dark else white), where=page.padding)
        return [page]
