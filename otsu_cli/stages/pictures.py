"""`--pictures`: what becomes of a page's photographs and shaded drawings."""

from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.core.options import SWITCH, Configurable, choice, option
from otsu_cli.formats.destination import FORMATS
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.base import Method
from otsu_cli.methods.registry import find_method
from otsu_cli.stages.base import Phase, Stage, StagedPage
from otsu_cli.stages.polarity import has_light_writing

SAMPLES = 256
"""Along each side of the page, for the grey of its paper."""


class PictureOptions(Configurable):
    """The options of the stages that find, show and keep pictures, and what follows from them."""

    method: Method
    pictures: str | None = option(
        None, choice("dither", "keep", "white", "threshold"), "For photographs."
    )
    color: bool = option(False, SWITCH, "Keep pictures and inks in colour, in a PDF.")

    @property
    def mode(self) -> str:
        """The option, or the method's default for it."""
        default = "dither" if self.method.finds_pictures else "threshold"
        return self.pictures or ("keep" if self.color else default)

    @property
    def formats(self) -> tuple[str, ...]:
        return ("pdf",) if self.color or self.mode == "keep" else FORMATS

    def stamp(self) -> dict[str, Any]:
        if self.color:
            return {"color": True} | ({} if self.mode == "keep" else {"pictures": self.mode})
        return {} if self.mode == "threshold" else {"pictures": self.mode}


class FindPictures(PictureOptions, Stage):
    """Takes the pictures that the method found, or else asks `auto` for them."""

    phase = Phase.CLEAN_RESULT

    @property
    def networks(self) -> tuple[str, ...]:
        return () if self.mode == "threshold" else find_method("auto").networks

    def apply(self, page: StagedPage) -> list[StagedPage]:
        if page.blank or self.mode == "threshold":
            return [page]
        outcome = page.result.outcome
        if not self.method.finds_pictures:
            auto = find_method("auto")().knowing(page.scale, lambda: has_light_writing(page))
            outcome = auto.apply(page.greys)
        return [replace(page, pictures=outcome.pictures)]


class ShowPictures(PictureOptions, Stage):
    """Puts dots or paper in the pictures' place. It follows despeckling, which would take dots.

    Pictures that a PDF keeps get dots too, for the result's arrays and its preview.
    """

    phase = Phase.CLEAN_RESULT

    def apply(self, page: StagedPage) -> list[StagedPage]:
        if page.pictures is not None:
            is_white = np.True_ if self.mode == "white" else _dithered(page.greys, page.pictures)
            classes, white, *_ = page.result
            classes[page.pictures] = (is_white ^ page.inverted) * np.uint8(white)
        return [page]


def _dithered(greys: Greys, pictures: BoolArray) -> BoolArray:
    """Which of the pictures' pixels are white, by Floyd and Steinberg's error diffusion."""
    grey = greys.to_uint8()
    rows, columns = (np.flatnonzero(pictures.any(axis)) for axis in (1, 0))
    box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    tones = np.arange(256) * 255 / _white_of(grey, pictures)
    dots = Image.fromarray(grey[box]).point(tones.clip(0, 255).round().tolist()).convert("1")
    return np.asarray(np.asarray(dots)[pictures[box]])


def _white_of(grey: ByteArray, pictures: BoolArray) -> float:
    """The paper's grey, which must come out free of dots; or the pictures' own, if lighter."""
    every = np.s_[:: len(grey) // SAMPLES + 1, :: grey.shape[1] // SAMPLES + 1]
    lightest = np.percentile(grey[every] * pictures[every], 99.5)
    return max(0.97 * float(max(np.percentile(grey[every], 75), lightest)), 1)
