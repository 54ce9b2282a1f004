"""Gather what a reader decodes into a page: its greys, and its colour if that is asked for."""

from collections.abc import Iterable

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array, ByteArray
from otsu_cli.core.page import Page
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.grey import grey_of_samples, grey_of_strip, on_white, shown_strips, white_of
from otsu_cli.formats.profiles import rgb_of
from otsu_cli.imaging.rows import RowBuffer, strips

Part = Image.Image | Array
"""Whole rows of a page: an image, or samples of grey or RGB, with or without alpha."""


def gathered(
    height: int, parts: Iterable[Part], options: ReadOptions, white: float | None = None
) -> Page:
    """The page of these parts, top to bottom. `white` is that of samples, where a file states it.

    A part that is the whole page may be kept as it is, not copied.
    """
    grey, colour = RowBuffer(height), RowBuffer(height)
    for part in parts:
        if isinstance(part, Image.Image):
            profile = part.info.get("icc_profile") if options.applies_profile else None
            for strip in shown_strips(part):
                grey.add(grey_of_strip(strip, options.gray))
                if options.colour and Image.getmodebase(part.mode) != "L":
                    colour.add(rgb_of(strip, profile))
        else:
            grey.add(grey_of_samples(part, options.gray, white))
            if options.colour and part.ndim == 3 and part.shape[2] >= 3:
                colour.add(on_white(part, white))
    if not colour.filled or _is_neutral(colour.whole):
        return Page(grey.whole)
    return Page(grey.whole, colour=_in_8_bits(colour.whole, white))


def _is_neutral(rgb: Array) -> bool:
    return all(
        np.array_equal(rgb[rows, :, 0], rgb[rows, :, channel], equal_nan=rgb.dtype.kind == "f")
        for rows in strips(*rgb.shape[:2])
        for channel in (1, 2)
    )


def _in_8_bits(rgb: Array, white: float | None) -> ByteArray:
    if rgb.dtype == np.uint8:
        return np.ascontiguousarray(rgb)
    finite = np.isfinite(rgb) if rgb.dtype.kind == "f" else True
    black, highest = (float(end(rgb, where=finite, initial=0)) for end in (np.min, np.max))
    white = white or white_of(rgb)
    if black < highest <= white / 16:  # Such as 12 bits kept in 16: few levels would be left.
        white = highest
    scaled = np.empty(rgb.shape, np.uint8)
    for rows in strips(*rgb.shape[:2]):
        levels = (rgb[rows].astype(np.float64) - black) * (255 / (white - black))
        scaled[rows] = np.nan_to_num(levels, nan=255).clip(0, 255) + 0.5
    return scaled
