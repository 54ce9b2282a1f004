"""Draw a PDF page with pdfium."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from pikepdf import Matrix, Object

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import InputError
from otsu_cli.core.page import Page
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.pixels import gathered
from otsu_cli.formats.source import Source
from otsu_cli.imaging.rows import stacked
from otsu_cli.imaging.strips import rows_for
from otsu_cli.pdf import streams
from otsu_cli.pdf.analyse import damage
from otsu_cli.pdf.geometry import UNIT_SQUARE, Box, PageView
from otsu_cli.pdf.images import masks_of
from otsu_cli.pdf.objects import DAMAGED, LOCKED
from otsu_cli.pdf.read import excerpt
from otsu_cli.pdf.read.raster import Raster

PDFIUM = threading.RLock()
"""It is not thread-safe, not even for separate files."""

_BAND_PIXELS = 1 << 21
_SMALL_IMAGE = 0.001  # Of the page's pixels.
_NEAR, _INWARDS = 0.3, (0.1, 0.1, -0.1, -0.1)  # In pixels.
_REFUSALS = {
    raw.FPDF_ERR_PASSWORD: LOCKED,
    raw.FPDF_ERR_SECURITY: "the PDF is encrypted in a way that is not supported",
}


def load(source: Source) -> pdfium.PdfDocument:
    data, path = source.data, source.path
    if data is None and path is not None:
        handle = raw.FPDF_LoadDocument(os.fsencode(path) + b"\0", None)
    else:
        handle = raw.FPDF_LoadMemDocument64(data, len(data or b""), None)
    if not handle:
        raise InputError(_REFUSALS.get(raw.FPDF_GetLastError(), DAMAGED))
    return pdfium.PdfDocument(handle)


@contextmanager
def only_page(data: bytes) -> Iterator[pdfium.PdfPage]:
    with PDFIUM, closing(load(Source(None, data))) as pdf, closing(pdf[0]) as page:
        yield page


def draw(page: pdfium.PdfPage, raster: Raster, options: ReadOptions) -> Page:
    return gathered(raster.height, _bands(page, raster), options)


def draw_deep(
    bytewise: Iterable[bytes],
    raster: Raster,
    options: ReadOptions,
    prepare: Callable[[], object] = bool,
) -> Page:
    """A page in 16 bits, from a PDF of its upper bytes and one of its lower bytes."""
    samples: Array = np.zeros((), np.uint16)
    for data in bytewise:
        with PDFIUM:
            prepare()
            with only_page(data) as page:
                samples = samples << 8 | stacked(raster.height, _bands(page, raster))
    return gathered(raster.height, [samples], options)


def check_masks(images: Sequence[Object]) -> None:
    """pdfium does not list masks, so it is shown them as images."""
    codecs = streams.JPEG, streams.JPX, streams.JBIG2
    if masks := [m for image in images for m in masks_of(image) if streams.codec_of(m) in codecs]:
        content = b"".join(b"/I%d Do\n" % at for at in range(len(masks)))
        with only_page(excerpt.saved(excerpt.of_images((1, 1), content, masks).pdf)) as page:
            _check_images(page, 0)


def _check_images(page: pdfium.PdfPage, fewest_pixels: float) -> None:
    """pdfium would leave out one that it cannot decode."""
    for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        width, height = image.get_px_size()
        if width * height >= fewest_pixels and not _decodes(image):
            raise InputError(damage.BAD_IMAGE)


def _decodes(image: pdfium.PdfImage) -> bool:
    if "JBIG2Decode" not in image.get_filters():
        return bool(image.get_metadata().bits_per_pixel)
    bitmap = raw.FPDFImageObj_GetBitmap(image)  # It has no header that would tell.
    raw.FPDFBitmap_Destroy(bitmap)
    return bool(bitmap)


def _bands(page: pdfium.PdfPage, raster: Raster) -> Iterator[Array]:
    _check_images(page, _SMALL_IMAGE * raster.width * raster.height)
    view = PageView(Box(*page.get_bbox()), page.get_rotation() // 90, 1)
    _snap_images(page, None, view.to_shown @ raster.matrix)
    rows = rows_for(raster.width, _BAND_PIXELS) if raster.in_bands else raster.height
    for top in range(0, raster.height, rows):
        yield _draw_rows(page, raster, top, min(rows, raster.height - top))


def _snap_images(page: pdfium.PdfPage, form: pdfium.PdfObject | None, to_pixels: Matrix) -> None:
    """pdfium rounds an image's edges outwards, and blurs it if that adds a row. So aim inside."""
    kinds = [raw.FPDF_PAGEOBJ_FORM, raw.FPDF_PAGEOBJ_IMAGE]
    for item in page.get_objects(kinds, max_depth=1, form=form):
        matrix = Matrix(*item.get_matrix().get()) @ to_pixels
        if item.type == raw.FPDF_PAGEOBJ_FORM:
            _snap_images(page, item, matrix)
            continue
        box = UNIT_SQUARE.under(matrix)
        if min(box.width, box.height) >= 1 and all(abs(at - round(at)) < _NEAR for at in box):
            inside = Box(*(round(at) + way for at, way in zip(box, _INWARDS, strict=True)))
            snapped = matrix @ box.matrix.inverse() @ inside.matrix @ to_pixels.inverse()
            item.set_matrix(pdfium.PdfMatrix(*snapped.shorthand))


def _draw_rows(page: pdfium.PdfPage, raster: Raster, top: int, rows: int) -> Array:
    # pdfium has its own idea of luma, so it draws in grey only what has no colour.
    channels, layout = (1, raw.FPDFBitmap_Gray) if raster.is_grey else (3, raw.FPDFBitmap_BGR)
    samples = np.full((rows, raster.width, channels), 255, np.uint8)
    stride = raster.width * channels
    bitmap = raw.FPDFBitmap_CreateEx(raster.width, rows, layout, samples.ctypes.data, stride)
    if not bitmap:
        raise InputError("the page is too large to draw; try a lower --dpi")
    try:
        matrix = pdfium.PdfMatrix(*raster.matrix.shorthand).translate(0, -top)
        whole = raw.FS_RECTF(0, 0, raster.width, rows)
        flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER * (not raster.is_grey)
        raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix.to_raw(), whole, flags)
        if raw.FPDF_ANNOT_WIDGET in marks_on(page):
            _draw_fields(bitmap, page, matrix, flags)
    finally:
        raw.FPDFBitmap_Destroy(bitmap)
    return samples


def marks_on(page: pdfium.PdfPage) -> set[int]:
    """The kinds of annotation, form fields among them, that are drawn over the page."""
    kinds = set()
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        kinds.add(raw.FPDFAnnot_GetSubtype(annotation))
        raw.FPDFPage_CloseAnnot(annotation)
    return kinds - {raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP}


def _draw_fields(
    bitmap: object, page: pdfium.PdfPage, matrix: pdfium.PdfMatrix, flags: int
) -> None:
    """Only pdfium's form filler draws fields. pypdfium2 would tint them, and skip stray ones."""
    left, top, right, bottom = map(round, matrix.on_rect(0, 0, *page.get_size()))
    callbacks = raw.FPDF_FORMFILLINFO(version=2)
    filler = raw.FPDFDOC_InitFormFillEnvironment(page.pdf, callbacks)
    try:
        raw.FORM_OnAfterLoadPage(page, filler)
        raw.FPDF_FFLDraw(filler, bitmap, page, left, top, right - left, bottom - top, 0, flags)
    finally:
        raw.FORM_OnBeforeClosePage(page, filler)
        raw.FPDFDOC_ExitFormFillEnvironment(filler)
