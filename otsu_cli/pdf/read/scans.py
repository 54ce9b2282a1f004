"""`--scans-only`: a PDF as a document whose pages are its scans."""

import zlib
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from otsu_cli.core.arrays import BoolArray
from otsu_cli.core.page import Page, ScanFacts
from otsu_cli.formats.document import PageKept
from otsu_cli.formats.encoded import EncodedPage, Layer
from otsu_cli.formats.guard import decoding
from otsu_cli.pdf.analyse.damage import decode_group4
from otsu_cli.pdf.analyse.interpreter import contents_of
from otsu_cli.pdf.analyse.parts import SIGNATURE
from otsu_cli.pdf.analyse.scan import find_scan
from otsu_cli.pdf.geometry import PageView
from otsu_cli.pdf.objects import annotations, page_at
from otsu_cli.pdf.read.pages import PdfDocument
from otsu_cli.pdf.read.scan_pixels import ScanPixels
from otsu_cli.pdf.write.pages import compress

NO_SCAN, BILEVEL = "it has no scan", "its scan is black and white already"


class _Found(NamedTuple):
    pixels: ScanPixels
    facts: ScanFacts


class ScanDocument(PdfDocument):
    """A page without a scan to binarize raises `PageKept`."""

    _index_found = -1
    _found: _Found | str = NO_SCAN
    """The scan of that page, or why it is kept."""
    _is_signed = False
    _as_read: Layer | None = None
    """A bilevel scan, compressed as its result will be."""

    def _find(self, index: int) -> _Found | str:
        if index != self._index_found:
            page = page_at(self._pdf, index)
            contents, policy = contents_of(self._pdf, page), self._options.bilevel_scans
            scan = find_scan(contents, PageView.of(page).unit)
            is_wanted = policy == "replace" or (policy == "inspect" and not contents.has_text)
            found: _Found | str = BILEVEL if scan else NO_SCAN
            if scan and (is_wanted or not scan.is_bilevel):
                is_alone = scan.is_alone and not annotations(page)
                facts = ScanFacts(scan.is_bilevel, is_alone, contents.has_text)
                found = _Found(ScanPixels(page, scan, self._options), facts)
                found.pixels.check_size()
            self._is_signed, self._as_read = SIGNATURE in self._parts.of(page), None
            self._index_found, self._found = index, found
        return self._found

    def _size(self, index: int) -> tuple[int, int]:
        return (1, 1) if isinstance(found := self._find(index), str) else found.pixels.size

    def _read(self, index: int) -> Page:
        if isinstance(found := self._find(index), str):
            raise self._kept(found)
        page = replace(found.pixels.read(), scan=found.facts)
        if found.facts.is_bilevel and self._options.bilevel_scans == "replace":
            self._as_read = compress(page.grey > 127)
        return page

    def shared_key(self, number: int) -> str | None:
        with decoding(self._options.max_pixels):
            found = self._find(self._index(number))
        if isinstance(found, str) or found.facts.is_bilevel:
            return None
        return f"{found.pixels.identity} {found.facts}"

    def adapt(self, page: EncodedPage) -> EncodedPage:
        found = self._found
        assert isinstance(found, _Found)
        pixels, [layer] = found.pixels, page.layers
        is_same = not self._as_read or (layer == self._as_read and pixels.is_at_own_size)
        if found.facts.is_bilevel and is_same:
            raise self._kept(BILEVEL)
        if pixels.is_turned:
            layer = compress(np.ascontiguousarray(pixels.as_stored(_decoded(layer))))
        facts = self._with_signature(page.facts)
        return replace(page, layers=(layer,), facts=facts, replaces=pixels.location)

    def _kept(self, reason: str) -> PageKept:
        return PageKept(self._with_signature({"warnings": [], "reason": reason}))

    def _with_signature(self, facts: dict[str, Any]) -> dict[str, Any]:
        """Even a page that is kept is written anew, which voids a signature."""
        if not self._is_signed:
            return facts
        return facts | {"warnings": [*facts["warnings"], "parts-dropped"], "was_signed": True}


def _decoded(layer: Layer) -> BoolArray:
    width, height = layer.size
    if layer.codec == "group4":
        return decode_group4(layer.data, layer.size, width * height)
    rows = np.frombuffer(zlib.decompress(layer.data), np.uint8).reshape(height, -1)
    return np.unpackbits(rows, axis=1, count=width).view(bool)
