"""TIFF: for each page a directory, with the stamp as its ImageDescription, and then one strip."""

import re
from collections.abc import Iterable
from itertools import chain, pairwise
from typing import BinaryIO

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import OutputError
from otsu_cli.formats.encoded import EncodedPage, Layer
from otsu_cli.formats.imagej import per_inch
from otsu_cli.formats.stamp import TOOL, Foreign, StampLines
from otsu_cli.formats.tags import (
    ASCII,
    HEADER,
    LONG,
    RATIONAL,
    SHORT,
    Field,
    Tag,
    TaggedFile,
    pack_directory,
)
from otsu_cli.formats.writers.parts import deflate, size_of

SIGNATURE = HEADER
_GROUP4, _DEFLATE = 4, 8
_IMAGEJ, _STAMP_ENTRY = b"ImageJ=1.11a", b"\notsu="
_LARGEST = 2**32 - 1


def compress(pixels: Array) -> Layer:
    if pixels.ndim == 3:  # Each pixel less its left neighbour halves a photograph.
        return Layer("flate", size_of(pixels), deflate(np.diff(pixels, 1, 1, np.uint8(0))), 24)
    if pixels.dtype != bool:
        return Layer("flate", size_of(pixels), deflate(pixels), 8)
    from otsu_cli.formats.writers import group4

    return group4.compress(pixels)


def write(stream: BinaryIO, pages: Iterable[EncodedPage]) -> None:
    stream.write(HEADER)
    offset = len(HEADER)
    # A directory says whether another follows, and a pipe cannot go back, so look one page ahead.
    for page, following in pairwise(chain(pages, [None])):
        assert page
        fields, data = _fields(page), page.layers[0].data
        start = offset + len(pack_directory(fields, 0))
        data += bytes(len(data) % 2 if following else 0)
        if (end := start + len(data)) > _LARGEST:
            raise OutputError("a TIFF file cannot hold more than 4 GB")
        fields[Tag.STRIP_OFFSETS] = Field(LONG, [start])
        stream.write(pack_directory(fields, offset, end if following else 0) + data)
        offset = end


def _fields(page: EncodedPage) -> dict[int, Field]:
    (width, height), [layer] = page.size, page.layers
    fields: dict[int, Field] = {
        Tag.WIDTH: Field(LONG, [width]),
        Tag.HEIGHT: Field(LONG, [height]),
        Tag.BITS: Field(SHORT, [layer.bits]),
        Tag.COMPRESSION: Field(SHORT, [_GROUP4 if layer.bits == 1 else _DEFLATE]),
        Tag.PHOTOMETRIC: Field(SHORT, [0 if layer.bits == 1 else 1]),
        Tag.DESCRIPTION: Field(ASCII, _description(page) + b"\0"),
        Tag.STRIP_OFFSETS: Field(LONG, [0]),
        Tag.SAMPLES: Field(SHORT, [1]),
        Tag.ROWS_PER_STRIP: Field(LONG, [height]),
        Tag.STRIP_BYTES: Field(LONG, [len(layer.data)]),
        Tag.SOFTWARE: Field(ASCII, TOOL.encode() + b"\0"),
    }
    if layer.bits == 24:
        rgb = {Tag.BITS: [8] * 3, Tag.SAMPLES: [3], Tag.PHOTOMETRIC: [2], Tag.PREDICTOR: [2]}
        fields |= {tag: Field(SHORT, values) for tag, values in rgb.items()}
    if page.dpi:
        # ImageJ takes the resolution to be in the unit that its description names.
        units = per_inch(page.imagej.get("unit", ""))
        across, down = (_rational(dots / (units or 1)) for dots in page.dpi)
        fields[Tag.X_RESOLUTION], fields[Tag.Y_RESOLUTION] = across, down
        fields[Tag.RESOLUTION_UNIT] = Field(SHORT, [1 if units else 2])
    return fields


def _description(page: EncodedPage) -> bytes:
    """The stamp, which on the first page of an ImageJ stack follows that program's entries."""
    if not page.imagej or page.number > 1:
        return page.stamp
    text = "".join(f"\n{key}={value}" for key, value in page.imagej.items())
    escaped = re.sub("[^\n -~]", lambda letter: f"\\u{ord(letter[0]):04X}", text)
    return _IMAGEJ + escaped.encode() + _STAMP_ENTRY + page.stamp


def _rational(value: float) -> Field:
    denominator = 1
    while value * denominator % 1 and value * denominator < 1e8 and denominator < 1e6:
        denominator *= 10
    return Field(RATIONAL, [min(max(1, round(value * denominator)), _LARGEST), denominator])


def stamp_lines(stream: BinaryIO) -> StampLines:
    file, end = TaggedFile(stream), len(HEADER)
    our_tags = set(_fields(EncodedPage(layers=(Layer("flate", (1, 1), b"", 24),), dpi=(1, 1))))
    for tags in file.directories():
        if tags.offset != end + end % 2:
            raise Foreign
        text = tags.text(Tag.DESCRIPTION)
        yield text.partition(_STAMP_ENTRY)[2] if text.startswith(_IMAGEJ) else text
        start, size = tags.integer(Tag.STRIP_OFFSETS), tags.integer(Tag.STRIP_BYTES)
        if set(tags) - our_tags or tags.integer(Tag.COMPRESSION) not in (_GROUP4, _DEFLATE):
            raise Foreign
        yield file.read(start, size)
        end = start + size
    if end != file.size:
        raise Foreign
