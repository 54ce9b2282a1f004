"""Find what pdfium would draw as bare paper without a word: data that is broken or cut off."""

import io
import zlib
from collections import deque
from collections.abc import Iterable
from contextlib import suppress

from pikepdf import Object, Stream, as_bool, as_int
from PIL import Image

from otsu_cli.core.arrays import BoolArray
from otsu_cli.core.errors import InputError
from otsu_cli.core.transform import Size
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.guard import too_large
from otsu_cli.formats.source import Source
from otsu_cli.formats.tags import HEADER, LONG, Field, Tag, pack_directory
from otsu_cli.pdf import streams
from otsu_cli.pdf.images import bits_of, components_of, masks_of, size_of

BAD_CONTENT = "the page's content is damaged"
BAD_IMAGE = "an image on the page is damaged or of an unsupported kind"

_END_OF_JPEG, _START_OF_SCAN = b"\xff\xd9", b"\xff\xda"
_END_OF_GROUP4 = "000000000001" * 2


def content_of(stream: Object) -> bytes:
    """The whole of a content stream."""
    with suppress(zlib.error):
        if isinstance(stream, Stream) and (data := streams.decoded(stream)) is not None:
            if streams.filters_of(stream)[:1] == [streams.FLATE]:
                deque(streams.inflated_sizes(stream), maxlen=0)
            return data
    raise InputError(BAD_CONTENT)


def check_sizes(images: Iterable[Object], max_pixels: int) -> None:
    """Refuse an image or a mask from its dictionary alone."""
    for image in images:
        for width, height in map(size_of, [image, *masks_of(image)]):
            _check_size(width, height, max_pixels)


def _check_size(width: int, height: int, max_pixels: int) -> None:
    if width * height > max_pixels:
        raise too_large(f"an image of {width:,} x {height:,} pixels on the page", max_pixels)


def check_data(images: Iterable[Object], max_pixels: int) -> None:
    """Refuse an image or a mask that has not the data for all its rows."""
    distinct = {each.objgen: each for image in images for each in [image, *masks_of(image)]}
    if not all(_is_whole(image, max_pixels) for image in distinct.values()):
        raise InputError(BAD_IMAGE)


def _is_whole(image: Object, max_pixels: int) -> bool:
    codec = streams.codec_of(image)
    if codec is None:
        return _has_all_samples(image)
    if not (data := streams.decoded(image)):
        return False
    if codec == streams.FAX:
        return _is_whole_fax(image, data, max_pixels)
    if codec in (streams.JPEG, streams.JPX):
        # These state their own size. A header that Pillow cannot read is for pdfium to judge.
        with suppress(OSError, ValueError):
            _check_size(
                *Image.open(io.BytesIO(data), formats=["JPEG", "JPEG2000"]).size, max_pixels
            )
    return codec != streams.JPEG or _is_whole_jpeg(data)


def _has_all_samples(image: Object) -> bool:
    width, height = size_of(image)
    row = -(-width * components_of(image) * bits_of(image) // 8)
    rows = max(1, height - 1)  # Some programs are a few bytes short.
    if not row * height:
        return False
    if streams.filters_of(image) != [streams.FLATE]:
        return len(streams.decoded(image) or b"") >= row * rows
    row += as_int(streams.parameter(image, "/Predictor"), 1) >= 10
    with suppress(zlib.error):
        return any(size >= row * rows for size in streams.inflated_sizes(image))
    return False


def _is_whole_jpeg(data: bytes) -> bool:
    """Without its end mark, it is whole if the picture does not depend on what would follow."""
    if data.rfind(_END_OF_JPEG) > data.rfind(_START_OF_SCAN):
        return True
    decoded = set()
    for filler in b"\0", b"\xaa":
        try:
            image = Image.open(io.BytesIO(data + filler * 4096 + _END_OF_JPEG), formats=["JPEG"])
            image.draft(None, (image.width // 4 + 1, image.height // 4 + 1))
            decoded.add(image.tobytes())
        except (OSError, ValueError):
            return False
    return len(decoded) == 1


def _is_whole_fax(image: Object, data: bytes, max_pixels: int) -> bool:
    """Group 4 that lacks its end mark is tried as a TIFF, whose reader is strict."""
    _, height = size_of(image)
    data = data.rstrip(b"\0")
    if len(data) * 8 < height:  # A row takes a bit at least.
        return False
    is_group4 = as_int(streams.parameter(image, "/K"), 0) < 0
    is_aligned = as_bool(streams.parameter(image, "/EncodedByteAlign"), False)
    if not is_group4 or is_aligned or _END_OF_GROUP4 in f"{int.from_bytes(data[-8:]):064b}":
        return True
    try:
        width = as_int(streams.parameter(image, "/Columns"), 1728)
        decode_group4(data, (width, height), max_pixels)
    except InputError:
        return False
    return True


def decode_group4(data: bytes, size: Size, max_pixels: int) -> BoolArray:
    """True for white. The TIFF reader does it, which refuses damaged data."""
    from otsu_cli.formats.readers.tiff import TiffDocument

    data += bytes(4 - len(data) % 2)
    tags = {
        Tag.WIDTH: size[0],
        Tag.HEIGHT: size[1],
        Tag.COMPRESSION: 4,
        Tag.PHOTOMETRIC: 0,
        Tag.STRIP_OFFSETS: len(HEADER),
        Tag.STRIP_BYTES: len(data),
    }
    end = len(HEADER) + len(data)
    directory = pack_directory({tag: Field(LONG, [value]) for tag, value in tags.items()}, end)
    source = Source(None, HEADER[:4] + end.to_bytes(4, "little") + data + directory)
    with TiffDocument(source, source.open(), ReadOptions(max_pixels=max_pixels)) as tiff:
        return tiff.read(1).grey > 0
