"""How the pixels of one TIFF page are stored."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from otsu_cli.core.errors import InputError
from otsu_cli.formats.tags import Directory, Tag

UNCOMPRESSED, GROUP3, GROUP4, OLD_JPEG, JPEG, PACKBITS = 1, 3, 4, 6, 7, 32773
UNSIGNED, SIGNED, FLOAT = 1, 2, 3

BYTE_CODECS = {UNCOMPRESSED, 5, 8, PACKBITS, 32946, 34925, 50000}
"""LZW, Deflate, PackBits, LZMA, Zstandard: they compress bytes, whatever those stand for."""
FAX_CODECS = {2, GROUP3, GROUP4, 32771}
_IMAGE_CODECS = {*FAX_CODECS, OLD_JPEG, JPEG, 32809}
_UNREAD_CODECS = {
    **dict.fromkeys((33003, 33004, 33005, 34712), "JPEG 2000"),
    **dict.fromkeys((50002, 52546), "JPEG XL"),
    **dict.fromkeys((34676, 34677), "LogLuv"),
    34661: "JBIG",
    34887: "LERC",
    50001: "WebP",
}
_BAND_PIXELS = 1 << 19


class Colours(IntEnum):
    MIN_IS_WHITE = 0
    MIN_IS_BLACK = 1
    RGB = 2
    PALETTE = 3
    CMYK = 5
    YCBCR = 6
    LAB = 8

    @property
    def channels(self) -> int:
        return {"RGB": 3, "CMYK": 4, "YCBCR": 3, "LAB": 3}.get(self.name, 1)


class Band(NamedTuple):
    """A few rows of segments, which are decoded together."""

    top: int
    height: int
    segments: list[range]
    """Their numbers, for each plane."""


class Layout:
    """A page's tags, with their defaults filled in. A segment is a strip or a tile."""

    def __init__(self, tags: Directory, shift: int = 0) -> None:
        """`shift` is how far the pixels lie behind the place that the tags give."""
        self.tags = tags
        self.width, self.height = tags.integer(Tag.WIDTH), tags.integer(Tag.HEIGHT)
        self.compression = tags.integer(Tag.COMPRESSION, UNCOMPRESSED)
        self.bits = tags.integer(Tag.BITS, 1)
        self.samples = tags.integer(Tag.SAMPLES, 1)
        self.sample_format = tags.integer(Tag.SAMPLE_FORMAT, UNSIGNED)
        self.planes = self.samples if tags.integer(Tag.PLANAR) == 2 else 1
        self.colours = self._colours()

        self.is_tiled = Tag.TILE_WIDTH in tags
        rows = min(tags.integer(Tag.ROWS_PER_STRIP) or self.height, self.height)
        self.segment_width = tags.integer(Tag.TILE_WIDTH, self.width)
        self.segment_height = tags.integer(Tag.TILE_HEIGHT, rows)
        self.row_bytes = -(-self.segment_width * self.samples // self.planes * self.bits // 8)
        offsets = tags.integers(Tag.TILE_OFFSETS) or tags.integers(Tag.STRIP_OFFSETS)
        self.offsets = tuple(offset + shift for offset in offsets)
        sizes = tags.integers(Tag.TILE_BYTES) or tags.integers(Tag.STRIP_BYTES)
        self.sizes = sizes or [tags.file.size - offset for offset in self.offsets[:1]]
        self.empty = {
            number
            for number, (offset, size) in enumerate(zip(offsets, sizes, strict=False))
            if not size and (self.is_tiled or not offset) and self.compression != OLD_JPEG
        }
        """The segments that a sparse file leaves out, as they hold only zeros."""
        self._check()
        is_one_strip = not self.is_tiled and self.down == 1
        if self.compression == UNCOMPRESSED and is_one_strip and not self.empty:
            self._cut_into_bands()

    @property
    def across(self) -> int:
        return -(-self.width // self.segment_width)

    @property
    def down(self) -> int:
        return -(-self.height // self.segment_height)

    @property
    def highest(self) -> int:
        """The value of a sample that is fully on."""
        if self.sample_format == FLOAT:
            return 1
        return (1 << self.bits - (self.sample_format == SIGNED)) - 1

    @property
    def unpacked_bytes(self) -> int:
        """What decoding goes through, with the parts of tiles that lie outside the page."""
        rows = self.down * self.segment_height if self.is_tiled else self.height
        return self.across * self.segment_width * rows * self.samples * -(-self.bits // 8)

    def rows_in(self, number: int) -> int:
        """How many rows a segment holds. Tiles are whole, but the last strip may be short."""
        if self.is_tiled:
            return self.segment_height
        return min(self.segment_height, self.height - number % self.down * self.segment_height)

    def bands(self) -> Iterator[Band]:
        step = max(1, _BAND_PIXELS // (self.width * self.segment_height))
        if self.compression == OLD_JPEG:
            step = self.down
        for first in range(0, self.down, step):
            stop = min(first + step, self.down)
            top, bottom = first * self.segment_height, min(stop * self.segment_height, self.height)
            starts = (plane * self.down * self.across for plane in range(self.planes))
            segments = [range(at + first * self.across, at + stop * self.across) for at in starts]
            yield Band(top, bottom - top, segments)

    def _cut_into_bands(self) -> None:
        """Take a page that is one uncompressed strip for many, so as not to hold it twice."""
        self.segment_height = max(1, _BAND_PIXELS // self.width)
        tops = range(0, self.height, self.segment_height)
        planes = self.offsets[: self.planes]
        self.offsets = tuple(start + top * self.row_bytes for start in planes for top in tops)

    def _colours(self) -> Colours:
        usual = Colours.RGB if self.samples >= 3 else Colours(int(self.bits > 1))
        stated = self.tags.integer(Tag.PHOTOMETRIC, usual)
        if stated in (32803, 34892):
            raise InputError("camera raw files are not supported")
        if stated not in list(Colours):
            raise unsupported(f"photometric interpretation {stated}")
        if stated == Colours.CMYK and (self.tags.integer(Tag.INK_SET, 1) != 1 or self.samples < 4):
            raise unsupported("inks other than CMYK")
        return Colours(stated)

    def _check(self) -> None:
        if self.compression not in BYTE_CODECS | _IMAGE_CODECS:
            name = _UNREAD_CODECS.get(self.compression, f"type {self.compression}")
            raise unsupported(f"{name} compression")
        if len(set(self.tags.integers(Tag.BITS)[: self.samples])) > 1:
            raise unsupported("channels of unequal depth")
        if not 1 <= self.bits <= 64:
            raise unsupported(f"{self.bits}-bit samples")
        if self.compression == OLD_JPEG:  # libtiff knows how to make up for its wrong tags.
            return
        if self.samples < self.colours.channels:
            raise OSError("it has too few channels for its colours")
        if len(self.offsets) < self.planes * self.across * self.down:
            raise missing()
        # Segments may share their bytes, so a small file can claim any amount.
        most = self.tags.file.size + 10 * self.unpacked_bytes + 1024 * len(self.offsets)
        if self.compression != UNCOMPRESSED and sum(self.sizes) > most:
            raise EOFError


def missing() -> OSError:
    return OSError("part of the page is missing")


def unsupported(what: str) -> InputError:
    return InputError(f"TIFF files with {what} are not supported")
