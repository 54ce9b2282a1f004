"""PBM, PGM, PPM, PAM and PFM.

Pillow reads only a file's first image, drops the low byte of deep colours, and takes many seconds
to rescale a page whose highest value is unusual.
"""

import io
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import InputError
from otsu_cli.core.page import MAX_PAGES, Page
from otsu_cli.formats.document import Document
from otsu_cli.formats.grey import stretched
from otsu_cli.formats.pixels import gathered
from otsu_cli.imaging.rows import strips

_HEADER_BYTES = 1 << 16
_COMMENT = rb"#[^\r\n]*+"
_VALUE = rb"(?:\s|%b)++([-+.\deE]++)" % _COMMENT
_END = rb"(?:%b)?\s" % _COMMENT
_HEADER = re.compile(
    rb"\s*+(?:P([14])%b%b%b|P([2356Ff])%b%b%b%b|P(7)\s(.*?)\nENDHDR\r?\n)"
    % (_VALUE, _VALUE, _END, _VALUE, _VALUE, _VALUE, _END),
    re.DOTALL,
)


@dataclass(frozen=True)
class _Raster:
    kind: str
    """What follows the P that starts the header."""
    offset: int
    width: int
    height: int
    channels: int
    white: float
    """The highest value; in a PFM, a scale whose sign gives the byte order."""

    @property
    def is_text(self) -> bool:
        return self.kind in "123"

    @property
    def is_float(self) -> bool:
        return self.kind in "Ff"

    @property
    def dtype(self) -> np.dtype[np.generic]:
        if self.is_float:
            return np.dtype("<f4" if self.white < 0 else ">f4")
        return np.dtype("u1" if self.white < 256 else ">u2")

    @property
    def row_bytes(self) -> int:
        if self.kind == "4":
            return -(-self.width // 8)
        return self.width * self.channels * self.dtype.itemsize


class PnmDocument(Document):
    def _open(self) -> int:
        self._rasters: list[_Raster] = []
        size, offset = self._stream.seek(0, io.SEEK_END), 0
        while offset < size and len(self._rasters) <= MAX_PAGES:
            self._stream.seek(offset)
            head = self._stream.read(_HEADER_BYTES)
            if self._rasters and not re.match(rb"\s*P([1-7Ff]|$)", head):
                break  # Padding, not another image.
            self._rasters.append(raster := _parse_header(head, offset))
            if raster.is_text:
                break
            offset = raster.offset + raster.row_bytes * raster.height
        return len(self._rasters)

    def _size(self, index: int) -> tuple[int, int]:
        return self._rasters[index].width, self._rasters[index].height

    def _read(self, index: int) -> Page:
        raster = self._rasters[index]
        if raster.is_text:
            parts: Iterable[Array] = [self._read_text(raster)]
        else:
            parts = (self._read_rows(raster, rows) for rows in strips(raster.height, raster.width))
        samples = (_samples(raster, values) for values in parts)
        white = None if raster.is_float else max(raster.white, 255)
        return gathered(raster.height, samples, self._options, white)

    def _read_rows(self, raster: _Raster, wanted: slice) -> Array:
        count = wanted.stop - wanted.start
        first = raster.height - wanted.stop if raster.is_float else wanted.start
        self._stream.seek(raster.offset + first * raster.row_bytes)
        data = self._stream.read(count * raster.row_bytes)
        if len(data) < count * raster.row_bytes:
            raise EOFError
        rows = np.frombuffer(data, raster.dtype).reshape(count, -1)
        if raster.is_float:  # Its bottom row comes first.
            return rows[::-1]
        return np.unpackbits(rows, axis=1, count=raster.width) if raster.kind == "4" else rows

    def _read_text(self, raster: _Raster) -> Array:
        self._stream.seek(raster.offset)
        text = re.sub(_COMMENT, b"", self._stream.read())
        if re.search(rb"P[1-7]", text):
            raise InputError("several images in one plain-text PNM file are not supported")
        text = re.split(rb"[^\d\s]", text, maxsplit=1)[0]
        if raster.kind == "1":  # Its digits need nothing between them.
            values = np.frombuffer(text.translate(None, b" \t\r\n\v\f"), np.uint8) - ord("0")
        else:
            values = np.fromstring(text.strip(), np.uint32, sep=" ")
        count = raster.height * raster.width * raster.channels
        if len(values) < count:
            raise EOFError
        if values[:count].max() > raster.white:
            raise InputError("the file is damaged (a sample is above its stated maximum)")
        return values[:count].astype(raster.dtype)


def _samples(raster: _Raster, values: Array) -> Array:
    samples = values.reshape(-1, raster.width, raster.channels)
    if raster.kind in "14":
        return stretched(samples ^ 1, 1)
    if not raster.is_float and raster.white < 255:
        return stretched(samples, int(raster.white))
    return samples


def _parse_header(head: bytes, offset: int) -> _Raster:
    if match := _HEADER.match(head):
        kind, *values = (group.decode("latin-1") for group in match.groups() if group is not None)
        if kind == "7":
            fields = dict(re.findall(r"^\s*(\w+)[ \t]+(\S+)", values[0], re.MULTILINE))
            if fields.get("TUPLTYPE", "").startswith("CMYK"):
                raise InputError("CMYK PAM files are not supported")
            values, channels = [fields[x] for x in ("WIDTH", "HEIGHT", "MAXVAL")], fields["DEPTH"]
        else:
            channels = 3 if kind in "36F" else 1
        width, height, white = int(values[0]), int(values[1]), float((*values, 1)[2])
        has_scale = kind in "Ff" or 1 <= white <= 65535
        if width > 0 and height > 0 and 1 <= int(channels) <= 4 and has_scale:
            return _Raster(kind, offset + match.end(), width, height, int(channels), white)
    raise InputError("the file is damaged or cut off (bad PNM header)")
