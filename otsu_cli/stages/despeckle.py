"""`--despeckle`: small black specks are taken out of the result."""

from otsu_cli.core.options import integer, option
from otsu_cli.imaging.regions import small_regions
from otsu_cli.stages.base import Stage, StagedPage


class Despeckle(Stage):
    """Moves black 8-connected specks to the next class, which is white where there are two."""

    despeckle: int = option(0, integer(0), "Remove black specks of at most N pixels.")

    def apply(self, page: StagedPage) -> list[StagedPage]:
        classes = page.result.classes
        classes[small_regions(classes == 0, self.despeckle)] = 1
        return [page]
