"""Warns of an input that should be taken again."""

from dataclasses import replace

from otsu_cli.core.transform import corners_of
from otsu_cli.stages.base import Phase, Stage, StagedPage


class CheckLegibility(Stage):
    """Judges the input's own pixels within the cut, which no enlarging or reducing has touched."""

    phase = Phase.PLACE
    networks = ("legibility.onnx",)

    @property
    def is_used(self) -> bool:
        return self.method.cleans_paper

    def apply(self, page: StagedPage) -> list[StagedPage]:
        from otsu_cli.checks.legibility import is_illegible

        corners = page.transform.to_input(corners_of(page.transform.size)).clip(0)
        left, top, right, bottom = map(round, [*corners.min(axis=0), *corners.max(axis=0)])
        grey = page.greys.to_uint8()[top:bottom, left:right]
        if page.blank or not grey.size or not is_illegible(grey):
            return [page]
        return [replace(page, warnings=(*page.warnings, "illegible"))]
