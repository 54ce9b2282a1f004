"""`auto`: its steps need OpenCV, so they are loaded only when it runs."""

from collections.abc import Callable
from copy import copy
from typing import Any, Self

import numpy as np

from otsu_cli.core.arrays import BoolArray
from otsu_cli.core.options import choice, option
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.base import Method, Outcome
from otsu_cli.methods.registry import register


@register("auto")
class Auto(Method):
    """Any document: shadows, stains, faint print. Nothing to set.

    Two small trained networks tell writing from all else, and find its outlines.
    """

    kind = "auto"
    bytes_per_pixel = 14
    revision = 4
    networks = "auto.onnx", "shape.onnx"
    sees_colour = finds_pictures = cleans_paper = True

    faint: str | None = option(
        None, choice("keep", "drop"), "Keep ruling and show-through too, or only dark writing."
    )

    _scale: float = 1
    _light_ink: bool | None = None

    def knowing(self, scale: float, has_light_ink: Callable[[], bool]) -> Self:
        vars(method := copy(self)).update(_scale=max(scale, 1), _light_ink=has_light_ink())
        return method

    def split(self, greys: Greys, offset: float) -> Outcome:
        if len(greys.occupied) == 2:
            return Outcome(greys.levels > greys.occupied[0])
        from otsu_cli.methods.auto.steps import binarize

        grey, colour = greys.to_uint8(), greys.colour
        if greys.missing is not None:
            grey, colour = _patched(grey, greys.missing), _patched(colour, greys.missing)
        return binarize(grey, colour, offset, self.faint, self._scale, self._light_ink)


def _patched(page: Any, missing: BoolArray) -> Any:
    """With the median, which is most likely paper, for its missing pixels."""
    if page is not None:
        page = page.copy()
        page[missing] = np.median(page[~missing], axis=0)
    return page
