"""Draw a PDF page in grey."""

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from otsu_cli.arrays import Array
from otsu_cli.errors import InputError
from otsu_cli.formats.document import MAX_PIXELS, ReadOptions
from otsu_cli.formats.grey import grey_of_samples, stacked
from otsu_cli.formats.guard import too_large
from otsu_cli.formats.readers.pdf_scan import Grid, marks_on
from otsu_cli.stats.strips import rows_for

_GREY_SPACES = (raw.FPDF_COLORSPACE_DEVICEGRAY, raw.FPDF_COLORSPACE_CALGRAY)
_BAND_PIXELS = 1 << 21
_CACHED_PIXELS = 15_000_000


def draw(page: pdfium.PdfPage, grid: Grid, options: ReadOptions) -> Array:
    images = _check_images(page, grid, max(options.max_pixels, MAX_PIXELS))
    is_bare_scan = grid.is_scan and bool(images) and not marks_on(page)
    is_grey = is_bare_scan and _is_grey(images[0])
    # Bands save memory, but pdfium would go through all of a huge or sideways scan for each.
    is_cached = is_bare_scan and images[0].width * images[0].height <= _CACHED_PIXELS
    in_bands = is_cached and not grid.is_sideways
    rows = rows_for(grid.width, _BAND_PIXELS) if in_bands else grid.height
    bands = (
        _draw_rows(page, grid, top, min(rows, grid.height - top), is_grey)
        for top in range(0, grid.height, rows)
    )
    return stacked(grid.height, (grey_of_samples(band, options.gray) for band in bands))


def _check_images(
    page: pdfium.PdfPage, grid: Grid, max_pixels: int
) -> list[raw.FPDF_IMAGEOBJ_METADATA]:
    """Describe all but the small images. pdfium would leave out one that it cannot decode."""
    images = []
    for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        width, height = image.get_px_size()
        if width * height > max_pixels:
            raise too_large("an image on the page", max_pixels)
        if width * height * 100 >= grid.width * grid.height:
            images.append(image.get_metadata())
    if not all(image.bits_per_pixel for image in images):
        raise InputError("an image on the page is damaged or of an unsupported kind")
    return images


def _is_grey(image: raw.FPDF_IMAGEOBJ_METADATA) -> bool:
    return bool(image.colorspace in _GREY_SPACES and image.bits_per_pixel <= 8)


def _draw_rows(page: pdfium.PdfPage, grid: Grid, top: int, rows: int, is_grey: bool) -> Array:
    # pdfium has its own idea of luma, so it draws in grey only what has no colour.
    channels, layout = (1, raw.FPDFBitmap_Gray) if is_grey else (3, raw.FPDFBitmap_BGR)
    samples = np.full((rows, grid.width, channels), 255, np.uint8)
    stride = grid.width * channels
    bitmap = raw.FPDFBitmap_CreateEx(grid.width, rows, layout, samples.ctypes.data, stride)
    if not bitmap:
        raise InputError("the page is too large to draw; try a lower --dpi")
    try:
        matrix = grid.matrix.translate(0, -top)
        whole = raw.FS_RECTF(0, 0, grid.width, rows)
        flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER * (not is_grey)
        raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix.to_raw(), whole, flags)
        if raw.FPDF_ANNOT_WIDGET in marks_on(page):
            _draw_fields(bitmap, page, matrix, flags)
    finally:
        raw.FPDFBitmap_Destroy(bitmap)
    return samples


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
