"""PDF: one image a page, with the stamp as an entry of the page's dictionary."""

import re
import zlib
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import OutputError
from otsu_cli.formats.encoded import EncodedPage, Layer
from otsu_cli.formats.stamp import TOOL, Damaged, Foreign, StampLines
from otsu_cli.formats.writers.parts import LONGEST_LINE, read_exactly, size_of
from otsu_cli.pdf.write import EDITED_MARK, STAMP_KEY

SIGNATURE = b"%PDF-"

_HEADER = b"%PDF-1.4\n%\xf3\xf4\xf5\xf6\n"
# The longest sides that pdfium, and so Chrome, can show: in group 4, and at all.
_LONGEST_FAX, _LONGEST = 65_535, 131_071
# Objects 1 to 3 come last, when the pages are known. Each page has three more.
_CATALOGUE, _PAGE_TREE, _INFO, _FIRST_PAGE = 1, 2, 3, 4
_PAGE_START = b"%%d 0 obj\n<<%b(" % STAMP_KEY.encode()
_STREAM_END = b"\nendstream\nendobj\n"


def compress(white: Array) -> Layer:
    if max(white.shape) > _LONGEST:
        raise OutputError(f"a PDF page cannot be over {_LONGEST:,} pixels long; try TIFF or PNG")
    if max(white.shape) > _LONGEST_FAX:
        return Layer("flate", size_of(white), zlib.compress(np.packbits(white, axis=1).tobytes()))
    from otsu_cli.formats.writers import group4

    return group4.compress(white)


def write(stream: BinaryIO, pages: Iterable[EncodedPage]) -> None:
    offsets: list[int] = []
    stream.write(_HEADER)
    offset = len(_HEADER)
    for page in pages:
        for part in _page_objects(page, _FIRST_PAGE + len(offsets)):
            offsets.append(offset)
            stream.write(part)
            offset += len(part)
    stream.write(_ending(offsets, offset))


def _page_objects(page: EncodedPage, number: int) -> list[bytes]:
    stamp = re.sub(rb"[\\()]", rb"\\\g<0>", page.stamp)
    width, height = map(_real, page.paper_size)
    dictionary = (
        b"%b)\n/Type/Page/Parent %d 0 R/MediaBox[0 0 %b %b]/Contents %d 0 R"
        b"/Resources<</XObject<</Scan %d 0 R>>>>>>\nendobj\n"
    ) % (stamp, _PAGE_TREE, width, height, number + 1, number + 2)
    layer = page.layers[0] if page.layers else Layer("flate", page.size, b"")
    image = b"/Type/XObject/Subtype/Image/Width %d/Height %d" % layer.size
    image += b"/ColorSpace/DeviceGray/BitsPerComponent 1/Filter"
    if layer.codec == "flate":
        image += b"/FlateDecode"
    else:
        image += b"/CCITTFaxDecode/DecodeParms<</K -1/Columns %d/Rows %d>>" % layer.size
    place = tuple(map(_real, (*page.content_size, *page.margins)))
    return [
        _PAGE_START % number + dictionary,
        _stream(number + 1, b"", b"q %b 0 0 %b %b %b cm /Scan Do Q" % place),
        _stream(number + 2, image, layer.data),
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


def stamp_lines(stream: BinaryIO) -> StampLines:
    header = stream.read(len(_HEADER))
    if header.endswith(EDITED_MARK):
        from otsu_cli.pdf.write import checksum

        return checksum.stamp_lines(stream)
    if header != _HEADER:
        raise Foreign
    return _page_stamps(stream)


def _page_stamps(stream: BinaryIO) -> StampLines:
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
