"""Applies the page's transform to whatever it holds: deep or float greys, NaN and colour."""

from dataclasses import replace
from typing import Any

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.options import integer, option
from otsu_cli.formats.document import MAX_PIXELS
from otsu_cli.formats.guard import check_size, too_large
from otsu_cli.imaging.greys import Greys
from otsu_cli.stages.base import Phase, Stage, StagedPage


class Resample(Stage):
    """The greys keep their type and range, and two levels stay two."""

    phase = Phase.PLACE

    max_pixels: int = option(MAX_PIXELS, integer(1), "Refuse larger pages.")
    is_used = True

    def stamp(self) -> dict[str, Any]:
        return {}  # The limit changes no result.

    def apply(self, page: StagedPage) -> list[StagedPage]:
        if not page.transform.steps:
            return [page]
        width, height = page.transform.size
        if page.scale > 1 and width * height > self.max_pixels:
            raise too_large(
                f"the page, enlarged to {width:,} x {height:,} pixels,", self.max_pixels
            )
        check_size(width, height, self.max_pixels)
        page.reductions.clear()
        return [self._resampled(page)]

    def _resampled(self, page: StagedPage) -> StagedPage:
        from otsu_cli.imaging.warp import border_greys, border_of, padding_of, warp, warp_mask

        greys, transform = page.greys, page.transform
        used: Array = greys.occupied if greys.occupied.size else np.zeros(1, int)
        # Whole pixels of a black-and-white page can land a little beyond its turned edge.
        border = border_of(transform, page.outline, margin=1.5 if len(used) <= 2 else 0)
        padding = padding_of(transform, border)

        def moved(plane: Array, is_sharp: bool = True) -> Array:
            # A local method must find no edge in the padding, and a global one no new peak. Beyond
            # the input its edge is repeated already, so a scanner's bar still runs off the page.
            result = warp(plane, transform, "cubic" if is_sharp else "linear", page.scale)
            is_local = self.method.kind != "global"
            if padding is not None and not (is_local and page.outline is None):
                at = np.divmod(np.flatnonzero(padding), padding.shape[1])
                result[at] = (
                    border_greys(plane, transform, border)[at] if is_local else median(result)
                )
            return result

        def median(plane: Array) -> Array:
            assert padding is not None
            every = np.s_[:: len(plane) // 128 + 1, :: plane.shape[1] // 128 + 1]
            values = plane[every][~padding[every] | padding[every].all()]
            return np.asarray(np.sort(values, axis=0)[len(values) // 2])

        ends = used[[0, -1]].astype(greys.levels.dtype)
        if len(used) <= 2 and page.scale >= 1:  # Reduced, a thin line is left only as a grey.
            levels = ends[warp_mask(greys.filled() == ends[1], transform).view(np.uint8)]
        else:
            levels = moved(greys.filled())
            levels.clip(*ends, out=levels)
        grey = levels if page.grey.dtype == np.uint8 else _greys_by_level(page)[levels]
        if greys.missing is not None:
            grey[warp_mask(greys.missing, transform)] = np.nan
            grey[warp_mask(page.grey == np.inf, transform)] = np.inf
        # `auto` sees colour at half the input's size or less, where the quicker way is as good.
        is_sharp = page.scale <= 1 or self.method.kind != "auto"
        colour = None if page.colour is None else moved(page.colour, is_sharp)
        greys = Greys.of(grey, None if greys.colour is None else colour)
        return replace(page, grey=grey, colour=colour, greys=greys, padding=padding)


def _greys_by_level(page: StagedPage) -> Array:
    """The way back from levels to the page's own greys."""
    greys = page.greys
    finite = page.grey if greys.missing is None else page.grey[~greys.missing]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 0)
    table = greys.scale.origin + greys.scale.step * np.arange(len(greys.counts), dtype=float)
    if greys.exact is not None:  # The middle of a bin, which rounding does not move to the next.
        table -= greys.scale.step / 2
    with np.errstate(invalid="ignore"):
        own = table.clip(low, high).astype(page.grey.dtype)
    if greys.occupied.size:
        own[greys.occupied[[0, -1]]] = low, high
    return own
