"""How the pixels of one TIFF page are stored."""

from enum import IntEnum

from otsu_cli.errors import InputError
from otsu_cli.formats.tags import Directory, Tag

UNCOMPRESSED, OLD_JPEG = 1, 6
UNSIGNED, SIGNED, FLOAT = 1, 2, 3
PREMULTIPLIED, ALPHA = 1, 2

BYTE_CODECS = {UNCOMPRESSED, 5, 8, 32773, 32946, 34925, 50000}
"""LZW, Deflate, PackBits, LZMA, Zstandard: they compress bytes, whatever those stand for."""
_IMAGE_CODECS = {2, 3, 4, OLD_JPEG, 7, 32771, 32809}
_UNREAD_CODECS = {
    **dict.fromkeys((33003, 33004, 33005, 34712), "JPEG 2000"),
    **dict.fromkeys((50002, 52546), "JPEG XL"),
    **dict.fromkeys((34676, 34677), "LogLuv"),
    34661: "JBIG",
    34887: "LERC",
    50001: "WebP",
}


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


class Layout:
    """A page's tags, with their defaults filled in. A segment is a strip or a tile."""

    def __init__(self, tags: Directory) -> None:
        self.tags = tags
        self.width, self.height = tags.integer(Tag.WIDTH), tags.integer(Tag.HEIGHT)
        self.compression = tags.integer(Tag.COMPRESSION, UNCOMPRESSED)
        self.bits = tags.integer(Tag.BITS, 1)
        self.samples = tags.integer(Tag.SAMPLES, 1)
        self.sample_format = tags.integer(Tag.SAMPLE_FORMAT, UNSIGNED)
        self.is_planar = tags.integer(Tag.PLANAR) == 2
        self.planes = self.samples if self.is_planar else 1
        self.colours = self._colours()

        self.is_tiled = Tag.TILE_WIDTH in tags
        rows = min(tags.integer(Tag.ROWS_PER_STRIP) or self.height, self.height)
        self.segment_width = tags.integer(Tag.TILE_WIDTH, self.width)
        self.segment_height = tags.integer(Tag.TILE_HEIGHT, rows)
        self.across = -(-self.width // self.segment_width)
        self.down = -(-self.height // self.segment_height)
        self.offsets = tags.integers(Tag.TILE_OFFSETS) or tags.integers(Tag.STRIP_OFFSETS)
        self.sizes = tags.integers(Tag.TILE_BYTES) or tags.integers(Tag.STRIP_BYTES)
        self._check()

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
        if self.compression == OLD_JPEG:  # It finds its data by tags of its own.
            return
        if len(self.offsets) < self.planes * self.across * self.down:
            raise OSError("part of the page is missing")
        # The sizes of uncompressed strips are often wrong, and not needed.
        ends = map(sum, zip(self.offsets, self.sizes, strict=False))
        if self.compression != UNCOMPRESSED and max(ends, default=0) > self.tags.file.size:
            raise EOFError


def unsupported(what: str) -> InputError:
    return InputError(f"TIFF files with {what} are not supported")
