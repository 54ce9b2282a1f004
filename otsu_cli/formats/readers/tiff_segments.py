"""Decompress a band of a TIFF page.

Pillow reaches libtiff's codecs only through a file, so each band is handed over as a small file of
its own. That also keeps from Pillow the tags that it trips over, and the walk to a late page.
"""

import io
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import accumulate, compress

import numpy as np
from PIL import Image
from PIL.TiffImagePlugin import TiffImageFile

from otsu_cli.core.arrays import Array
from otsu_cli.formats.guard import decoding_up_to
from otsu_cli.formats.readers import libtiff
from otsu_cli.formats.readers.tiff_fax import Fax
from otsu_cli.formats.readers.tiff_layout import (
    FAX_CODECS,
    JPEG,
    OLD_JPEG,
    UNCOMPRESSED,
    Band,
    Colours,
    Layout,
    unsupported,
)
from otsu_cli.formats.tags import HEADER, LONG, Field, Tag, pack_directory
from otsu_cli.imaging.rows import image_strips, stacked

_CODEC_TAGS = (
    *(Tag.WIDTH, Tag.BITS, Tag.COMPRESSION, Tag.PHOTOMETRIC, Tag.SAMPLES, Tag.ROWS_PER_STRIP),
    *(Tag.PLANAR, Tag.PREDICTOR, Tag.COLOUR_MAP, Tag.TILE_WIDTH, Tag.TILE_HEIGHT),
    *(Tag.EXTRA_SAMPLES, Tag.SAMPLE_FORMAT, Tag.GROUP3_OPTIONS, Tag.JPEG_TABLES),
    *range(512, 533),  # Old-style JPEG and YCbCr.
)
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def band_image(layout: Layout, band: Band) -> Image.Image:
    """The band as Pillow understands it."""
    fields = layout.tags.fields(_CODEC_TAGS) | _longs({Tag.HEIGHT: band.height})
    if layout.compression == OLD_JPEG:  # Its tags point all over the file, so all stays in place.
        fields |= layout.tags.fields(_places(layout.is_tiled))
        file = layout.tags.file
        return _decode(layout, _file(fields, [file.read(len(HEADER), file.size - len(HEADER))]))
    numbers = [number for plane in band.segments for number in plane]
    if layout.compression in FAX_CODECS or not layout.empty.isdisjoint(numbers):
        return _pieced_together(layout, band)
    return _decode(layout, _file(fields, _read(layout, numbers), _places(layout.is_tiled)))


def _pieced_together(layout: Layout, band: Band) -> Image.Image:
    """The band from an image of each segment that is not empty."""
    if layout.planes > 1:
        raise unsupported("separate planes in this compression")
    numbers = [number for number in band.segments[0] if number not in layout.empty]
    segments, heights = _read(layout, numbers), list(map(layout.rows_in, numbers))
    if layout.compression in FAX_CODECS:
        pieces = Fax(layout, partial(_as_strips, layout)).images(segments, heights)
    else:
        pieces = [_as_strips(layout, [x], [n]) for x, n in zip(segments, heights, strict=True)]
    whole = 0, 0, layout.width, band.height
    if len(band.segments[0]) == 1 and pieces[0].size == whole[2:]:
        return pieces[0]
    image = pieces[0].crop(whole)  # For its mode and palette.
    image.paste(255 * (layout.colours == Colours.MIN_IS_WHITE), whole)
    for number, piece in zip(numbers, pieces, strict=True):
        row, column = divmod(number, layout.across)
        image.paste(piece, (column * layout.segment_width, row * layout.segment_height - band.top))
    return image


def _as_strips(layout: Layout, segments: list[bytes], heights: list[int]) -> Image.Image:
    """Segments one below the other, even if they are tiles."""
    fields = layout.tags.fields(set(_CODEC_TAGS) - {Tag.TILE_WIDTH, Tag.TILE_HEIGHT})
    size = {Tag.WIDTH: layout.segment_width, Tag.HEIGHT: sum(heights)}
    fields |= _longs({**size, Tag.ROWS_PER_STRIP: heights[0]})
    with decoding_up_to(layout.segment_width * sum(heights)):
        return _decode(layout, _file(fields, segments, _places(False)))


def plane_bytes(layout: Layout, numbers: range) -> Array:
    """These segments decompressed, one below the other, as rows of bytes."""
    if layout.empty.isdisjoint(numbers):
        return _bytes_of(layout, numbers)
    is_stored = [number not in layout.empty for number in numbers]
    rows = np.repeat(is_stored, list(map(layout.rows_in, numbers)))
    data = np.zeros((len(rows), layout.row_bytes), np.uint8)
    if any(is_stored):
        data[rows] = _bytes_of(layout, list(compress(numbers, is_stored)))
    return data


def _bytes_of(layout: Layout, numbers: Sequence[int]) -> Array:
    rows = sum(map(layout.rows_in, numbers))
    if layout.compression == UNCOMPRESSED:
        sizes = [layout.rows_in(number) * layout.row_bytes for number in numbers]
        return np.frombuffer(b"".join(_read(layout, numbers, sizes)), np.uint8).reshape(rows, -1)
    as_grey = {
        Tag.WIDTH: layout.row_bytes,
        Tag.HEIGHT: rows,
        Tag.BITS: 8,
        Tag.COMPRESSION: layout.compression,
        Tag.PHOTOMETRIC: Colours.MIN_IS_BLACK,
        Tag.ROWS_PER_STRIP: layout.segment_height,
    }
    with decoding_up_to(rows * layout.row_bytes):  # Pillow takes each byte for a pixel.
        image = _decode(layout, _file(_longs(as_grey), _read(layout, numbers), _places(False)))
        return stacked(rows, map(np.asarray, image_strips(image)))


def _longs(values: Mapping[Tag, int]) -> dict[int, Field]:
    return {tag: Field(LONG, [value]) for tag, value in values.items()}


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
