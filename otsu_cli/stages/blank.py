"""`--blank`: what becomes of a page that holds only paper."""

from dataclasses import replace

import numpy as np

from otsu_cli.blemishes.blank import is_blank
from otsu_cli.core.arrays import Array
from otsu_cli.core.options import Configurable, choice, option
from otsu_cli.imaging.greys import Greys
from otsu_cli.stages.base import Phase, Stage, StagedPage


class BlankOptions(Configurable):
    blank: str = option("white", choice("white", "keep", "drop"), "What becomes of a blank page.")


class FindBlank(BlankOptions, Stage):
    """Judges the page before resampling changes its noise."""

    phase = Phase.PLACE
    is_used = True

    def apply(self, page: StagedPage) -> list[StagedPage]:
        greys = _cut_out(page) if page.transform.steps else page.greys
        if self.blank == "drop" and self.method.cleans_paper and not page.has_text:
            from otsu_cli.blemishes.blank_verso import is_blank_verso

            return [replace(page, blank=is_blank_verso(greys))]
        return [replace(page, blank=is_blank(greys))]


class ClearBlank(BlankOptions, Stage):
    """Makes a blank page all white, or all black if it is dark. A stack's threshold says which."""

    phase = Phase.CLEAN_RESULT
    is_used = True

    def apply(self, page: StagedPage) -> list[StagedPage]:
        (classes, white, *_), greys = page.result, page.greys
        if page.blank and self.blank != "keep":
            levels = greys.occupied
            mean = np.average(levels, weights=greys.counts[levels]) if len(levels) else 0
            fill = 0 if mean < greys.scale.middle else white
            classes.fill(np.bincount(classes.ravel()[::7]).argmax() if page.stack else fill)
        return [page]


class DropBlank(BlankOptions, Stage):
    """Comes after the method, so that a dropped page has a full record."""

    phase = Phase.FINISH
    is_used = True

    def apply(self, page: StagedPage) -> list[StagedPage]:
        has_more = page.has_text or (page.scan and not page.scan.is_alone)
        return [] if page.blank and self.blank == "drop" and not has_more else [page]


def _cut_out(page: StagedPage) -> Greys:
    """A cropped or split page's own pixels, none of them interpolated."""
    from otsu_cli.imaging.warp import border_greys, border_of, padding_of, warp

    greys, transform = page.greys, page.transform
    padding = padding_of(transform, border := border_of(transform, page.outline))

    def cut(plane: Array) -> Array:
        part = warp(plane, transform, "nearest")
        if padding is not None:
            part[padding] = border_greys(plane, transform, border)[padding]
        return part

    colour = None if greys.colour is None else cut(greys.colour)
    return Greys(cut(greys.filled()), greys.scale, colour=colour)
