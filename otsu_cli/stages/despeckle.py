"""`--despeckle`: small black specks are taken out of the result."""

from dataclasses import replace

import numpy as np

from otsu_cli.core.arrays import BoolArray
from otsu_cli.core.options import integer, option, or_word
from otsu_cli.imaging.filters import dilate
from otsu_cli.imaging.regions import Regions, small_regions
from otsu_cli.stages.base import Phase, Stage, StagedPage
from otsu_cli.stages.invert import InvertOptions

LEAST_FILL = 0.45
"""Of the square around a speck. A letter fills less, unless it is clogged, and a word far less."""
LEAST_WORD = 20
"""In pixels."""
REACH = 7
"""The side of the square around a speck's pixels in which its edges are seen."""


class Despeckle(InvertOptions, Stage):
    """Moves black 8-connected specks to the next class, which is white where there are two."""

    phase = Phase.CLEAN_RESULT

    despeckle: int | str = option(
        0, or_word(integer(0), "auto"), "Remove dust, or all black specks of at most N pixels."
    )

    @property
    def is_used(self) -> bool:
        return bool(self.despeckle)

    def apply(self, page: StagedPage) -> list[StagedPage]:
        classes = page.result.classes
        if isinstance(self.despeckle, int):
            removed = small_regions(classes == 0, self.despeckle)
        else:
            from otsu_cli.blemishes.dust import find_dust

            removed = find_dust(classes == 0)
        classes[removed] = 1
        may_be_writing = self.despeckle != "auto" and not self.dark_background
        return [
            replace(page, specks=_lone_dots(removed) if may_be_writing else dilate(removed, REACH))
        ]


def _lone_dots(removed: BoolArray) -> BoolArray:
    """The squares around those that are round or tiny, even with their neighbours."""
    groups = Regions.of(dilate(removed, REACH))
    sides = np.maximum(*groups.boxes()[2:]) - (REACH - 1)
    pixels = groups.mean(groups.at(removed)) * groups.areas
    return groups.paint((pixels > LEAST_FILL * sides**2) | (pixels < LEAST_WORD))
