"""PDF pages, drawn by pdfium."""

import io
import os
import threading
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, lru_cache

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from otsu_cli.errors import InputError
from otsu_cli.formats.document import Document
from otsu_cli.formats.readers import pdf_file
from otsu_cli.formats.readers.pdf_drawing import draw
from otsu_cli.formats.readers.pdf_scan import Grid, scan_grid
from otsu_cli.formats.source import Source
from otsu_cli.page import Dpi, Page

RENDER_DPI = 300.0

_PDFIUM = threading.RLock()  # It is not thread-safe, not even for separate files.
_CACHE_BYTES = 4 << 20
_CACHE_PAGES = 200
_REFUSALS = {
    raw.FPDF_ERR_PASSWORD: "the PDF needs a password",
    raw.FPDF_ERR_SECURITY: "the PDF is encrypted in a way that is not supported",
}


@dataclass(frozen=True)
class _Loaded:
    index: int
    page: pdfium.PdfPage
    grid: Grid
    dpi: Dpi


class PdfDocument(Document):
    kind = "pdf"

    _pdf: pdfium.PdfDocument | None = None
    _loaded: _Loaded | None = None

    def _open(self) -> int:
        if pdf_file.is_cut_off(self._stream):
            raise EOFError
        with _PDFIUM:
            count = len(self._reopen())
        # pdfium keeps all that it has parsed until the file is closed, so we close it now and then.
        size = self._stream.seek(0, io.SEEK_END)
        self._pages_per_opening = min(_CACHE_PAGES, 1 + _CACHE_BYTES * count // size)
        return count

    def _reopen(self) -> pdfium.PdfDocument:
        self._release()
        data, path = self._source.data, self._source.path
        if data is None and path is not None:
            handle = raw.FPDF_LoadDocument(os.fsencode(path) + b"\0", None)
        else:
            handle = raw.FPDF_LoadMemDocument64(data, len(data or b""), None)
        if not handle:
            raise InputError(_REFUSALS.get(raw.FPDF_GetLastError(), "the PDF is damaged"))
        self._pdf, self._pages_loaded = pdfium.PdfDocument(handle), 0
        return self._pdf

    def _release(self) -> None:
        self._unload()
        if self._pdf is not None:
            self._pdf.close()
            self._pdf = None

    def _unload(self) -> None:
        if self._loaded:
            self._loaded.page.close()
            self._loaded = None

    def close(self) -> None:
        with _PDFIUM:
            self._release()
        super().close()

    @cached_property
    def _may_have_user_unit(self) -> bool:
        if self._source.data is not None:
            return pdf_file.mentions_user_unit(self._stream)
        status = os.fstat(self._stream.fileno())
        return _mentions_user_unit(self._source, status.st_ino, status.st_size, status.st_mtime_ns)

    def _load(self, index: int) -> _Loaded:
        if self._loaded and self._loaded.index == index:
            return self._loaded
        self._unload()
        pdf = self._pdf
        if pdf is None or self._pages_loaded >= self._pages_per_opening:
            pdf = self._reopen()
        self._pages_loaded += 1
        unit = pdf_file.user_unit(pdf, index) if self._may_have_user_unit else 1
        page = pdf[index]
        try:
            grid, dpi = _choose_grid(page, unit, self._options.resolution)
            self._loaded = _Loaded(index, page, grid, dpi)
        except BaseException:
            page.close()
            raise
        return self._loaded

    def _size(self, index: int) -> tuple[int, int]:
        with _PDFIUM:
            grid = self._load(index).grid
        return grid.width, grid.height

    def _read(self, index: int) -> Page:
        with _PDFIUM:
            loaded = self._load(index)
            try:
                grey = draw(loaded.page, loaded.grid, self._options)
                return Page(grey, loaded.dpi, has_text=_has_text(loaded.page))
            finally:
                self._unload()


@lru_cache(maxsize=16)
def _mentions_user_unit(source: Source, *version: int) -> bool:
    """Remembered, since a long file is opened again for every few pages."""
    with source.open() as stream:
        return pdf_file.mentions_user_unit(stream)


def _choose_grid(page: pdfium.PdfPage, unit: float, dpi: Dpi | None) -> tuple[Grid, Dpi]:
    width, height = page.get_size()
    inches = width * unit / 72, height * unit / 72
    scan = scan_grid(page)
    if scan and not dpi:
        # pdfium's lengths are good for six digits.
        across, down = (
            float(f"{x:.6g}") for x in (scan.width / inches[0], scan.height / inches[1])
        )
        return scan, (across, down)
    dpi = dpi or (RENDER_DPI, RENDER_DPI)
    columns, rows = (max(1, round(side * dots)) for side, dots in zip(inches, dpi, strict=True))
    if scan and (scan.width, scan.height) == (columns, rows):
        return scan, dpi
    matrix = pdfium.PdfMatrix().scale(columns / width, rows / height)
    return Grid(columns, rows, matrix), dpi


def _has_text(page: pdfium.PdfPage) -> bool:
    with closing(page.get_textpage()) as text:
        codes = (raw.FPDFText_GetUnicode(text, at) for at in range(text.count_chars()))
        return any(code > ord(" ") for code in codes)
