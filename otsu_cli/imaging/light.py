"""Takes the light out of a page, so that its paper is white and all else looks as it is printed."""

from functools import reduce

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray
from otsu_cli.imaging.background import paper_grey
from otsu_cli.imaging.filters import dilate, erode, local_range, opening
from otsu_cli.imaging.inpaint import inpainted, resized
from otsu_cli.imaging.printed import find_paper
from otsu_cli.imaging.regions import regions_touching
from otsu_cli.imaging.resize import few, sample

PIXELS, WINDOW = 300_000, 11
"""The light is found on a copy of this size, on which few strokes are as wide as this window."""
DARKEST = 12
"""In greys. Darker ones are mostly noise."""
MOST_HALO = 0.05
"""By more, the smaller copy is darker only where print is too dense to leave any paper."""
MOST_GRAIN = 0.02
"""So much of the paper's grain is cut off, at most, since pale writing lies in it too."""
STARVED, LIT = 0.1, 0.45
"""A light whose weakest channel has this share of its strongest shows no colours, and all."""
LEAST_INK, FULL_CONTRAST, MOST_GAIN = 30, 225, 2.5
"""In greys: the contrast that counts as ink, and the one that pale ink is brought towards."""
BLUR, SHARPENING = 1.5, 1.2
"""The sigma of the unsharp mask, in the input's pixels, and its amount."""
BAR, BAR_RANGE = 205, 16
"""What is darker than this, wider than a stroke, and varies by less, keeps its tone."""


class Light:
    """The light on a page of greys or RGB. It is the colour of the paper, also behind all print."""

    colours: FloatArray
    """Rows by columns by channels, of a small copy. White, if the page shows no paper."""
    printed: BoolArray
    """The photographs and panels on that copy."""

    def __init__(
        self, page: ByteArray, outside: BoolArray | None = None, pictures: BoolArray | None = None
    ) -> None:
        shape = np.divide(page.shape[:2], max(2, (page.shape[0] * page.shape[1] / PIXELS) ** 0.5))
        fine = np.atleast_3d(resized(page, 2 * shape))
        # Small print is filled in first, or a block of it would blur into a grey panel.
        bare = (resized(paper_grey(each, 3), shape) for each in cv2.split(fine))
        closed = np.dstack([paper_grey(each, WINDOW) for each in bare]).astype(np.float32)
        nothing = np.zeros(closed.shape[:2], bool)
        beyond, known = (
            nothing if mask is None else resized(mask * np.uint8(255), shape) > 0
            for mask in (outside, pictures)
        )
        small = resized(fine, shape)
        shown = np.log(small + np.float32(DARKEST)).mean(axis=2)
        paper = find_paper(shown, np.log(closed + DARKEST), beyond, known)
        # A camera's sharpening puts light rims around letters, which the smaller copy averages out.
        averaged = np.dstack([paper_grey(each, WINDOW) for each in cv2.split(small)])
        closed = np.maximum(averaged, (1 - MOST_HALO) * closed)
        light = np.where(paper[..., None], closed, inpainted(closed, erode(paper, 3)))
        # Nothing may come out whiter than white, or pale writing on a label would be cut off.
        light *= (closed / light.clip(DARKEST)).max(axis=2, keepdims=True).clip(1)
        light = np.atleast_3d(cv2.blur(light, (3, 3)))
        is_darker = ~paper & ~beyond & (closed < 0.96 * light).any(axis=2)
        self.printed = dilate(erode(is_darker, 5), 9)
        self.colours = _below_grain(light, page, paper).clip(DARKEST)

    def evened(self, page: ByteArray) -> ByteArray:
        """The page, or a copy of another size, as it would look in even, white light."""
        gains = cv2.split(255 / self.colours)
        even = cv2.merge([*map(_multiplied, cv2.split(page), gains)])
        balance = self.colours.min(axis=2) / self.colours.max(axis=2)
        if balance.min() < LIT:
            grey = _multiplied(reduce(np.maximum, cv2.split(page)), 255 / self.colours.max(axis=2))
            trust = resized(np.interp(balance, (STARVED, LIT), (0, 1)).astype("f4"), page.shape)
            even = cv2.blendLinear(even, cv2.merge([grey] * 3), trust, 1 - trust)
        return np.asarray(even, np.uint8)


