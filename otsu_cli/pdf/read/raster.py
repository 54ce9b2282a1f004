"""The pixels that a PDF page is drawn on: those of its scan, or enough for all its detail."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from pikepdf import Matrix, Name, Object

from otsu_cli.core.page import Dpi
from otsu_cli.pdf.analyse.contents import MUCH, Contents, DrawnImage
from otsu_cli.pdf.analyse.graphics import Mark
from otsu_cli.pdf.geometry import UNIT_SQUARE, PageView, is_sideways
from otsu_cli.pdf.images import has_holes, is_stencil, size_of, space_of
from otsu_cli.pdf.objects import annotations

RENDER_DPI, FINEST_DPI = 300.0, 600.0

_MARGIN = 0.01  # The share of a side that a scan may leave bare: page sizes get rounded.
_OVERHANG = 0.001  # The share by which it may stick out and not count as cropped.
_LOWEST_DPI_UNDER_MARKS = 100  # On a coarser scan, what was filled in could not be read.
_CACHED_PIXELS = 15_000_000


@dataclass(frozen=True)
class Raster:
    width: int
    height: int
    matrix: Matrix
    """From the page as shown, in its units from its top left corner, to pixels."""
    is_grey: bool = False
    """Whether the page is known to have no colour."""
    in_bands: bool = False
    """Bands save memory, but pdfium would go through all of a huge or sideways scan for each."""

    @classmethod
    def for_image(
        cls, width: int, height: int, matrix: Matrix, image: Object, turned: bool
    ) -> "Raster":
        """For a page that shows nothing but this image."""
        is_grey = space_of(image) in (Name.DeviceGray, Name.CalGray) and not is_stencil(image)
        in_bands = not turned and math.prod(size_of(image)) <= _CACHED_PIXELS
        return cls(width, height, matrix, is_grey, in_bands)


class _Span(NamedTuple):
    """One axis of a raster."""

    pixels: int
    scale: float
    shift: float


def choose_raster(page: Object, contents: Contents, dpi: Dpi | None) -> tuple[Raster, Dpi]:
    view = PageView.of(page)
    width, height = view.size
    inches = width * view.unit / 72, height * view.unit / 72
    kinds = [annotation.get("/Subtype") for annotation in annotations(page)]
    scan = _scan_raster(view, contents, any(kind not in ("/Link", "/Popup") for kind in kinds))
    if scan and not dpi:
        return scan, (tidy(scan.width / inches[0]), tidy(scan.height / inches[1]))
    dpi = dpi or (_render_dpi(view, contents),) * 2
    columns, rows = (max(1, round(side * dots)) for side, dots in zip(inches, dpi, strict=True))
    if scan and (scan.width, scan.height) == (columns, rows):
        return scan, dpi
    return Raster(columns, rows, Matrix().scaled(columns / width, rows / height)), dpi


def tidy(dpi: float) -> float:
    """A page's lengths are good for six digits."""
    return float(f"{dpi:.6g}")


def _render_dpi(view: PageView, contents: Contents) -> float:
    """That of the finest images which together cover much of the page."""
    share = 0.0
    for image in sorted(contents.drawn_images, key=lambda each: -each.density):
        if (share := share + contents.share([image])) >= MUCH:
            return min(max(RENDER_DPI, float(round(image.density * 72 / view.unit))), FINEST_DPI)
    return RENDER_DPI


def true_scan(contents: Contents) -> DrawnImage | None:
    """The one image that makes the page's look all by itself."""
    under, scan = contents.drawn[:-1], contents.drawn[-1] if contents.drawn else None
    if not isinstance(scan, DrawnImage) or len(contents.drawn_images) > 1 or contents.has_hidden:
        return None
    if not scan.state.is_opaque:
        return None
    is_on_paper = all(isinstance(each, Mark) and each.kind == "white" for each in under)
    if is_stencil(scan.image):
        return scan if is_on_paper and scan.state.fill.values else None
    # Some OCR programs hide their text under the scan.
    hides_all = scan.state.clip.covers(contents.box) and not scan.state.is_shaped
    return scan if (is_on_paper or hides_all) and not has_holes(scan.image) else None


def _scan_raster(view: PageView, contents: Contents, has_marks: bool) -> Raster | None:
    """The raster on which the page's scan is copied pixel for pixel; None if it is no scan."""
    if (scan := true_scan(contents)) is None:
        return None
    matrix = scan.state.matrix @ view.to_shown
    (columns, rows), (a, b, c, d, _, _) = size_of(scan.image), matrix.shorthand
    if turned := is_sideways(matrix):
        columns, rows, a, b, c, d = rows, columns, c, d, a, b
    if abs(c) * columns >= abs(a) / 4 or abs(b) * rows >= abs(d) / 4:  # It is slanted.
        return None
    (left, top, right, bottom), (width, height) = UNIT_SQUARE.under(matrix), view.size
    across, down = _span(left, right, columns, width), _span(top, bottom, rows, height)
    if across is None or down is None:
        return None
    to_pixels = Matrix(across.scale, 0, 0, down.scale, across.shift, down.shift)
    if not has_marks:
        return Raster.for_image(across.pixels, down.pixels, to_pixels, scan.image, turned)
    is_fine = round(across.scale * 72 / view.unit) >= _LOWEST_DPI_UNDER_MARKS
    return Raster(across.pixels, down.pixels, to_pixels) if is_fine else None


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
    return _Span(pixels - before - after, density, -before - start * density)
