"""`--max-side`: a large page gets fewer pixels."""

from dataclasses import replace

from otsu_cli.core.options import integer, option
from otsu_cli.stages.base import Phase, Stage, StagedPage


class Reduce(Stage):
    """The page keeps its size on paper. The record's `scale` counts the enlarging too."""

    phase = Phase.PLACE

    max_side: int | None = option(None, integer(1), "Reduce a result whose side is longer.")

    def apply(self, page: StagedPage) -> list[StagedPage]:
        assert self.max_side
        if (factor := self.max_side / max(page.transform.size)) >= 1:
            return [page]
        width, height = (max(1, round(side * factor)) for side in page.transform.size)
        dpi = page.dpi and (page.dpi[0] * factor, page.dpi[1] * factor)
        transform, scale = page.transform.resized((width, height)), page.scale * factor
        page = replace(page, transform=transform, dpi=dpi, scale=scale)
        return [page.noting(scale=round(scale, 6))]
