"""Decompress a band of a TIFF page.

Pillow reaches libtiff's codecs only through a file, so each band is handed over as a small file of
its own. That also keeps from Pillow the tags that it trips over, and the walk to a late page.
"""

import io
from collections.abc import Mapping, Sequence
from itertools import accumulate

import numpy as np
from PIL import Image
from PIL.TiffImagePlugin import TiffImageFile

from otsu_cli.arrays import Array
from otsu_cli.formats.grey import image_strips, stacked
from otsu_cli.formats.guard import decoding
from otsu_cli.formats.readers import libtiff
from otsu_cli.formats.readers.tiff_layout import (
    GROUP4,
    JPEG,
    OLD_JPEG,
    UNCOMPRESSED,
    Band,
    Colours,
    Layout,
    unsupported,
)
from otsu_cli.formats.tags import HEADER, LONG, Field, Tag, pack_directory
from otsu_cli.formats.writers import group4

_CODEC_TAGS = (
    *(Tag.WIDTH, Tag.BITS, Tag.COMPRESSION, Tag.PHOTOMETRIC, Tag.SAMPLES, Tag.ROWS_PER_STRIP),
    *(Tag.PLANAR, Tag.PREDICTOR, Tag.COLOUR_MAP, Tag.TILE_WIDTH, Tag.TILE_HEIGHT),
    *(Tag.EXTRA_SAMPLES, Tag.SAMPLE_FORMAT, Tag.GROUP3_OPTIONS, Tag.JPEG_TABLES),
    *range(512, 533),  # Old-style JPEG and YCbCr.
)
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_END_OF_GROUP4 = "000000000001" * 2


def band_image(layout: Layout, band: Band) -> Image.Image:
    """The band as Pillow understands it."""
    fields = layout.tags.fields(_CODEC_TAGS) | {Tag.HEIGHT: Field(LONG, [band.height])}
    if layout.compression == OLD_JPEG:  # Its tags point all over the file, so all stays in place.
        fields |= layout.tags.fields(_places(layout.is_tiled))
        file = layout.tags.file
        return _decode(layout, _file(fields, [file.read(len(HEADER), file.size - len(HEADER))]))
    numbers = [number for plane in band.segments for number in plane]
    image = _decode(layout, _file(fields, _read(layout, numbers), _places(layout.is_tiled)))
    if layout.compression == GROUP4 and not layout.is_tiled:
        _check_group4(layout, image, _read(layout, numbers))
    return image


def plane_bytes(layout: Layout, numbers: range, rows: int) -> Array:
    """These segments decompressed, one below the other, as rows of bytes."""
    if layout.compression == UNCOMPRESSED:
        tops = range(0, rows, layout.segment_height)
        sizes = [min(layout.segment_height, rows - top) * layout.row_bytes for top in tops]
        return np.frombuffer(b"".join(_read(layout, numbers, sizes)), np.uint8).reshape(rows, -1)
    as_grey = {
        Tag.WIDTH: layout.row_bytes,
        Tag.HEIGHT: rows,
        Tag.BITS: 8,
        Tag.COMPRESSION: layout.compression,
        Tag.PHOTOMETRIC: Colours.MIN_IS_BLACK,
        Tag.ROWS_PER_STRIP: layout.segment_height,
    }
    fields: dict[int, Field] = {tag: Field(LONG, [value]) for tag, value in as_grey.items()}
    with decoding(max_pixels=rows * layout.row_bytes):  # Pillow takes each byte for a pixel.
        image = _decode(layout, _file(fields, _read(layout, numbers), _places(False)))
        return stacked(rows, map(np.asarray, image_strips(image)))


def _places(is_tiled: bool) -> tuple[Tag, Tag]:
    return (Tag.TILE_OFFSETS, Tag.TILE_BYTES) if is_tiled else (Tag.STRIP_OFFSETS, Tag.STRIP_BYTES)


def _read(layout: Layout, numbers: Sequence[int], sizes: Sequence[int] = ()) -> list[bytes]:
    offsets = [layout.offsets[number] for number in numbers]
    sizes = sizes or [layout.sizes[number] for number in numbers]
    segments = list(map(layout.tags.file.read, offsets, sizes))
    if layout.tags.integer(Tag.FILL_ORDER) == 2 and layout.compression != JPEG:
        return [segment.translate(_REVERSED_BITS) for segment in segments]
    return segments


def _file(
    fields: Mapping[int, Field], segments: list[bytes], places: tuple[Tag, Tag] | None = None
) -> bytes:
    """A TIFF of these tags and segments; `places` are the tags to list the segments in."""
    sizes = [len(segment) for segment in segments]
    *offsets, end = accumulate(sizes, initial=len(HEADER))
    if places:
        fields = {**fields, places[0]: Field(LONG, offsets), places[1]: Field(LONG, sizes)}
    return b"".join([HEADER[:4], end.to_bytes(4, "little"), *segments, pack_directory(fields, end)])


def _decode(layout: Layout, file: bytes) -> Image.Image:
    try:
        image = TiffImageFile(io.BytesIO(file))
    except SyntaxError as error:
        what = f"{layout.samples} x {layout.bits}-bit {layout.colours.name} samples"
        raise unsupported(f"{what} in this compression") from error
    libtiff.load(image)
    return image


def _check_group4(layout: Layout, image: Image.Image, strips: list[bytes]) -> None:
    """libtiff passes a strip that stops early, and leaves its other rows to chance."""
    for top, strip in zip(range(0, image.height, layout.segment_height), strips, strict=True):
        codes = strip.partition(bytes(3))[0]  # No run of codes has that many zeros.
        if f"{int.from_bytes(codes[-6:]):048b}".rstrip("0").endswith(_END_OF_GROUP4):
            continue
        # Some programs leave out the end mark. Then the codes must be enough for all the rows.
        bottom = min(top + layout.segment_height, image.height)
        white = np.asarray(image.crop((0, top, image.width, bottom)).convert("L")) > 127
        needed = group4.compress(white ^ (layout.colours == Colours.MIN_IS_BLACK))
        if len(needed) > len(codes) + 4:
            raise OSError("part of the page is missing")
