"""`--pictures keep` and `--color`: a PDF page gets layers for what is not black and white."""

import io
from dataclasses import replace

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array, BoolArray
from otsu_cli.documents import encode
from otsu_cli.formats.encoded import DEFAULT_DPI, Affine, Layer
from otsu_cli.formats.profiles import in_srgb
from otsu_cli.imaging.filters import dilate
from otsu_cli.imaging.regions import Regions
from otsu_cli.stages.base import Phase, Stage, StagedPage
from otsu_cli.stages.pictures import PictureOptions

PICTURE_DPI, PICTURE_QUALITY = 150, 70
FEWEST_PIXELS, MOST_PIXELS = 1000, 2500
"""Along the page, whatever resolution it states."""
INK_COARSER = 2
"""The inks' colours have this much less resolution. Their shapes have the page's."""
MOST_PICTURES = 12
"""More are put into one JPEG."""

Box = tuple[slice, slice]


class KeepColour(PictureOptions, Stage):
    """From the bottom up: pictures and tints, coloured inks seen through a mask, and black ink."""

    phase = Phase.FINISH

    @property
    def is_used(self) -> bool:
        return self.color or self.mode == "keep"

    @property
    def needs_colour(self) -> bool:
        return True

    def apply(self, page: StagedPage) -> list[StagedPage]:
        pictures = page.pictures if self.mode == "keep" else None
        has_inks = self.color and page.colour is not None
        if page.blank or (pictures is None and not has_inks):
            return [page]
        return [replace(page, layers=_layers(page, pictures, has_inks))]


def _layers(page: StagedPage, pictures: BoolArray | None, has_inks: bool) -> tuple[Layer, ...]:
    """No layers if the page turns out to be black and white."""
    from otsu_cli.imaging.colour import Separation
    from otsu_cli.imaging.inpaint import resized

    rgb = np.dstack([page.greys.to_uint8()] * 3) if page.colour is None else page.colour
    rgb = in_srgb(rgb, None if page.colour is None else page.profile)
    black = page.result.classes == 0
    ink = black if page.pictures is None else black & ~page.pictures
    # Pictures that are dithered or left out get no colour either.
    masks = [it for it in (page.padding, page.pictures) if it is not None and it is not pictures]
    outside = np.logical_or.reduce(masks) if masks else None
    parts = Separation(~rgb if page.inverted else rgb, ink, pictures, outside, _shape_for(page))
    backed = parts.pictures | parts.tints() if has_inks else parts.pictures
    coloured, colours = parts.inks(backed, everywhere=has_inks)
    layers = []
    if backed.any():
        for box in _boxes(backed):
            behind = np.where(backed[box][..., None], parts.behind[box], 255)
            layers.append(_jpeg(behind, _place(box, backed)))
    if pictures is not None:
        black = ink
    if coloured.any():
        mask = ink & (resized(coloured * np.uint8(255), ink.shape) > 0)
        black, box = black & ~mask, _around(coloured)
        ends = zip(box, ink.shape, coloured.shape, strict=True)
        rows, columns = (slice(it.start * n // m, -(-it.stop * n // m)) for it, n, m in ends)
        coarse = resized(colours[box], np.divide(colours[box].shape, INK_COARSER))
        layer = _jpeg(coarse, _place((rows, columns), mask))
        layers.append(layer._replace(mask=_bilevel(mask[rows, columns])))
    return (*layers, _bilevel(black)) if layers else ()


def _shape_for(page: StagedPage) -> tuple[int, int]:
    width, height = page.transform.size
    longer = max(width, height)
    wanted = longer * PICTURE_DPI / max(page.placement.dpi or [DEFAULT_DPI])
    share = min(1, np.clip(wanted, FEWEST_PIXELS, MOST_PIXELS) / longer)
    return max(1, round(height * share)), max(1, round(width * share))


def _boxes(mask: BoolArray) -> list[Box]:
    """Around the mask's regions, which are joined where they lie close."""
    boxes = Regions.of(dilate(mask, 17)).slices()
    whole = _around(mask)
    is_smaller = sum(mask[box].size for box in boxes) < mask[whole].size
    return boxes if is_smaller and len(boxes) <= MOST_PICTURES else [whole]


def _around(mask: BoolArray) -> Box:
    rows, columns = (np.flatnonzero(mask.any(axis)) for axis in (1, 0))
    return np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]


def _place(box: Box, page: Array) -> Affine:
    (rows, columns), (height, width) = box, page.shape
    across, down = (columns.stop - columns.start) / width, (rows.stop - rows.start) / height
    return across, 0, 0, down, columns.start / width, 1 - rows.stop / height


def _jpeg(rgb: Array, place: Affine) -> Layer:
    from otsu_cli.imaging.colour import has_colour

    image = Image.fromarray(rgb.round().clip(0, 255).astype(np.uint8))
    image = image if has_colour(rgb) else image.convert("L")
    image.save(data := io.BytesIO(), "JPEG", quality=PICTURE_QUALITY, optimize=True)
    return Layer("jpeg", image.size, data.getvalue(), 8 * len(image.mode), place)


def _bilevel(black: BoolArray) -> Layer:
    return encode(~black, "pdf", None).layers[0]
