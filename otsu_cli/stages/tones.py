"""`--tones`: the page keeps its shades, and no method runs."""

from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import ByteArray
from otsu_cli.core.options import choice, integer, option
from otsu_cli.formats.profiles import in_srgb
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.base import Method, Outcome
from otsu_cli.methods.explanation import Explanation
from otsu_cli.stages.base import Binarized, Phase, Stage, StagedPage
from otsu_cli.stages.invert import InvertOptions


class Shades(Method):
    """Stands in for the method, and is named as the tones are. It tells what counts as black."""

    kind = "shades"
    bytes_per_pixel = 14
    sees_colour = cleans_paper = True
    tones = 256

    def __init__(self, name: str) -> None:
        vars(self)["name"] = name

    def split(self, greys: Greys, offset: float) -> Outcome:
        return Outcome(greys.levels >= greys.scale.middle)


class KeepShades(InvertOptions, Stage):
    """Each grey is a class of the result, and the page's `colour` becomes the result's."""

    phase = Phase.THRESHOLD

    tones: str = option("bw", choice("bw", "gray", "color", "original"), "Shades to keep.")
    quality: int | None = option(None, integer(1, 100), "Of JPEG, for shades. [85]")

    @property
    def is_used(self) -> bool:
        return self.tones != "bw"

    @property
    def formats(self) -> tuple[str, ...]:
        return ("jpeg", "pdf") if self.quality else ("png", "tiff", "jpeg", "pdf")

    @property
    def needs_colour(self) -> bool:
        return self.tones != "gray"

    @property
    def networks(self) -> tuple[str, ...]:
        return ("shape.onnx",) if self.tones in ("gray", "color") else ()

    def stamp(self) -> dict[str, Any]:
        return ({"quality": self.quality} if self.quality else {}) | {"tones": self.tones}

    def apply(self, page: StagedPage) -> list[StagedPage]:
        pixels = self._shades(page)
        grey, colour = pixels, None
        if pixels.ndim == 3:
            grey, colour = np.array(Image.fromarray(pixels).convert("L")), pixels
        if page.padding is not None:
            grey[page.padding] = 255
        outcome = self.method.split(Greys.of(grey), 0)
        binarized = Binarized(grey, 255, outcome, Explanation.of(page.greys, outcome))
        page = replace(page, binarized=binarized, colour=colour, inverted=self.invert)
        return [page.noting(params={})]

    def _shades(self, page: StagedPage) -> ByteArray:
        colour = None if self.tones == "gray" else page.greys.colour
        pixels = page.greys.to_uint8() if colour is None else in_srgb(colour, page.profile)
        if page.greys.missing is not None:
            pixels = pixels.copy()
            pixels[page.greys.missing], pixels[page.grey == np.inf] = 0, 255
        if self.tones == "original":
            return ~pixels if self.invert else pixels.copy()
        from otsu_cli.imaging.light import evenly_lit
        from otsu_cli.stages.polarity import has_light_writing

        if has_light_writing(page):  # It has no paper to whiten, unless it is a negative.
            return evenly_lit(~pixels, page.padding, page.scale) if self.invert else pixels.copy()
        even = evenly_lit(pixels, page.padding, page.scale)
        if page.scale > 1:
            from otsu_cli.methods.auto.shades import sharpen

            sharpen(even, page.greys.to_uint8(), page.scale)
        return ~even if self.invert else even
