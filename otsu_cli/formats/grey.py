"""Colour and transparency to grey, at the depth that the samples have."""

from collections.abc import Callable, Iterator
from functools import cache, reduce
from itertools import chain
from typing import Any

import numpy as np
from PIL import Image

from otsu_cli.arrays import Array, ByteArray
from otsu_cli.stats.strips import rows_for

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

_STRIP_PIXELS = 1 << 17


def strips(height: int, width: int) -> Iterator[slice]:
    """Runs of rows small enough that working on one needs no memory to speak of."""
    rows = rows_for(width, _STRIP_PIXELS)
    return (slice(top, min(top + rows, height)) for top in range(0, height, rows))


def grey_of_image(image: Image.Image, gray: str, key: object = None) -> Array:
    """A Pillow image as greys. `key` is its transparent colour, or its palette's alphas."""
    if image.mode == "LAB":
        image = _lab_to_rgb().apply(image)
    return map_image(image, lambda strip: _grey_of_strip(strip, gray, key))


@cache
def _lab_to_rgb() -> Any:
    """Kept, as `convert` would build it anew for each band of a page."""
    from PIL import ImageCms

    lab, rgb = ImageCms.createProfile("LAB"), ImageCms.createProfile("sRGB")
    return ImageCms.buildTransform(lab, rgb, "LAB", "RGB", flags=ImageCms.Flags.NOCACHE)


def map_image(image: Image.Image, convert: Callable[[Image.Image], Array] = np.asarray) -> Array:
    """An image as an array, strip by strip: `np.asarray` on all of it would make two copies."""
    width, height = image.size
    boxes = ((0, rows.start, width, rows.stop) for rows in strips(height, width))
    return stacked(height, (convert(image.crop(box)) for box in boxes))


def stacked(height: int, parts: Iterator[Array]) -> Array:
    """Runs of rows one below the other, without holding them all first."""
    first = next(parts)
    if len(first) == height:
        return np.require(first, requirements="W")
    whole, top = np.empty((height, *first.shape[1:]), first.dtype), 0
    for part in chain([first], parts):
        whole[top : top + len(part)] = part
        top += len(part)
    return whole


def _grey_of_strip(strip: Image.Image, gray: str, key: object) -> Array:
    if strip.mode.startswith(("I", "F")):
        grey = grey_of_samples(np.asarray(strip), gray)
        return grey if key is None else np.where(grey == key, 65535, grey)
    if key is not None:
        strip.info["transparency"] = key
    if strip.has_transparency_data:
        shown = (strip.convert("LA") if strip.mode == "La" else strip).convert("RGBA")
        strip = Image.new("RGB", strip.size, "white")
        strip.paste(shown, mask=shown)
    if strip.mode in ("1", "L") or (gray == "luma" and strip.mode in ("RGB", "P", "YCbCr")):
        return np.asarray(strip if strip.mode == "L" else strip.convert("L"))
    return grey_of_samples(np.asarray(strip.convert("RGB")), gray)


def grey_of_samples(
    samples: Array, gray: str, white: float | None = None, premultiplied: bool = False
) -> Array:
    """Greys, grey and alpha, RGB or RGBA as greys on white paper; `white` is also opaque."""
    samples = np.atleast_3d(samples)
    height, width, channels = samples.shape
    dtype = samples.dtype.newbyteorder("=")
    if dtype.kind == "f":
        dtype = np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    if channels == 1:
        return np.ascontiguousarray(samples[..., 0], dtype)
    if channels != 3 and white is None:
        white = white_of(samples)
    grey = np.empty((height, width), dtype)
    for rows in strips(height, width):
        if channels == 3 and dtype == np.uint8 and gray == "luma":
            grey[rows] = Image.fromarray(samples[rows]).convert("L")
            continue
        planes = np.moveaxis(samples[rows], 2, 0)
        if channels != 3 and white is not None:
            opacity = np.clip(planes[-1] / white, 0, 1)
            ink = planes[:-1] if premultiplied else planes[:-1] * opacity
            planes = _rounded(np.where(opacity < 1, ink + white * (1 - opacity), ink), dtype)
        grey[rows] = planes[0] if channels == 2 else _rounded(_MIXES[gray](planes), dtype)
    return grey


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
