"""`--scale`: the page is enlarged, so that small print keeps its shape in one bit."""

from dataclasses import replace
from typing import Literal

from otsu_cli.core.options import number, option, or_word
from otsu_cli.stages.base import Phase, Stage, StagedPage
from otsu_cli.stages.polarity import has_light_writing


class Scale(Stage):
    """The page gets more pixels, and keeps its size on paper."""

    phase = Phase.PLACE

    scale: float | Literal["auto"] | None = option(
        None, or_word(number(1, 4), "auto"), "Enlarge first, for small print."
    )

    def apply(self, page: StagedPage) -> list[StagedPage]:
        factor = _factor_for(page) if self.scale == "auto" else self.scale or 1
        if factor > 1:
            width, height = (round(side * factor) for side in page.transform.size)
            dpi = page.dpi and (page.dpi[0] * factor, page.dpi[1] * factor)
            transform = page.transform.resized((width, height))
            page = replace(page, transform=transform, dpi=dpi, scale=factor)
        return [page.noting(scale=factor)]


def _factor_for(page: StagedPage) -> float:
    from otsu_cli.geometry.print_size import factor_for_print
    from otsu_cli.stages.view import view_of

    if page.blank:
        return 1.0
    grey = view_of(page).pixels
    return factor_for_print(~grey if has_light_writing(page) else grey, *page.transform.size)
