"""A small copy of a picture, and where a network sees a sheet, fingers and a gutter in it."""

from typing import NamedTuple, Self

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray
from otsu_cli.core.transform import Size
from otsu_cli.geometry.word_ink import WordInk
from otsu_cli.models.runner import run_network

PIXELS = 800_000
"""Enough for words to stand apart, and for an edge to be placed to a thousandth of the picture."""
VIEW = 192, 256
"""The width and height that the network takes. A wide picture is transposed."""
SHORTEST, NARROWEST = 64, 8
"""The least side in pixels, and the most length over width, that the network can judge."""


class Scene(NamedTuple):
    """The three maps are chances from 0 to 255, for each pixel of `rgb`."""

    rgb: Array
    paper: Array
    fingers: Array
    gutter: Array
    words: WordInk

    @classmethod
    def of(cls, pixels: ByteArray) -> Self | None:
        """From greys or RGB. None for a picture that is too small or too narrow."""
        height, width = pixels.shape[:2]
        if min(height, width) < max(SHORTEST, max(height, width) / NARROWEST):
            return None
        rgb = pixels if pixels.ndim == 3 else cv2.cvtColor(pixels, cv2.COLOR_GRAY2RGB)
        paper, fingers, gutter = (cv2.resize(each, (width, height)) for each in _maps(rgb))
        grey = cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY)
        return cls(rgb, paper, fingers, gutter, WordInk.find(grey, paper > 127))

    @property
    def size(self) -> Size:
        return self.paper.shape[1], len(self.paper)


def _maps(rgb: Array) -> Array:
    """The mean over four mirror images, so that a chance is middling where they disagree."""
    is_wide = rgb.shape[1] > rgb.shape[0]
    view = cv2.resize(rgb, VIEW[::-1] if is_wide else VIEW, interpolation=cv2.INTER_AREA)
    planes = view.transpose((2, 1, 0) if is_wide else (2, 0, 1)) / np.float32(127.5) - 1
    flips = (), (1,), (2,), (1, 2)
    logits = [np.flip(run_network("sheet", np.flip(planes, it)[None])[0], it) for it in flips]
    maps = (127.5 + 127.5 * np.tanh(np.array(logits) / 2).mean(axis=0)).astype(np.uint8)
    return np.asarray(maps.swapaxes(1, 2) if is_wide else maps)
