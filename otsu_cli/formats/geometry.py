"""A page's orientation, resolution and lens, from what its file states."""

import io
import struct
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.page import Dpi, Page
from otsu_cli.formats.tags import Directory, Tag, TaggedFile
from otsu_cli.imaging.rows import strips

INCH, CENTIMETRE, METRE = 1.0, 2.54, 0.0254
"""Dots per inch for one dot per unit."""

_SIDEWAYS = (5, 6, 7, 8)
_TIFF_UNITS = {2: INCH, 3: CENTIMETRE}
_HIGHEST_DPI = 50_000_000  # An electron microscope's, and about the most that PNG can state.
_SHORTEST_LENS, _LONGEST_LENS = 8, 2000  # EXIF has 0 for an unknown one.
_BROKEN_TAGS = EOFError, StopIteration, ValueError, OverflowError, struct.error


class Stated(NamedTuple):
    """What a file says of its picture. `Page` explains the fields."""

    dpi: Dpi | None = None
    orientation: int = 1
    """As EXIF numbers it."""
    may_be_photo: bool = False
    focal_length: float | None = None
    profile: bytes | None = None


def upright(stored: Page, stated: Stated) -> Page:
    """The page as shown, given its rows as stored."""
    dpi, orientation, may_be_photo, lens, profile = stated
    if dpi and orientation in _SIDEWAYS:
        dpi = dpi[1], dpi[0]
    colour = None if stored.colour is None else _turned(stored.colour, orientation)
    grey = _turned(stored.grey, orientation)
    return Page(
        grey, dpi, colour=colour, profile=profile, may_be_photo=may_be_photo, focal_length=lens
    )


def _turned(pixels: Array, orientation: int) -> Array:
    if pixels.ndim == 3:  # NumPy moves a pixel faster as one item than as three.
        return _turned(pixels.view("V3")[..., 0], orientation)[..., None].view(np.uint8)
    if orientation in (2, 3, 7, 8):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 6, 7):
        pixels = pixels[::-1]
    if orientation not in _SIDEWAYS:
        return np.ascontiguousarray(pixels)
    turned = np.empty(pixels.shape[::-1], pixels.dtype)
    for rows in strips(*pixels.shape):  # Strips stay in cache; a whole page does not.
        turned[:, rows] = pixels[rows].T
    return turned


def stated_dpi(density: Sequence[float], unit: float = INCH) -> Dpi | None:
    """Dots per unit, across and down, as a resolution; None for placeholders such as 0 and 1."""
    if len(density) != 2 or not all(
        dots > 1 and 1 < dots * unit <= _HIGHEST_DPI for dots in density
    ):
        return None
    across, down = (_tidy(float(dots) * unit) for dots in density)
    return across, down


def _tidy(dpi: float) -> float:
    """Whole dots per metre turn 300 dpi into 299.9994; turn it back."""
    return float(round(dpi)) if abs(dpi - round(dpi)) <= METRE / 2 else round(dpi, 4)


def tagged_dpi(density: Sequence[float], unit: int) -> Dpi | None:
    return stated_dpi(density, _TIFF_UNITS[unit]) if unit in _TIFF_UNITS else None


def tagged_density(tags: Directory) -> tuple[float, ...]:
    across = tags.numbers(Tag.X_RESOLUTION)[:1]
    return across + (tags.numbers(Tag.Y_RESOLUTION)[:1] or across)


def stated_in_exif(exif: bytes) -> Stated:
    """A broken block does not spoil a picture."""
    stated = Stated()
    with suppress(*_BROKEN_TAGS):
        while exif.startswith(b"Exif\0\0"):
            exif = exif[6:]
        tags = next(TaggedFile(io.BytesIO(exif)).directories())
        stated = stated_in_tags(tags)
        dpi = tagged_dpi(tagged_density(tags), tags.integer(Tag.RESOLUTION_UNIT, 2))
        stated = stated._replace(dpi=dpi)
    return stated


def stated_in_tags(tags: Directory) -> Stated:
    """All but the resolution, which a TIFF may state in a unit of its own."""
    lens = None
    with suppress(*_BROKEN_TAGS):
        offset = tags.integer(Tag.EXIF_DIRECTORY)
        for each in (tags, Directory(tags.file, offset)) if offset else (tags,):
            if _SHORTEST_LENS <= (length := each.integer(Tag.FOCAL_LENGTH_35MM)) <= _LONGEST_LENS:
                lens = float(length)
    return Stated(None, tags.integer(Tag.ORIENTATION, 1), bool(lens) or Tag.MAKE in tags, lens)
