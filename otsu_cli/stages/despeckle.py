"""`--despeckle`: small black specks are taken out of the result."""

from otsu_cli.core.options import integer, option, or_word
from otsu_cli.imaging.regions import small_regions
from otsu_cli.stages.base import Phase, Stage, StagedPage


class Despeckle(Stage):
    """Moves black 8-connected specks to the next class, which is white where there are two."""

    phase = Phase.CLEAN_RESULT

    despeckle: int | str = option(
        0, or_word(integer(0), "auto"), "Remove dust, or all black specks of at most N pixels."
    )

    def apply(self, page: StagedPage) -> list[StagedPage]:
        classes = page.result.classes
        if isinstance(self.despeckle, int):
            classes[small_regions(classes == 0, self.despeckle)] = 1
        else:
            from otsu_cli.checks.dust import find_dust

            classes[find_dust(classes == 0)] = 1
        return [page]
