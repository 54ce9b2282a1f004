"""PDF pages. pikepdf tells what they are made of, and pdfium draws them."""

import io
import re
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from typing import BinaryIO

import numpy as np
import pypdfium2 as pdfium
from pikepdf import Object, Pdf

from otsu_cli.core.arrays import Array
from otsu_cli.core.page import Dpi, Page
from otsu_cli.formats.document import Document
from otsu_cli.formats.encoded import EncodedPage, Layer
from otsu_cli.formats.guard import check_size
from otsu_cli.pdf.analyse import damage
from otsu_cli.pdf.analyse.contents import Contents
from otsu_cli.pdf.analyse.interpreter import contents_of
from otsu_cli.pdf.analyse.parts import Parts
from otsu_cli.pdf.objects import open_pdf
from otsu_cli.pdf.read import excerpt, render, text
from otsu_cli.pdf.read.original import original_layer
from otsu_cli.pdf.read.raster import Raster, choose_raster
from otsu_cli.pdf.read.render import PDFIUM
from otsu_cli.pdf.write.pages import compress

_CACHE_BYTES = 4 << 20
_CACHE_PAGES = 200
_FAR_SMALLER = 2
_TAIL = 1 << 20


@dataclass(frozen=True)
class _Studied:
    """A page before any of it is decoded."""

    index: int
    page: Object
    contents: Contents
    raster: Raster
    dpi: Dpi


class PdfDocument(Document):
    kind = "pdf"

    _objects: Pdf | None = None
    _drawable: pdfium.PdfDocument | None = None
    _studied: _Studied | None = None
    _original: tuple[Layer, Array] | None = None
    """Of the page just read, if it is one 1-bit image: its stream, and its packed pixels."""

    def _open(self) -> int:
        if _is_cut_off(self._stream):
            raise EOFError
        with PDFIUM:
            count = len(self._reopen())
        # pdfium keeps all that it has parsed until the file is closed, so we close it now and then.
        size = self._stream.seek(0, io.SEEK_END)
        self._pages_per_opening = min(_CACHE_PAGES, 1 + _CACHE_BYTES * count // size)
        return count

    def _reopen(self) -> pdfium.PdfDocument:
        self._release()
        self._drawable, self._pages_drawn = render.load(self._source), 0
        return self._drawable

    def _release(self) -> None:
        if self._drawable is not None:
            self._drawable.close()
            self._drawable = None

    def close(self) -> None:
        with PDFIUM:
            self._release()
        if self._objects is not None:
            self._objects.close()
        super().close()

    @property
    def _pdf(self) -> Pdf:
        if self._objects is None:
            self._stream.seek(0)
            self._objects = open_pdf(self._stream, lazily=True)
        return self._objects

    @cached_property
    def _parts(self) -> Parts:
        return Parts(self._pdf)

    def _study(self, index: int) -> _Studied:
        if self._studied is None or self._studied.index != index:
            page = self._pdf.pages[index].obj
            contents = contents_of(self._pdf, page)
            damage.check_sizes(contents.images, self._options.max_pixels)
            raster, dpi = choose_raster(page, contents, self._options.resolution)
            self._studied = _Studied(index, page, contents, raster, dpi)
        return self._studied

    def _size(self, index: int) -> tuple[int, int]:
        raster = self._study(index).raster
        check_size(raster.width, raster.height, self._options.max_pixels)
        return raster.width, raster.height

    def _read(self, index: int) -> Page:
        studied, options = self._study(index), self._options
        contents, raster = studied.contents, studied.raster
        damage.check_data(contents.needed, options.max_pixels)
        render.check_masks(contents.needed)
        drawn = None
        if deep := excerpt.deep_images(contents.drawn_images, contents.box.area):
            bytewise = excerpt.bytewise(excerpt.of_page(self._pdf, studied.page, contents), deep)
            drawn = render.draw_deep(bytewise, raster, options, text.reset_fonts)
        with PDFIUM:
            text.reset_fonts()
            must_release = True
            try:
                with closing(self._drawable_page(index)) as page:
                    drawn = drawn or render.draw(page, raster, options)
                    has_text, must_release = text.has_text(page), text.may_hold_substitutes(page)
            finally:
                if must_release:
                    self._release()
        parts, original = (
            self._parts.of(studied.page),
            original_layer(studied.page, contents, raster),
        )
        is_bilevel = original and np.isin(drawn.grey[::7, ::7], (0, 255)).all()
        self._original = (
            (original, np.packbits(drawn.grey > 127, 1)) if original and is_bilevel else None
        )
        return replace(drawn, dpi=studied.dpi, has_text=has_text, parts=parts)

    def adapt(self, page: EncodedPage) -> EncodedPage:
        """A result that equals its 1-bit input keeps that stream, unless ours is far smaller."""
        is_moved = page.transform and page.transform.steps
        if not self._original or page.format != "pdf" or len(page.layers) != 1 or is_moved:
            return page
        (original, bits), [ours] = self._original, page.layers
        if original.data == ours.data or len(original.data) > _FAR_SMALLER * len(ours.data):
            return page
        is_same = compress(np.unpackbits(bits, 1, page.size[0]).view(bool)) == ours
        return replace(page, layers=(original,)) if is_same else page

    def _drawable_page(self, index: int) -> pdfium.PdfPage:
        pdf = self._drawable
        if pdf is None or self._pages_drawn >= self._pages_per_opening:
            pdf = self._reopen()
        self._pages_drawn += 1
        return pdf[index]


def _is_cut_off(stream: BinaryIO) -> bool:
    """Both would rebuild what is left, with blank pages or an older version for the rest."""
    stream.seek(max(0, stream.seek(0, io.SEEK_END) - _TAIL))
    tail = stream.read()
    end = max(tail.rfind(b"startxref"), tail.rfind(b"%%EOF"))
    return end < 0 or re.search(rb"\d\s+obj\b", tail[end:]) is not None
