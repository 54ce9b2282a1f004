"""`--pictures`: what becomes of a page's photographs and shaded drawings."""

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.base import Method, Outcome
from otsu_cli.methods.registry import find_method
from otsu_cli.stages.settings import Settings

SAMPLES = 256
"""Along each side of the page, for the grey of its paper."""


def pictures_of(greys: Greys, method: Method, outcome: Outcome) -> BoolArray | None:
    """The pixels of the page's pictures, if it has any. Only `auto` can find them."""
    return (outcome if method.kind == "auto" else find_method("auto")().apply(greys)).pictures


def show_pictures(
    classes: ByteArray, top: int, greys: Greys, pictures: BoolArray, settings: Settings
) -> None:
    """Put dots, or paper, in the pictures' place."""
    white = _dithered(greys, pictures) if settings.picture_mode == "dither" else np.True_
    classes[pictures] = (white ^ settings.invert) * np.uint8(top)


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
