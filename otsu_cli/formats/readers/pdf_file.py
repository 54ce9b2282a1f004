"""Two things that pdfium does not tell: whether a PDF is cut off, and a page's UserUnit."""

import io
import re
import zlib
from collections.abc import Iterator
from contextlib import closing
from typing import BinaryIO

import pypdfium2 as pdfium

_BLOCK = 1 << 20
_USER_UNIT = b"/UserUnit"


def is_cut_off(stream: BinaryIO) -> bool:
    """pdfium would rebuild what is left, with blank pages or an older version for the rest."""
    stream.seek(max(0, stream.seek(0, io.SEEK_END) - _BLOCK))
    tail = stream.read()
    end = max(tail.rfind(b"startxref"), tail.rfind(b"%%EOF"))
    return end < 0 or re.search(rb"\d\s+obj\b", tail[end:]) is not None


def mentions_user_unit(stream: BinaryIO) -> bool:
    """Whether any page may have a UserUnit. Few files do, and asking each page is costly."""
    for offset, block in _blocks(stream):
        if _USER_UNIT in block:
            return True
        for match in re.finditer(rb"/ObjStm.{0,400}?stream\r?\n", block, re.DOTALL):
            stream.seek(offset + match.end())
            try:
                if _USER_UNIT in zlib.decompressobj().decompress(stream.read(1 << 17), 8 * _BLOCK):
                    return True
            except zlib.error:  # Encrypted, so there is no telling.
                return True
    return False


def _blocks(stream: BinaryIO) -> Iterator[tuple[int, bytes]]:
    """The file in pieces that overlap by more than what is looked for."""
    for offset in range(0, stream.seek(0, io.SEEK_END), _BLOCK):
        stream.seek(offset)
        yield offset, stream.read(_BLOCK + 512)


def user_unit(document: pdfium.PdfDocument, index: int) -> float:
    """The size of a page's unit in points, read from a copy that pdfium saves in plain form."""
    saved = io.BytesIO()
    with closing(pdfium.PdfDocument.new()) as copy:
        copy.import_pages(document, [index])
        copy.save(saved)
    match = re.search(_USER_UNIT + rb"\s+\+?(\d*\.?\d+)", saved.getbuffer())
    return (float(match[1]) if match else 0) or 1
