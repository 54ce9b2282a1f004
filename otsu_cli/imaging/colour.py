"""Split a page into what lies behind its ink, and the colours of that ink.

All is found on a reduced copy, with the paper made white. Chroma is the difference between the
largest and the smallest of red, green and blue.
"""

from functools import cached_property, reduce

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray
from otsu_cli.imaging.filters import close, dilate, erode
from otsu_cli.imaging.inpaint import inpainted, resized
from otsu_cli.imaging.light import Light
from otsu_cli.imaging.regions import reaching_edge, regions_touching, small_regions
from otsu_cli.imaging.resize import sample

PURE_WHITE, ON_PURE_WHITE = 245, 0.4
"""On so white a page, the light is even, and the limits for tints shrink by this factor."""
SURE_TINT, LEAST_TINT, LEAST_TINT_PIXELS = 48, 24, 30
"""Chromas: an area of colour has the first somewhere, and the second everywhere."""
SURE_INK, LEAST_INK, FULL_CONTRAST = 40, 22, 130
"""The same for coloured ink. An ink that has less contrast needs less chroma."""
BROWNING = 0.5
"""On yellowed paper, black ink seems to have up to this share of the paper's chroma."""
THIN_DEEPENING = 0.25
"""Blur makes thin strokes paler than their ink. They get this much more contrast, at least."""
CHROMAS, CONTRASTS = (30, 80), (200, 120)
"""And so much by their chroma: a dull ink must not stand out as pale from the black beside it."""
LUMA = np.array([0.299, 0.587, 0.114], np.float32)


class Separation:
    """`ink`, `pictures` and `outside` are masks of the page's size; the answers have `shape`."""

    def __init__(
        self,
        rgb: ByteArray,
        ink: BoolArray,
        pictures: BoolArray | None,
        outside: BoolArray | None,
        shape: tuple[int, int],
    ) -> None:
        self._rgb, self._ink, self._shape = rgb, ink, shape
        self._small = resized(rgb, shape)
        self._coverage = self._share(ink)
        self._near_ink = dilate(self._coverage > 0, 3)
        self._outside = self._share(outside) > 0
        found = close(self._share(pictures) > 0.5, 5)
        self.pictures: BoolArray = found | ~reaching_edge(~found) & dilate(self._near_ink, 9)
        """With the writing on them, which their mask leaves out."""
        self._light = Light(self._small, self._outside, self.pictures)
        self._paper = np.median(sample(self._light.colours), axis=(0, 1))
        self._tolerance = ON_PURE_WHITE if self._paper.min() >= PURE_WHITE else 1

    def _share(self, mask: BoolArray | None) -> FloatArray:
        if mask is None:
            return np.zeros(self._shape, np.float32)
        return np.asarray(resized(mask * np.uint8(255), self._shape) / np.float32(255))

    @cached_property
    def behind(self) -> FloatArray:
        """The page without its ink."""
        return inpainted(self._light.evened(self._small), ~self._near_ink)

    def tints(self) -> BoolArray:
        """The areas of colour that are neither ink nor picture: a panel, a highlighter's stroke."""
        chroma = cv2.blur(_chroma(self.behind), (3, 3)) / self._tolerance
        chroma[self._outside | self.pictures] = 0
        sure = (chroma > SURE_TINT) & ~dilate(self._near_ink, 3)
        sure &= ~small_regions(sure, LEAST_TINT_PIXELS)
        return regions_touching(chroma > LEAST_TINT, sure)

    def inks(self, backed: BoolArray, *, everywhere: bool) -> tuple[BoolArray, FloatArray]:
        """Where the ink is not black, and its colours. `backed` is where `behind` is shown."""
        inked = resized(self._rgb * self._ink[..., None], self._shape)
        own: Array = self._light.evened(inked).astype(np.float32)
        np.divide(own, self._coverage.clip(1e-3)[..., None], out=own)
        weight = self._coverage**2  # A cell that the ink only touches has the paper's colour.
        np.multiply(own.clip(0, 255, out=own), weight[..., None], out=own)
        has_ink = (self._coverage > 0) & (everywhere | backed)
        near = dilate(has_ink, 5)  # Only these cells are looked at, to save memory.
        thinness = 1 - cv2.blur(self._coverage, (5, 5))

        def mean(side: int, cells: BoolArray) -> FloatArray:
            sums, weights = (cv2.blur(each, (side, side))[cells] for each in (own, weight))
            return np.asarray(sums / weights.clip(1e-4)[:, None])

        ink, behind = mean(9, near), self.behind[near]
        chroma, is_light = np.zeros_like(weight), np.zeros_like(near)
        chroma[near] = self._ink_chroma(ink, behind, backed[near])
        # Light writing on a panel, or a part of that panel, which the method has made black.
        is_light[near] = ink @ LUMA > (0.8 + 0.25 * thinness[near]) * (behind @ LUMA)
        sure = erode(chroma > SURE_INK, 3) & has_ink & (self._coverage > 0.3)
        sure &= ~small_regions(sure, 4)
        coloured = regions_touching(chroma > LEAST_INK, sure) | backed & has_ink & is_light
        if coloured.any():
            ground = np.where(backed[coloured, None], self.behind[coloured], 255)
            own[coloured] = _deepened(
                mean(3, coloured), ground, chroma[coloured], thinness[coloured]
            )
            own = inpainted(own, weight * coloured, 0)
        return coloured, own

    def _ink_chroma(self, ink: FloatArray, behind: FloatArray, backed: BoolArray) -> FloatArray:
        """Without the colour that black ink takes on from the paper, or from a tint behind it."""
        grey, grey_behind = ink @ LUMA, (behind @ LUMA).clip(1)
        cast = (self._paper - self._paper.mean()) * 255 / self._paper.max()
        browning = (ink @ cast / max(cast @ cast, 1)).clip(0, BROWNING)
        chroma = _chroma(ink - browning[:, None] * cast)
        without_tint = _chroma(ink - (grey / grey_behind)[:, None] * behind)
        np.minimum(chroma, without_tint, out=chroma, where=backed & (grey < grey_behind / 2))
        contrast = (255 - grey).clip(FULL_CONTRAST / 2, FULL_CONTRAST)
        return np.asarray(chroma * FULL_CONTRAST / contrast)


def _deepened(ink: Array, ground: Array, chroma: Array, thinness: Array) -> FloatArray:
    depth, wanted = ground - ink, np.interp(chroma, CHROMAS, CONTRASTS) * (ground @ LUMA) / 255
    lack = np.maximum(wanted / np.abs(depth @ LUMA).clip(30) - 1, THIN_DEEPENING)
    return np.asarray(ground - depth * (1 + lack * (2 * thinness).clip(0, 1))[:, None]).clip(0, 255)


def has_colour(rgb: Array) -> bool:
    """Whether more than a few stray pixels have any."""
    return bool(np.mean(_chroma(rgb) > LEAST_TINT / 2) > 0.002)


def _chroma(rgb: Array) -> Array:
    planes = [rgb[..., channel] for channel in range(3)]  # Far quicker than along the axis.
    return np.asarray(reduce(np.maximum, planes) - reduce(np.minimum, planes))
