"""Colour and transparency to grey, at the depth that the samples have."""

from collections.abc import Callable, Iterator
from functools import cache, reduce
from typing import Any

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array, ByteArray
from otsu_cli.imaging.rows import image_strips, strips

# BT.601, rounded as Pillow rounds it, so that a page gives the same greys by either route.
_LUMA = np.array([19595, 38470, 7471]) / 65536
_MIXES: dict[str, Callable[[Array], Array]] = {
    "luma": lambda rgb: _LUMA[0] * rgb[0] + _LUMA[1] * rgb[1] + _LUMA[2] * rgb[2],
    "mean": lambda rgb: (rgb[0].astype(np.float64) + rgb[1] + rgb[2]) / 3,
    "red": lambda rgb: rgb[0],
    "green": lambda rgb: rgb[1],
    "blue": lambda rgb: rgb[2],
    "min": lambda rgb: reduce(np.minimum, rgb),
    "max": lambda rgb: reduce(np.maximum, rgb),
}
GRAY_MODES = tuple(_MIXES)


def shown_strips(image: Image.Image) -> Iterator[Image.Image]:
    """An image strip by strip, as it looks on white paper."""
    key = image.info.get("transparency")  # Its transparent colour, or its palette's alphas.
    if image.mode == "LAB":
        image = _lab_to_rgb().apply(image)
    return (_strip_on_white(strip, key) for strip in image_strips(image))


@cache
def _lab_to_rgb() -> Any:
    """Kept, as `convert` would build it anew for each band of a page."""
    from PIL import ImageCms

    lab, rgb = ImageCms.createProfile("LAB"), ImageCms.createProfile("sRGB")
    return ImageCms.buildTransform(lab, rgb, "LAB", "RGB", flags=ImageCms.Flags.NOCACHE)


def _strip_on_white(strip: Image.Image, key: object) -> Image.Image:
    if strip.mode.startswith(("I", "F")):
        if key is None:
            return strip
        grey = np.asarray(strip)
        return Image.fromarray(np.where(grey == key, 65535, grey))
    if key is not None:
        strip.info["transparency"] = key
    if not strip.has_transparency_data:
        return strip
    shown = (strip.convert("LA") if strip.mode == "La" else strip).convert("RGBA")
    paper = Image.new("RGB", strip.size, "white")
    paper.paste(shown, mask=shown)
    return paper


def grey_of_strip(strip: Image.Image, gray: str) -> Array:
    """The greys of an opaque image."""
    if strip.mode.startswith(("I", "F")):
        return grey_of_samples(np.asarray(strip), gray)
    if strip.mode in ("1", "L") or (gray == "luma" and strip.mode in ("RGB", "P", "YCbCr")):
        return np.asarray(strip if strip.mode == "L" else strip.convert("L"))
    return grey_of_samples(np.asarray(strip.convert("RGB")), gray)


def grey_of_samples(samples: Array, gray: str, white: float | None = None) -> Array:
    """Greys, grey and alpha, RGB or RGBA as greys on white paper; `white` is also opaque."""
    samples = np.atleast_3d(samples)
    height, width, channels = samples.shape
    dtype = _working_type(samples)
    if channels == 1:
        return np.ascontiguousarray(samples[..., 0], dtype)
    if channels != 3 and white is None:
        white = white_of(samples)
    grey = np.empty((height, width), dtype)
    for rows in strips(height, width):
        shown = on_white(samples[rows], white)
        if channels == 2:
            grey[rows] = shown[..., 0]
        elif dtype == np.uint8 and gray == "luma":
            grey[rows] = Image.fromarray(shown).convert("L")
        else:
            grey[rows] = _rounded(_MIXES[gray](np.moveaxis(shown, 2, 0)), dtype)
    return grey


def on_white(samples: Array, white: float | None, premultiplied: bool = False) -> Array:
    """Rows by columns by grey or RGB, without the alpha that may follow them."""
    height, width, channels = samples.shape
    if channels in (1, 3):
        return samples
    white = white_of(samples) if white is None else white
    shown = np.empty((height, width, channels - 1), _working_type(samples))
    for rows in strips(height, width):
        opacity = np.clip(samples[rows, :, -1] / white, 0, 1)
        paper = white * (1 - opacity)
        for channel in range(channels - 1):
            ink = samples[rows, :, channel] * (1 if premultiplied else opacity)
            shown[rows, :, channel] = _rounded(np.where(opacity < 1, ink + paper, ink), shown.dtype)
    return shown


def _working_type(samples: Array) -> np.dtype[np.generic]:
    if samples.dtype.kind == "f":
        return np.dtype(np.float32 if samples.dtype.itemsize <= 4 else np.float64)
    return samples.dtype.newbyteorder("=")


def _rounded(values: Array, dtype: np.dtype[np.generic]) -> Array:
    if dtype.kind == "f" or values.dtype.kind != "f":
        return values
    rounded: Array = np.minimum(np.floor(values + 0.5), np.iinfo(dtype.str).max)
    return rounded


def white_of(samples: Array) -> float:
    """The value of white. Floats and wide integers do not say, so their highest value decides."""
    kind = samples.dtype.kind
    if kind != "f" and samples.dtype.itemsize <= 2:
        return int(np.iinfo(samples.dtype).max)
    highest = float(samples.max(where=np.isfinite(samples), initial=0))
    if kind == "f" and highest < 2:  # Resampling overshoots 1 a little.
        return 1
    return next((white for white in (255, 65535) if highest <= white), highest)


def stretched(samples: Array, white: int) -> ByteArray:
    """Samples of fewer than 8 bits on the scale of 0 to 255."""
    if white == 1:
        return np.asarray((samples != 0) * np.uint8(255))
    levels = np.minimum(np.arange(256) * 255 / white + 0.5, 255).astype(np.uint8)
    return levels.take(samples)
