"""PNG: one page of 1-bit or 8-bit greys or of RGB, with the stamp in a tEXt chunk."""

import struct
import zlib
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.formats.encoded import EncodedPage, Layer
from otsu_cli.formats.geometry import METRE
from otsu_cli.formats.stamp import TOOL, Damaged, Foreign, StampLines
from otsu_cli.formats.writers.parts import (
    LONGEST_LINE,
    bits_of,
    deflate,
    only_page,
    read_exactly,
    size_of,
)

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_KEYWORD = TOOL.encode() + b"\0"
_UP_FILTER, _RGB = 2, 2
_SAMPLING = 29


def compress(pixels: Array) -> Layer:
    rows = np.packbits(pixels, axis=1) if pixels.dtype == bool else pixels.reshape(len(pixels), -1)
    # Each row starts with its filter's number. Print shrinks best as the difference from the row
    # above, and dither as it is, so a sample of the rows decides.
    plain = np.zeros((len(rows), 1 + rows.shape[1]), np.uint8)
    plain[:, 1:] = rows
    differences = plain.copy()
    differences[1:] -= plain[:-1]
    differences[:, 0] = _UP_FILTER
    data = deflate(min(differences, plain, key=lambda each: len(deflate(each[::_SAMPLING]))))
    return Layer("png", size_of(pixels), data, bits_of(pixels))


def write(stream: BinaryIO, pages: Iterable[EncodedPage]) -> None:
    page = only_page(pages, "PNG")
    [layer] = page.layers
    header = struct.pack(">IIBB3x", *page.size, min(layer.bits, 8), _RGB * (layer.bits == 24))
    stream.write(SIGNATURE + _chunk(b"IHDR", header) + _chunk(b"tEXt", _KEYWORD + page.stamp))
    if page.dpi:
        across, down = (min(max(1, round(dpi / METRE)), 2**31 - 1) for dpi in page.dpi)
        stream.write(_chunk(b"pHYs", struct.pack(">IIB", across, down, 1)))
    stream.write(_chunk(b"IDAT", layer.data) + _chunk(b"IEND", b""))


def _chunk(name: bytes, data: bytes) -> bytes:
    checksum = zlib.crc32(data, zlib.crc32(name))
    return len(data).to_bytes(4) + name + data + checksum.to_bytes(4)


def stamp_lines(stream: BinaryIO) -> StampLines:
    stream.seek(len(SIGNATURE))
    _read_chunk(stream)
    start = stream.tell()
    length = int.from_bytes(stream.read(4))
    text = stream.read(4 + min(length, LONGEST_LINE))
    if not text.startswith(b"tEXt" + _KEYWORD):
        raise Foreign
    yield text.removeprefix(b"tEXt" + _KEYWORD)
    stream.seek(start)
    _read_chunk(stream)
    name, data = _read_chunk(stream)
    if name == b"pHYs":
        name, data = _read_chunk(stream)
    if name != b"IDAT" or _read_chunk(stream)[0] != b"IEND" or stream.read(1):
        raise Foreign
    yield data


def _read_chunk(stream: BinaryIO) -> tuple[bytes, bytes]:
    length, name = struct.unpack(">I4s", read_exactly(stream, 8))
    data = read_exactly(stream, length)
    if int.from_bytes(read_exactly(stream, 4)) != zlib.crc32(data, zlib.crc32(name)):
        raise Damaged
    return name, data