def evenly_lit(page: ByteArray, outside: BoolArray | None = None, scale: float = 1) -> ByteArray:
    """With white paper and dark ink. Photographs, panels and bars keep their tones.

    `scale` is how many times the page was enlarged, and with it its blur.
    """
    light = Light(page, outside)
    even, shape = light.evened(page), light.printed.shape
    fine = resized(even, np.multiply(shape, 2))
    is_wide = erode(_darkest_channel(fine) < BAR, 5)
    # JPEG smears a coloured word into a bar, but not evenly.
    is_even = is_wide & (local_range(fine if fine.ndim == 2 else fine[..., 1], 5) < BAR_RANGE)
    wide, bars = (resized(each * np.uint8(255), shape) > 0 for each in (is_wide, is_even))
    seeds = bars | opening(light.printed, 2 * WINDOW - 1)
    kept = dilate(regions_touching(erode(light.printed, 7) | wide, seeds), 9)
    return with_clearer_ink(even, kept, BLUR * max(scale, 0.5))


def with_clearer_ink(even: ByteArray, kept: BoolArray, blur: float = 0) -> ByteArray:
    """Raise the contrast of all strokes until the darker are near black, and undo some `blur`.

    `kept` is a small mask of what must stay as it is.
    """
    grey, fine = _darkest_channel(even), np.multiply(kept.shape, 2)
    darkest, lightest = erode(resized(erode(grey, 3), fine), 5), dilate(resized(grey, fine), 5)
    is_ink = (resized(kept.view(np.uint8), fine) == 0) & (darkest < 255 - LEAST_INK)
    if not (ink := sample(darkest)[sample(is_ink & (lightest > BAR))]).size:
        return even
    gain = np.clip(FULL_CONTRAST / (255 - np.percentile(ink, 20)), 1, MOST_GAIN)
    gains = cv2.blur(np.where(kept, 1, gain).astype(np.float32), (3, 3))
    amounts = cv2.blur(is_ink * np.float32(SHARPENING), (3, 3))  # Elsewhere is only grain.

    def cleared(plane: Array) -> Array:
        contrast = _multiplied(~plane, gains)
        if not blur:
            return ~contrast
        soft = cv2.GaussianBlur(contrast, (0, 0), blur)
        detail = cv2.subtract(contrast, soft, dtype=cv2.CV_16S)
        detail = cv2.multiply(detail, resized(amounts, plane.shape), dtype=cv2.CV_16S)
        return cv2.bitwise_not(cv2.add(contrast, detail, dtype=cv2.CV_8U))

    return np.asarray(cv2.merge([*map(cleared, cv2.split(even))]), np.uint8)


def _darkest_channel(page: ByteArray) -> ByteArray:
    return np.asarray(reduce(np.minimum, cv2.split(page)), np.uint8)


def _below_grain(light: FloatArray, page: ByteArray, paper: BoolArray) -> FloatArray:
    """A closing runs along the peaks of the noise. White should begin just below its middle."""
    if not paper.any():
        return light
    places = np.array([few(each) for each in np.nonzero(paper)])
    rows, columns = ((places.T + 0.5) * page.shape[:2] / paper.shape).astype(int).T
    lack = (light[tuple(places)] - np.atleast_3d(page)[rows, columns]).mean(axis=1)
    least, middle = np.percentile(lack, [16, 50]).tolist()
    lowered = light - max(0, middle) - np.minimum(middle - least, MOST_GRAIN * light)
    return np.asarray(np.maximum(lowered, 0.85 * light))  # More is dense print, not noise.


def _multiplied(plane: Array, small: Array) -> ByteArray:
    return np.asarray(cv2.multiply(plane, resized(small, plane.shape), dtype=cv2.CV_8U), np.uint8)
