"""`--scans-only`: a PDF as a document whose pages are its scans."""

import zlib
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from pikepdf import Object

from otsu_cli.core.arrays import BoolArray
from otsu_cli.core.page import Page, ScanFacts
from otsu_cli.formats.document import PageKept
from otsu_cli.formats.encoded import EncodedPage, Layer
from otsu_cli.formats.guard import decoding
from otsu_cli.pdf.analyse.contents import Contents
from otsu_cli.pdf.analyse.damage import decode_group4
from otsu_cli.pdf.analyse.interpreter import contents_of
from otsu_cli.pdf.analyse.parts import SIGNATURE
from otsu_cli.pdf.analyse.scan import find_scan
from otsu_cli.pdf.geometry import PageView
from otsu_cli.pdf.objects import annotations, check_page_count
from otsu_cli.pdf.read.pages import PdfDocument
from otsu_cli.pdf.read.scan_pixels import ScanPixels
from otsu_cli.pdf.read.verify import is_complete_without_overlays, keeps_its_look
from otsu_cli.pdf.write.pages import compress

NO_SCAN = "it has no scan"
BILEVEL = "its scan is black and white already"
ENTANGLED = "replacing its scan would change what else it shows"
LARGER = "its scan would take more bytes than it does"
SLACK = 1000
"""So many bytes more are no reason to keep a page."""


class _Found(NamedTuple):
    pixels: ScanPixels
    facts: ScanFacts
    page: Object
    contents: Contents


class ScanDocument(PdfDocument):
    """A page without a scan to binarize raises `PageKept`."""

    _index_found = -1
    _found: _Found | str = NO_SCAN
    """The scan of that page, or why it is kept."""
    _is_signed = False
    _as_read: Layer | None = None
    """A bilevel scan, compressed as its result will be."""

    def _open(self) -> int:
        count = super()._open()
        check_page_count(self._pdf, count)  # Writing would refuse it.
        self.is_encrypted = self._pdf.is_encrypted
        return count

    def _find(self, index: int) -> _Found | str:
        if index != self._index_found:
            page = self._pdf.pages[index].obj
            found = self._scan_on(page, contents_of(self._pdf, page), overlays=True)
            self._is_signed, self._as_read = SIGNATURE in self._parts.of(page), None
            self._index_found, self._found = index, found
        return self._found

    def _scan_on(self, page: Object, contents: Contents, overlays: bool) -> _Found | str:
        scan = find_scan(contents, PageView.of(page).unit, overlays=overlays)
        policy = self._options.bilevel_scans
        is_wanted = policy == "replace" or (policy == "inspect" and not contents.has_text)
        if scan is None or (scan.is_bilevel and not is_wanted):
            return BILEVEL if scan else NO_SCAN
        pixels = ScanPixels(page, scan, self._options)
        pixels.check_size()
        facts = ScanFacts(
            scan.is_bilevel, scan.is_alone and not annotations(page), contents.has_text
        )
        return _Found(pixels, facts, page, contents)

    def _size(self, index: int) -> tuple[int, int]:
        return (1, 1) if isinstance(found := self._find(index), str) else found.pixels.size

    def _read(self, index: int) -> Page:
        if isinstance(found := self._find(index), str):
            raise self._kept(found)
        page = found.pixels.read()
        if (base := found.pixels.base) and is_complete_without_overlays(page, base):
            self._found = self._scan_on(found.page, found.contents, overlays=False)
            return self._read(index)
        if found.facts.is_bilevel and self._options.bilevel_scans == "replace":
            self._as_read = compress(page.grey > 127)
        return replace(page, scan=found.facts)

    def shared_key(self, number: int) -> str | None:
        with decoding(self._options.max_pixels):
            found = self._find(self._index(number))
        if isinstance(found, str) or found.facts.is_bilevel or found.pixels.base:
            return None
        return f"{found.pixels.identity} {found.facts}"

    def adapt(self, page: EncodedPage) -> EncodedPage:
        found = self._found
        assert isinstance(found, _Found)
        pixels, layers = found.pixels, page.layers
        page = replace(page, facts=self._with_signature(page.facts), replaces=pixels.location)
        if reason := self._reason_to_keep(found, layers):
            if not page.text:
                raise self._kept(reason)
            return replace(page, layers=(), facts=page.facts | {"reason": reason})
        if pixels.is_turned and _is_bilevel(layers):
            layers = (compress(np.ascontiguousarray(pixels.as_stored(_decoded(layers[0])))),)
        elif not _is_bilevel(layers):  # They are stored as shown, which may differ by page.
            location = pixels.location._replace(key=pixels.identity)
            page = replace(page, replaces=location)
        return replace(page, layers=layers)

    def _reason_to_keep(self, found: _Found, layers: tuple[Layer, ...]) -> str | None:
        pixels = found.pixels
        is_same = not self._as_read or (layers == (self._as_read,) and pixels.is_at_own_size)
        if found.facts.is_bilevel and is_same:
            return BILEVEL
        size = sum(len(each.data) + len(each.mask.data if each.mask else b"") for each in layers)
        is_for_size = self._options.bilevel_scans != "replace" and layers[-1].bits == 1
        if is_for_size and size > pixels.stored_bytes + SLACK:
            return LARGER
        with decoding(self._options.max_pixels):
            is_safe = keeps_its_look(self._pdf, found.page, found.contents, pixels)
        return None if is_safe else ENTANGLED

    def _kept(self, reason: str) -> PageKept:
        return PageKept(self._with_signature({"warnings": [], "reason": reason}))

    def _with_signature(self, facts: dict[str, Any]) -> dict[str, Any]:
        """Even a page that is kept is written anew, which voids a signature."""
        if not self._is_signed:
            return facts
        return facts | {"warnings": [*facts["warnings"], "parts-dropped"], "was_signed": True}


def _is_bilevel(layers: tuple[Layer, ...]) -> bool:
    return [layer.bits for layer in layers] == [1]


def _decoded(layer: Layer) -> BoolArray:
    width, height = layer.size
    if layer.codec == "group4":
        return decode_group4(layer.data, layer.size, width * height)
    rows = np.frombuffer(zlib.decompress(layer.data), np.uint8).reshape(height, -1)
    return np.unpackbits(rows, axis=1, count=width).view(bool)
