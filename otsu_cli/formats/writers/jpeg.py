"""JPEG: one page of greys or colour, with the stamp in comments after the JFIF header."""

import io
import struct
from collections.abc import Iterable
from typing import Any, BinaryIO

from PIL import Image, JpegImagePlugin

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import OutputError
from otsu_cli.formats.encoded import EncodedPage, Layer
from otsu_cli.formats.stamp import STAMP_START, Damaged, Foreign, StampLines
from otsu_cli.formats.writers.parts import bits_of, only_page, size_of

SIGNATURE = b"\xff\xd8\xff\xe0\0\x10JFIF\0"
QUALITY = 85
LONGEST_SIDE = 65_500

_START, _COMMENT, _END = b"\xff\xd8", b"\xff\xfe", b"\xff\xd9"
_DENSITY = struct.Struct(">3B2H2x")
_HEADER_BYTES = len(SIGNATURE) + _DENSITY.size
_LONGEST_COMMENT = 65_533


def compress(pixels: Array, quality: int | None = None) -> Layer:
    """Without the JFIF header, which `write` makes and a PDF does not need."""
    if max(pixels.shape) > LONGEST_SIDE:
        raise OutputError(f"a JPEG cannot be over {LONGEST_SIDE:,} pixels long; try --max-side")
    image, quality = Image.fromarray(pixels), quality or QUALITY
    # Thin coloured strokes need colour at the full resolution, where the quality asks for them.
    options = {"quality": quality, "subsampling": "4:4:4" if quality >= QUALITY else "4:2:0"}
    data = _saved(image, **options)
    if len(data) < image.width * image.height:  # Pillow has no more room to optimize in.
        data = _saved(image, optimize=True, **options)
    return Layer("jpeg", size_of(pixels), _START + data[_HEADER_BYTES:], bits_of(pixels))


def _saved(image: Image.Image, **options: Any) -> bytes:
    image.save(saved := io.BytesIO(), JpegImagePlugin.JpegImageFile.format, **options)
    return saved.getvalue()


def write(stream: BinaryIO, pages: Iterable[EncodedPage]) -> None:
    page = only_page(pages, "JPEG")
    density = (min(max(1, round(dots)), 65_535) for dots in page.dpi or (1, 1))
    stream.write(SIGNATURE + _DENSITY.pack(1, 1, bool(page.dpi), *density))
    for start in range(0, len(page.stamp), _LONGEST_COMMENT):
        part = page.stamp[start : start + _LONGEST_COMMENT]
        stream.write(_COMMENT + (2 + len(part)).to_bytes(2) + part)
    stream.write(page.layers[0].data.removeprefix(_START))


def stamp_lines(stream: BinaryIO) -> StampLines:
    stream.seek(_HEADER_BYTES)
    stamp = b""
    while (marker := stream.read(2)) == _COMMENT:
        stamp += stream.read(max(0, int.from_bytes(stream.read(2)) - 2))
    if not stamp.startswith(STAMP_START):
        raise Foreign
    yield stamp
    data = _START + marker + stream.read()
    if _END not in data:
        raise Damaged
    yield data
