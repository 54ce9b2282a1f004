"""Tell a PDF page that is one full-page scan, and find the grid of that scan's pixels."""

import ctypes
import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from otsu_cli.formats.document import MAX_PIXELS

_MARGIN = 0.01  # The share of a side that a scan may leave bare: page sizes get rounded.
_OVERHANG = 0.001  # The share by which it may stick out and not count as cropped.
# pdfium rounds an image's edges outwards, and resamples it if that adds a row. So aim just inside.
_INSET = 0.1
_LOWEST_DPI_UNDER_MARKS = 100  # On a coarser scan, what was filled in could not be read.


@dataclass(frozen=True)
class Grid:
    """The pixels that a page is drawn on."""

    width: int
    height: int
    matrix: pdfium.PdfMatrix
    """From the page as shown, in points from its top left corner, to pixels."""
    is_scan: bool = False
    is_sideways: bool = False
    """Whether the scan's rows run down the page."""


class _Drawn(NamedTuple):
    item: pdfium.PdfObject
    matrix: pdfium.PdfMatrix
    """From the item's own space to the page as shown."""


class _Span(NamedTuple):
    """One axis of a grid."""

    pixels: int
    scale: float
    shift: float


def scan_grid(page: pdfium.PdfPage) -> Grid | None:
    """The grid on which the page's scan is copied pixel for pixel; None if it is no scan."""
    drawn = [each for each in _walk(page, None, _to_shown(page)) if not _is_invisible(each.item)]
    images = [each for each in drawn if each.item.type == raw.FPDF_PAGEOBJ_IMAGE]
    if len(images) != 1 or images[0] is not drawn[-1]:
        return None
    image, matrix = images[0]
    columns, rows = image.get_px_size()
    a, b, c, d, _, _ = matrix.get()
    if is_sideways := abs(b) > abs(a):
        columns, rows, a, b, c, d = rows, columns, c, d, a, b
    if abs(c) * columns >= abs(a) / 4 or abs(b) * rows >= abs(d) / 4:  # It is slanted.
        return None
    left, top, right, bottom = matrix.on_rect(0, 0, 1, 1)
    width, height = page.get_size()
    across, down = _span(left, right, columns, width), _span(top, bottom, rows, height)
    if across is None or down is None:
        return None
    # Some OCR programs hide their text under the scan.
    if not all(_is_white_fill(each.item) for each in drawn[:-1]) and not _is_opaque(image):
        return None
    if marks_on(page) and round(across.scale * 72) < _LOWEST_DPI_UNDER_MARKS:
        return None
    to_pixels = pdfium.PdfMatrix(across.scale, 0, 0, down.scale, across.shift, down.shift)
    return Grid(across.pixels, down.pixels, to_pixels, is_scan=True, is_sideways=is_sideways)


def _span(start: float, end: float, pixels: int, side: float) -> _Span | None:
    """Lay pixels that reach from `start` to `end` over a page that reaches from 0 to `side`."""
    if start > _MARGIN * side or end < (1 - _MARGIN) * side or pixels < 1:
        return None
    density = pixels / (end - start)
    before, after = (
        round(hidden * density) if hidden > _OVERHANG * side else 0
        for hidden in (-start, end - side)
    )
    if before + after >= pixels:
        return None
    scale = (pixels - 2 * _INSET) / (end - start)
    return _Span(pixels - before - after, scale, _INSET - before - start * scale)


def _to_shown(page: pdfium.PdfPage) -> pdfium.PdfMatrix:
    left, bottom, right, top = page.get_bbox()
    return pdfium.PdfMatrix(
        *{
            0: (1, 0, 0, -1, -left, top),
            90: (0, 1, 1, 0, -bottom, -left),
            180: (-1, 0, 0, 1, right, -bottom),
            270: (0, -1, -1, 0, top, right),
        }[page.get_rotation()]
    )


def _walk(
    page: pdfium.PdfPage, form: pdfium.PdfObject | None, outer: pdfium.PdfMatrix
) -> Iterator[_Drawn]:
    """All that a page or form draws, from the bottom up."""
    for item in page.get_objects(max_depth=1, form=form):
        if item.type == raw.FPDF_PAGEOBJ_FORM:
            yield from _walk(page, item, item.get_matrix().multiply(outer))
        elif item.type == raw.FPDF_PAGEOBJ_IMAGE:
            yield _Drawn(item, item.get_matrix().multiply(outer))
        else:
            yield _Drawn(item, outer)


def _fill(item: pdfium.PdfObject) -> list[int]:
    """Red, green, blue and alpha; empty for a pattern."""
    parts = [ctypes.c_uint() for _ in range(4)]
    return [part.value for part in parts] if raw.FPDFPageObj_GetFillColor(item, *parts) else []


def _is_invisible(item: pdfium.PdfObject) -> bool:
    """Whether it is text that draws nothing, as an OCR layer's."""
    if item.type != raw.FPDF_PAGEOBJ_TEXT:
        return False
    mode = raw.FPDFTextObj_GetTextRenderMode(item)
    is_clear = mode == raw.FPDF_TEXTRENDERMODE_FILL and _fill(item)[3:] == [0]
    return bool(is_clear or mode == raw.FPDF_TEXTRENDERMODE_INVISIBLE)


def _is_white_fill(item: pdfium.PdfObject) -> bool:
    rule, is_stroked = ctypes.c_int(), ctypes.c_int()
    is_path = raw.FPDFPath_GetDrawMode(item, rule, is_stroked)
    return bool(is_path) and not is_stroked.value and _fill(item)[:3] == [255] * 3


def _is_opaque(image: pdfium.PdfImage) -> bool:
    if math.prod(image.get_px_size()) > MAX_PIXELS:
        return True  # Not worth decoding: it will be refused.
    if raw.FPDFPageObj_HasTransparency(image):
        return False
    # Only drawing it shows its mask. It is drawn at its matrix's size, so a small one will do.
    matrix = image.get_matrix()
    image.set_matrix(pdfium.PdfMatrix(256, 0, 0, 256, 0, 0))
    try:
        with closing(image.get_bitmap(render=True, scale_to_original=False)) as bitmap:
            return bool(bitmap.to_numpy()[..., 3].min() == 255)
    finally:
        image.set_matrix(matrix)


def marks_on(page: pdfium.PdfPage) -> set[int]:
    """The kinds of annotation, form fields among them, that are drawn over the page."""
    kinds = set()
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        kinds.add(raw.FPDFAnnot_GetSubtype(annotation))
        raw.FPDFPage_CloseAnnot(annotation)
    return kinds - {raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP}
