"""Gives the page its warnings."""

from dataclasses import replace

from otsu_cli.checks.gather import union, warnings_for
from otsu_cli.stages.base import Phase, Stage, StagedPage


class Check(Stage):
    """Compares the despeckled result with the greys that the method saw. Dithering comes later."""

    phase = Phase.CLEAN_RESULT
    networks = ("writing.npy",)
    is_used = True

    def apply(self, page: StagedPage) -> list[StagedPage]:
        classes, white, *_ = page.result
        judged = page, page.greys, self.method, white - classes if page.inverted else classes
        no_writing = union(page.pictures, page.specks)
        found = warnings_for(*judged, blank=page.blank, no_writing=no_writing, padding=page.padding)
        return [replace(page, warnings=(*found, *page.warnings))]
