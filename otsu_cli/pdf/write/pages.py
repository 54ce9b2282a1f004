"""PDF, a page at a time, with the stamp as an entry of the page's dictionary.

`stamp_lines` can follow only plain pages. A file with others is saved again, with a checksum.
"""

import re
import zlib
from collections.abc import Iterable
from functools import partial
from hashlib import sha256
from typing import BinaryIO

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import OutputError
from otsu_cli.formats.encoded import EncodedPage, Layer
from otsu_cli.formats.stamp import TOOL, Damaged, Foreign, StampLines
from otsu_cli.formats.writers.parts import LONGEST_LINE, bits_of, read_exactly, size_of
from otsu_cli.pdf.write import EDITED_MARK, STAMP_KEY

SIGNATURE = b"%PDF-"

_HEADER = b"%PDF-1.4\n%\xf3\xf4\xf5\xf6\n"
# The longest sides that pdfium, and so Chrome, can show: in group 4, and at all.
_LONGEST_FAX, _LONGEST = 65_535, 131_071
# Objects 1 to 3 come last, when the pages are known. A plain page has three more.
_CATALOGUE, _PAGE_TREE, _INFO, _FIRST_PAGE = 1, 2, 3, 4
_PAGE_START = b"%%d 0 obj\n<<%b(" % STAMP_KEY.encode()
_STREAM_END = b"\nendstream\nendobj\n"
_FILTERS = {
    "group4": b"/Filter/CCITTFaxDecode",
    "flate": b"/Filter/FlateDecode",
    "jpeg": b"/Filter/DCTDecode",
    "copied": b"",
}


def compress(pixels: Array) -> Layer:
    if max(pixels.shape) > _LONGEST:
        raise OutputError(f"a PDF page cannot be over {_LONGEST:,} pixels long; try TIFF or PNG")
    if max(pixels.shape) > _LONGEST_FAX or pixels.dtype != bool:
        rows = np.packbits(pixels, axis=1) if pixels.dtype == bool else pixels
        return Layer("flate", size_of(pixels), zlib.compress(rows.tobytes()), bits_of(pixels))
    from otsu_cli.formats.writers import group4

    return group4.compress(pixels)


def write(stream: BinaryIO, pages: Iterable[EncodedPage]) -> None:
    stream.write(_HEADER)
    objects, numbers = _Objects(stream), list[int]()
    for page in pages:
        numbers.append(objects.add_page(page))
    stream.write(_ending(numbers, objects.offsets, objects.offset))


