"""`--deskew`: the page is turned until its lines are level, in a frame that holds all of it."""

import math

from otsu_cli.core.options import SWITCH, option
from otsu_cli.core.transform import turn
from otsu_cli.stages.base import Phase, Stage, StagedPage

LEVEL = 0.1
"""In degrees: less is not worth a turn."""


class Deskew(Stage):
    """Measures and turns the page as it is on paper, whatever the shape of its pixels."""

    phase = Phase.PLACE
    moves_pixels = True

    deskew: bool = option(False, SWITCH, "Turn the page until its lines are level.")

    def apply(self, page: StagedPage) -> list[StagedPage]:
        from otsu_cli.geometry.skew import PIXELS, skew_of
        from otsu_cli.stages.view import view_of

        aspect = page.dpi[1] / page.dpi[0] if page.dpi else 1
        skew = 0.0 if page.blank else skew_of(view_of(page, PIXELS).pixels, aspect)
        width = page.transform.size[0] / page.scale
        if abs(skew) >= LEVEL and abs(math.tan(math.radians(skew))) * width >= 1:
            page = page.moved(turn(page.transform.size, skew, aspect))
        return [page.noting(skew=skew)]
