"""Two checks that `--scans-only` replaces the scan of a page and nothing else."""

import numpy as np
from pikepdf import Dictionary, Name, Object, Pdf, Stream

from otsu_cli.core.arrays import Array, BoolArray
from otsu_cli.core.page import Page
from otsu_cli.imaging.filters import dilate, erode
from otsu_cli.imaging.resize import shrink
from otsu_cli.pdf.analyse.contents import Contents
from otsu_cli.pdf.analyse.scan import base_of
from otsu_cli.pdf.copying import Copies
from otsu_cli.pdf.edit.replace_image import ImageReplacer
from otsu_cli.pdf.images import has_holes, is_stencil, masks_of
from otsu_cli.pdf.objects import new_pdf
from otsu_cli.pdf.read import excerpt, render
from otsu_cli.pdf.read.scan_pixels import ScanPixels

SMALL = 192
"""The longer side of a page in a comparison, in pixels."""
LEAST_CHANGE, MOST_CHANGED = 24, 0.001
"""A page may have this share of pixels that change by so many greys, besides its edges."""
INK_SIDE, INK_CONTRAST = 800, 60
"""In a scan of this length, ink is so much darker than what lies beside it."""
OWN_INK = 0.5
"""A scan is complete without its overlays if this share of all ink lies away from them."""


def keeps_its_look(pdf: Pdf, page: Object, contents: Contents, pixels: ScanPixels) -> bool:
    """Whether the page looks the same with one image in the place of the scan's parts.

    It is rendered before and after with flat stand-ins for its images. So nothing is decoded, and
    any difference comes from a clip, blend, layer or order that the analysis has missed.
    """
    parts = pixels.scan.parts
    overlays = {part.image.objgen for part in parts[len(base_of(parts)) :]}
    before = excerpt.of_page(pdf, page, contents, copies := _StandIns(overlays))
    merged = _rendered(pixels.excerpt(_StandIns(overlays, inline_from=copies)).pdf)
    expected = _rendered(before.pdf)
    with new_pdf() as scratch:
        image = scratch.make_stream(merged.tobytes(), Subtype=Name.Image, BitsPerComponent=8)
        image.Height, image.Width, image.ColorSpace = *merged.shape[:2], Name.DeviceRGB
        ImageReplacer(before.pdf).replace(before.pdf.pages[0].obj, pixels.location, image)
        change = _difference(expected, _rendered(before.pdf)).max(axis=2)
    return int(np.count_nonzero(erode(change, 3) > LEAST_CHANGE)) <= MOST_CHANGED * int(change.size)


class _StandIns(Copies):
    """Copies in which each image is one pixel. Inline images, which are small, stay."""

    def __init__(self, overlays: set[tuple[int, int]], inline_from: Copies | None = None) -> None:
        super().__init__()
        self._overlays, self._page = overlays, inline_from

    def stand_in(self, value: Object) -> Object | None:
        if not isinstance(value, Stream) or value.get("/Subtype") != Name.Image:
            return None
        if self._page and not self._page.has(value):
            return None
        image = self._pixel(b"\xc0" if value.objgen in self._overlays else b"\x50")
        if is_stencil(value):
            image.write(b"\0")
            image.ImageMask, image.BitsPerComponent = True, 1
            del image.ColorSpace
        elif masks_of(value):
            image.SMask = self._pixel(b"\xff" if not has_holes(value) else b"\x80")
        if isinstance(layer := value.get("/OC"), Dictionary):
            image.OC = self._copy(layer)
        return image

    def _pixel(self, grey: bytes) -> Object:
        size = {"Width": 1, "Height": 1, "BitsPerComponent": 8}
        return self.pdf.make_stream(grey, Subtype=Name.Image, ColorSpace=Name.DeviceGray, **size)


def _rendered(pdf: Pdf) -> Array:
    with render.only_page(excerpt.saved(pdf)) as page:
        bitmap = page.render(SMALL / max(page.get_size()), rev_byteorder=True)
        return np.array(bitmap.to_numpy()[..., :3])


def _difference(one: Array, other: Array) -> Array:
    return np.asarray(np.maximum(one, other) - np.minimum(one, other))


def is_complete_without_overlays(whole: Page, base: ScanPixels) -> bool:
    """Whether the images over a scan were added to it, as a stamp is.

    In a layered scan they hold the text, and what lies under them has little ink of its own.
    """
    factor = max(1, max(whole.grey.shape) // INK_SIDE)
    both = _small(whole.grey, factor)
    alone = _small(base.read(both.shape).grey, 1)
    is_covered = dilate(_difference(both, alone), 5) > LEAST_CHANGE
    own = np.count_nonzero(_ink(alone) & ~is_covered)
    return bool(own > OWN_INK * np.count_nonzero(_ink(both)))


def _small(grey: Array, factor: int) -> Array:
    upper_bytes = (grey >> 8).astype(np.uint8) if grey.dtype == np.uint16 else grey
    return shrink(upper_bytes, factor)


def _ink(grey: Array) -> BoolArray:
    return np.asarray(dilate(grey, 5) - grey > INK_CONTRAST)