class _Objects:
    """Numbers the objects of the pages. An input's image or symbols, and the font, go in once."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._shared = stream, dict[bytes, int]()
        self._waiting: list[bytes] = []
        self.offsets: list[int] = []
        self.offset = len(_HEADER)

    def add_page(self, page: EncodedPage) -> int:
        number = self._add(b"")  # The page comes first, but needs the numbers of its parts.
        contents = b"%d 0 R" % self._add(_stream(b"", _drawing(page)))
        is_layered = len(page.layers) > 1
        resources = b"/XObject<<%b>>" % b"".join(
            b"%b %d 0 R" % (_name(at), self._image(layer, is_layered))
            for at, layer in enumerate(page.layers)
        )
        if page.text:
            from otsu_cli.pdf.write import font, text

            words = self._add(_deflated(_words(page)))
            contents = b"[%b %d 0 R]" % (contents, words)
            resources += b"/Font<<%b>>" % b"".join(
                b"%b %d 0 R"
                % (name, font.add_font(partial(self._add, is_shared=True), _deflated, plane))
                for name, plane in text.fonts_in(page.text).items()
            )
        stamp = re.sub(rb"[\\()]", rb"\\\g<0>", page.stamp)
        self._waiting[0] = (
            b"<<%b(%b)\n/Type/Page/Parent %d 0 R%b/Contents %b/Resources<<%b>>>>"
        ) % (STAMP_KEY.encode(), stamp, _PAGE_TREE, _paper(page), contents, resources)
        for at, body in enumerate(self._waiting, number):
            self._stream.write(whole := b"%d 0 obj\n%b\nendobj\n" % (at, body))
            self.offsets.append(self.offset)
            self.offset += len(whole)
        self._waiting.clear()
        return number

    def _image(self, layer: Layer, is_layered: bool) -> int:
        entries = b"/Type/XObject/Subtype/Image/Width %d/Height %d" % layer.size
        if is_layered and layer.bits == 1:
            entries += b"/ImageMask true"
        else:
            entries += b"/ColorSpace/Device" + (b"RGB" if layer.bits == 24 else b"Gray")
        entries += b"/BitsPerComponent %d" % min(layer.bits, 8) + _FILTERS[layer.codec]
        if layer.codec == "group4":
            entries += b"/DecodeParms<</K -1/Columns %d/Rows %d>>" % layer.size
        if layer.mask:
            entries += b"/Mask %d 0 R" % self._image(layer.mask, is_layered)
        if layer.symbols:
            symbols = self._add(_stream(b"", layer.symbols), is_shared=True)
            entries += b"/DecodeParms<</JBIG2Globals %d 0 R>>" % symbols
        return self._add(_stream(entries + layer.entries, layer.data), layer.codec == "copied")

    def _add(self, body: bytes, is_shared: bool = False) -> int:
        number = _FIRST_PAGE + len(self.offsets) + len(self._waiting)
        if is_shared and (known := self._shared.setdefault(sha256(body).digest(), number)) < number:
            return known
        self._waiting.append(body)
        return number


def _name(index: int) -> bytes:
    return b"/Layer%d" % index if index else b"/Scan"


def _paper(page: EncodedPage) -> bytes:
    entries = b"/MediaBox[0 0 %b]" % _reals(*page.in_units(page.paper_size))
    entries += b"/UserUnit %d" % page.user_unit if page.user_unit > 1 else b""
    return entries + (b"/Rotate %d" % (90 * page.turns) if page.turns else b"")


def _words(page: EncodedPage) -> bytes:
    across, down = np.divide(page.in_units(page.content_size), page.size)
    return b"q %b cm\n%b\nQ" % (_reals(across, 0, 0, down, *page.in_units(page.margins)), page.text)


def _drawing(page: EncodedPage) -> bytes:
    (width, height), (left, bottom) = map(page.in_units, (page.content_size, page.margins))
    steps = [b"q %b cm" % _reals(width, 0, 0, height, left, bottom)]
    if len(page.layers) > 1:  # As opaque as a single image is.
        steps.append(b"1 g 0 0 1 1 re f 0 g")
    for at, layer in enumerate(page.layers):
        draw = _name(at) + b" Do"
        steps.append(b"q %b cm %b Q" % (_reals(*layer.place), draw) if layer.place else draw)
    return b" ".join([*steps, b"Q"])


def _reals(*values: float) -> bytes:
    """PDF has no exponents, and no use for a negative zero."""
    texts = (np.format_float_positional(it + 0.0, 8, fractional=False, trim="-") for it in values)
    return " ".join(texts).encode()


def _stream(entries: bytes, data: bytes) -> bytes:
    return b"<</Length %d%b>>stream\n%b\nendstream" % (len(data), entries, data)


def _deflated(data: bytes, entries: bytes = b"") -> bytes:
    return _stream(entries + _FILTERS["flate"], zlib.compress(data))


def _ending(pages: Iterable[int], page_offsets: list[int], offset: int) -> bytes:
    """All that follows the pages, which end at `offset`."""
    size = _FIRST_PAGE + len(page_offsets)
    kids = [b"%d 0 R" % number for number in pages]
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
    ending = _ending(range(_FIRST_PAGE, _FIRST_PAGE + len(offsets), 3), offsets, offset)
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
