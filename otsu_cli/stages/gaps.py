"""Gives a class to the pixels that show nothing of the page."""

import numpy as np

from otsu_cli.stages.base import Phase, Stage, StagedPage


class FillGaps(Stage):
    """+∞ becomes white, and NaN and −∞ black. Padding becomes paper, black on a negative."""

    phase = Phase.CLEAN_RESULT
    is_used = True

    def apply(self, page: StagedPage) -> list[StagedPage]:
        classes, white, *_ = page.result
        if page.greys.missing is not None:
            classes[page.greys.missing] = 0
            classes[page.grey == np.inf] = white
        if page.padding is not None:
            from otsu_cli.imaging.polarity import has_light_ink

            mostly_black = 2 * np.count_nonzero(classes) < classes.size
            is_negative = mostly_black and has_light_ink(page.greys.to_uint8())
            np.copyto(classes, np.uint8(0 if is_negative else white), where=page.padding)
        return [page]
