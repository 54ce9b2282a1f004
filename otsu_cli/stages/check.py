"""Gives the page its warnings."""

from dataclasses import replace

from otsu_cli.checks.gather import warnings_for
from otsu_cli.stages.base import Stage, StagedPage


class Check(Stage):
    """Compares the result with the greys that the method saw."""

    is_used = True

    def apply(self, page: StagedPage) -> list[StagedPage]:
        judged = page, page.greys, self.method, page.result.classes
        found = warnings_for(*judged, blank=page.blank, pictures=page.pictures)
        return [replace(page, warnings=(*found, *page.warnings))]
