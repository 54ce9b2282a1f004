"""`--denoise`: a blur before the method."""

from dataclasses import replace

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray
from otsu_cli.core.options import number, option
from otsu_cli.imaging.strips import map_strips, rows_for
from otsu_cli.stages.base import Phase, Stage, StagedPage

REACH = 4
"""In sigmas, where the kernel is cut off."""


class Denoise(Stage):
    """A Gaussian blur, which leaves missing pixels out and keeps the page's grey scale."""

    phase = Phase.CLEAN_GREYS

    denoise: float = option(0.0, number(0, 100), "Blur first, with this Gaussian sigma.")

    def apply(self, page: StagedPage) -> list[StagedPage]:
        greys = page.greys
        levels = _blurred(greys.levels, self.denoise, greys.missing)
        colour = None if greys.colour is None else _blurred(greys.colour, self.denoise)
        return [replace(page, greys=replace(greys, levels=levels, exact=None, colour=colour))]


def _blurred(page: Array, sigma: float, missing: BoolArray | None = None) -> Array:
    import cv2

    result, reach = np.empty_like(page), int(REACH * sigma + 0.5)

    def blur(part: Array) -> Array:
        return cv2.GaussianBlur(part.astype(np.float32), (2 * reach + 1,) * 2, sigma)

    def blur_strip(rows: slice) -> None:
        wider = slice(max(0, rows.start - reach), rows.stop + reach)
        blurred = blur(page[wider])
        if missing is not None:
            present = ~missing[wider]
            np.divide(blurred, blur(present), out=blurred, where=present)
            blurred *= present
        result[rows] = np.rint(blurred[rows.start - wider.start : rows.stop - wider.start])

    map_strips(blur_strip, len(page), max(4 * reach, rows_for(page.shape[1], 1 << 20)))
    return result
