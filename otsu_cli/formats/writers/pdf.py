"""PDF: one image a page, with the stamp as an entry of the page's dictionary."""

import re
import zlib
from typing import BinaryIO

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import OutputError
from otsu_cli.formats.writers.parts import (
    LONGEST_LINE,
    TOOL,
    Damaged,
    Encoded,
    Foreign,
    StampedPages,
    Survey,
    read_exactly,
)

SIGNATURE = b"%PDF-"
SEALED = b"\n%\xf3\xf4\xf5\xf7\n"
"""What follows the version in a PDF of ours that holds more than pictures; see `pdf.seal`."""
STAMP_KEY = "/OtsuStamp"
DEFAULT_DPI = 300.0

_HEADER = b"%PDF-1.4\n%\xf3\xf4\xf5\xf6\n"
# The longest sides that pdfium, and so Chrome, can show: in group 4, and at all.
_LONGEST_FAX, _LONGEST = 65_535, 131_071
# Objects 1 to 3 come last, when the pages are known. Each page has three more.
_CATALOGUE, _PAGE_TREE, _INFO, _FIRST_PAGE = 1, 2, 3, 4
_PAGE_START = b"%%d 0 obj\n<<%b(" % STAMP_KEY.encode()
_STREAM_END = b"\nendstream\nendobj\n"


def compress(white: Array) -> bytes:
    if max(white.shape) > _LONGEST:
        raise OutputError(f"a PDF page cannot be over {_LONGEST:,} pixels long; try TIFF or PNG")
    if max(white.shape) > _LONGEST_FAX:
        return zlib.compress(np.packbits(white, axis=1).tobytes())
    from otsu_cli.formats.writers import group4

    return group4.compress(white)


def write(stream: BinaryIO, pages: StampedPages) -> None:
    offsets: list[int] = []
    stream.write(_HEADER)
    offset = len(_HEADER)
    for page, stamp in pages:
        for part in _page_objects(page, stamp, _FIRST_PAGE + len(offsets)):
            offsets.append(offset)
            stream.write(part)
            offset += len(part)
    stream.write(_ending(offsets, offset))


def placement(page: Encoded) -> tuple[float, float, float, float]:
    """The picture's width and height on its page, and its left and bottom margins, in points."""
    across, down = page.dpi or (DEFAULT_DPI, DEFAULT_DPI)
    width, height = page.width * 72 / across, page.height * 72 / down
    paper = page.paper or (width, height)
    return width, height, round((paper[0] - width) / 2, 4), round((paper[1] - height) / 2, 4)


def _page_objects(page: Encoded, stamp: bytes, number: int) -> list[bytes]:
    place = placement(page)
    width, height = map(_real, page.paper or place[:2])
    dictionary = (
        b"%b)\n/Type/Page/Parent %d 0 R/MediaBox[0 0 %b %b]/Contents %d 0 R"
        b"/Resources<</XObject<</Scan %d 0 R>>>>>>\nendobj\n"
    ) % (re.sub(rb"[\\()]", rb"\\\g<0>", stamp), _PAGE_TREE, width, height, number + 1, number + 2)
    image = b"/Type/XObject/Subtype/Image/Width %d/Height %d" % (page.width, page.height)
    image += b"/ColorSpace/DeviceGray/BitsPerComponent 1/Filter"
    if max(page.width, page.height) > _LONGEST_FAX:
        image += b"/FlateDecode"
    else:
        image += b"/CCITTFaxDecode/DecodeParms<</K -1/Columns %d/Rows %d>>" % (
            page.width,
            page.height,
        )
    return [
        _PAGE_START % number + dictionary,
        _stream(number + 1, b"", b"q %b 0 0 %b %b %b cm /Scan Do Q" % tuple(map(_real, place))),
        _stream(number + 2, image, page.data),
    ]


def _real(value: float) -> bytes:
    """PDF has no exponents, and no use for a negative zero."""
    return np.format_float_positional(value + 0.0, 8, fractional=False, trim="-").encode()


def _stream(number: int, entries: bytes, data: bytes) -> bytes:
    return b"%d 0 obj\n<</Length %d%b>>stream\n%b%b" % (
        number,
        len(data),
        entries,
        data,
        _STREAM_END,
    )


def _ending(page_offsets: list[int], offset: int) -> bytes:
    """All that follows the pages, which end at `offset`."""
    size = _FIRST_PAGE + len(page_offsets)
    kids = [b"%d 0 R" % number for number in range(_FIRST_PAGE, size, 3)]
    objects = {
        _CATALOGUE: b"/Type/Catalog/Pages %d 0 R" % _PAGE_TREE,
        _PAGE_TREE: b"/Type/Pages/Count %d/Kids[%b]" % (len(kids), b"\n".join(kids)),
        _INFO: b"/Producer(%b)" % TOOL.encode(),
    }
    body, offsets = b"", []
    for number, entries in objects.items():
        offsets.append(offset + len(body))
        body += b"%d 0 obj\n<<%b>>\nendobj\n" % (number, entries)
    table = b"".join(b"%010d 00000 n \n" % each for each in offsets + page_offsets)
    return (
        body
        + b"xref\n0 %d\n0000000000 65535 f \n%b" % (size, table)
        + b"trailer\n<</Size %d/Root %d 0 R/Info %d 0 R>>\n" % (size, _CATALOGUE, _INFO)
        + b"startxref\n%d\n%%%%EOF\n" % (offset + len(body))
    )


def survey(stream: BinaryIO) -> Survey:
    header = stream.read(len(_HEADER))
    if header.endswith(SEALED):
        from otsu_cli.formats.pdf import seal

        return seal.survey(stream)
    if header != _HEADER:
        raise Foreign
    return _survey_pictures(stream)


def _survey_pictures(stream: BinaryIO) -> Survey:
    offsets: list[int] = []
    offset = len(_HEADER)
    while stream.read(len(start := _PAGE_START % (_FIRST_PAGE + len(offsets)))) == start:
        yield re.sub(rb"\\(.)", rb"\1", stream.readline(LONGEST_LINE).removesuffix(b")\n"))
        _skip_lines(stream, 2)
        offsets += [offset, stream.tell()]
        _read_stream(stream)
        offsets.append(stream.tell())
        yield _read_stream(stream)
        offset = stream.tell()
    stream.seek(offset)
    ending = _ending(offsets, offset)
    found = stream.read(len(ending) + 1)
    if found != ending:
        raise Foreign if len(found) > len(ending) else Damaged


def _skip_lines(stream: BinaryIO, count: int) -> None:
    for _ in range(count):
        stream.readline(LONGEST_LINE)


def _read_stream(stream: BinaryIO) -> bytes:
    _skip_lines(stream, 1)
    if not (match := re.match(rb"<</Length (\d+)", stream.readline(LONGEST_LINE))):
        raise Damaged
    data = read_exactly(stream, int(match[1]))
    if stream.read(len(_STREAM_END)) != _STREAM_END:
        raise Damaged
    return data
