"""TIFF directories, which EXIF uses too.

Pillow's own parser takes a cut-off directory for the last one, and needs seconds to walk a long
file.
"""

import io
import struct
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from typing import IO, NamedTuple


class Tag(IntEnum):
    NEW_SUBFILE_TYPE = 254
    SUBFILE_TYPE = 255
    WIDTH = 256
    HEIGHT = 257
    BITS = 258
    COMPRESSION = 259
    PHOTOMETRIC = 262
    FILL_ORDER = 266
    DESCRIPTION = 270
    MAKE = 271
    STRIP_OFFSETS = 273
    ORIENTATION = 274
    SAMPLES = 277
    ROWS_PER_STRIP = 278
    STRIP_BYTES = 279
    X_RESOLUTION = 282
    Y_RESOLUTION = 283
    PLANAR = 284
    GROUP3_OPTIONS = 292
    RESOLUTION_UNIT = 296
    SOFTWARE = 305
    PREDICTOR = 317
    COLOUR_MAP = 320
    TILE_WIDTH = 322
    TILE_HEIGHT = 323
    TILE_OFFSETS = 324
    TILE_BYTES = 325
    SUB_DIRECTORIES = 330
    INK_SET = 332
    EXTRA_SAMPLES = 338
    SAMPLE_FORMAT = 339
    JPEG_TABLES = 347
    LUMA_WEIGHTS = 529
    SUBSAMPLING = 530
    REFERENCE_BLACK_WHITE = 532
    EXIF_DIRECTORY = 34665
    PROFILE = 34675
    FOCAL_LENGTH_35MM = 41989


ASCII, SHORT, LONG, RATIONAL, _LONG8 = 2, 3, 4, 5, 16
_RATIOS = (RATIONAL, 10)
# The struct code of each type.
_CODES = dict(zip((*range(1, 14), _LONG8), "BBHIIbBhiifdIQ", strict=True))

HEADER = b"II*\0\x08\0\0\0"
"""Starts a little-endian file whose first directory follows at once."""


class Field(NamedTuple):
    """A tag's type and values; a rational is two values."""

    type: int
    values: Sequence[int]


class Directory:
    """The tags of one image. Values are read when they are asked for."""

    def __init__(self, file: "TaggedFile", offset: int) -> None:
        self.file = file
        self.offset = offset
        (count,) = file.count.unpack(file.read(offset, file.count.size))
        size = count * file.entry.size
        table = file.read(offset + file.count.size, size + file.pointer.size)
        self._entries = {entry[0]: entry for entry in file.entry.iter_unpack(table[:size])}
        self.next: int = file.pointer.unpack(table[size:])[0]

    def __contains__(self, tag: int) -> bool:
        return tag in self._entries

    def __iter__(self) -> Iterator[int]:
        return iter(self._entries)

    def fields(self, tags: Iterable[int]) -> dict[int, Field]:
        """Those of the tags that are there."""
        return {tag: field for tag in tags if (field := self._field(tag))}

    def _field(self, tag: int) -> Field | None:
        _, kind, count, data = self._entries.get(tag, (tag, None, 0, b""))
        if kind not in _CODES:
            return None
        layout = f"{self.file.order}{count * (1 + (kind in _RATIOS))}{_CODES[kind]}"
        if (size := struct.calcsize(layout)) > len(data):
            data = self.file.read(self.file.pointer.unpack(data)[0], size)
        return Field(LONG if kind == _LONG8 else kind, struct.unpack_from(layout, data))

    def text(self, tag: int, longest: int = sys.maxsize) -> bytes:
        """A text that is too long to sit in its entry, or what a cut-off file has left of it."""
        _, _, count, pointer = self._entries.get(
            tag, (tag, ASCII, 0, bytes(self.file.pointer.size))
        )
        self.file.stream.seek(min(self.file.pointer.unpack(pointer)[0], self.file.size))
        return self.file.stream.read(min(count, longest, self.file.size)).rstrip(b"\0")

    def numbers(self, tag: int) -> tuple[float, ...]:
        kind, values = self._field(tag) or (None, ())
        if kind in _RATIOS:
            return tuple(a / b if b else 0 for a, b in zip(values[::2], values[1::2], strict=True))
        return tuple(values)

    def integers(self, tag: int) -> tuple[int, ...]:
        return tuple(map(int, self.numbers(tag)))

    def integer(self, tag: int, default: int = 0) -> int:
        return (*self.integers(tag), default)[0]


class TaggedFile:
    """A TIFF or BigTIFF structure. Reading past its end raises EOFError."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream = stream
        self.size = stream.seek(0, io.SEEK_END)
        signature = self.read(0, 4)
        self.order = "<" if signature.startswith(b"II") else ">"
        layouts = ("Q", "HHQ8s", "Q") if b"+" in signature else ("H", "HHI4s", "I")
        self.count, self.entry, self.pointer = (struct.Struct(self.order + x) for x in layouts)

    def read(self, offset: int, size: int) -> bytes:
        if offset + size > self.size:
            raise EOFError
        self.stream.seek(offset)
        return self.stream.read(size)

    def directories(self) -> Iterator[Directory]:
        (offset,) = self.pointer.unpack(self.read(self.pointer.size, self.pointer.size))
        seen = {0}
        while offset not in seen:
            seen.add(offset)
            directory = Directory(self, offset)
            yield directory
            offset = directory.next


def pack_directory(fields: Mapping[int, Field], offset: int, following: int = 0) -> bytes:
    """A little-endian directory that is to stand at `offset`, with its long values after it."""
    table, values = struct.pack("<H", len(fields)), b""
    values_offset = offset + 2 + 12 * len(fields) + 4
    for tag, (kind, numbers) in sorted(fields.items()):
        data = struct.pack(f"<{len(numbers)}{_CODES[kind]}", *numbers)
        if len(data) > 4:
            pointer = struct.pack("<I", values_offset + len(values))
            values += data + bytes(len(data) % 2)
            data = pointer
        table += struct.pack("<HHI4s", tag, kind, len(numbers) // (1 + (kind in _RATIOS)), data)
    return table + struct.pack("<I", following) + values
