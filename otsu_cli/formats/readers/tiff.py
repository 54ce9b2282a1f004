"""TIFF and BigTIFF: which images are pages, and who decodes them."""

from itertools import islice

import numpy as np
from PIL import Image
from PIL.TiffImagePlugin import TiffImageFile

from otsu_cli.errors import InputError
from otsu_cli.formats.document import MAX_PAGES, Document, ReadOptions
from otsu_cli.formats.geometry import directory_dpi, tagged_dpi, upright
from otsu_cli.formats.grey import white_of
from otsu_cli.formats.guard import check_size
from otsu_cli.formats.pixels import Part, gathered
from otsu_cli.formats.readers.tiff_layout import (
    BYTE_CODECS,
    FLOAT,
    UNCOMPRESSED,
    UNSIGNED,
    Band,
    Colours,
    Layout,
    unsupported,
)
from otsu_cli.formats.readers.tiff_samples import band_samples
from otsu_cli.formats.readers.tiff_segments import band_image
from otsu_cli.formats.tags import Directory, Tag, TaggedFile
from otsu_cli.page import Page

_REDUCED, _MASK = 1, 4
_MOST_SAMPLES_IN_PILLOW = 6


class TiffDocument(Document):
    kind = "tiff"

    def _open(self) -> int:
        self._file = TaggedFile(self._stream)
        pages = (tags.offset for tags in self._file.directories() if _is_page(tags))
        self._offsets = list(islice(pages, MAX_PAGES + 1))
        if not self._offsets and (first := next(self._file.directories(), None)):
            if Tag.SUB_DIRECTORIES in first:
                raise InputError("camera raw files are not supported")
            self._offsets = [first.offset]  # A thumbnail that was saved by itself.
        return len(self._offsets)

    def _size(self, index: int) -> tuple[int, int]:
        tags = Directory(self._file, self._offsets[index])
        return tags.integer(Tag.WIDTH), tags.integer(Tag.HEIGHT)

    def _read(self, index: int) -> Page:
        return _read_page(Directory(self._file, self._offsets[index]), self._options)


def _is_page(tags: Directory) -> bool:
    if Tag.NEW_SUBFILE_TYPE in tags:
        return not tags.integer(Tag.NEW_SUBFILE_TYPE) & (_REDUCED | _MASK)
    return Tag.SUBFILE_TYPE not in tags or tags.integer(Tag.SUBFILE_TYPE) != 2


def _read_page(tags: Directory, options: ReadOptions) -> Page:
    layout = Layout(tags)
    if layout.is_tiled:  # A tile may be larger than its page.
        check_size(layout.segment_width, layout.segment_height, max(options.max_pixels, 1 << 24))
    parts = (_decoded(layout, band) for band in layout.bands())
    is_deep = layout.bits > 8 and layout.sample_format != FLOAT
    page = gathered(layout.height, parts, options, layout.highest if is_deep else None)
    if layout.colours == Colours.MIN_IS_WHITE and layout.sample_format == FLOAT:
        # Only the whole page tells what white is.
        np.subtract(white_of(page.grey), page.grey, out=page.grey)
    return upright(page, directory_dpi(tags), tags.integer(Tag.ORIENTATION, 1))


def _decoded(layout: Layout, band: Band) -> Part:
    if not _suits_pillow(layout):
        return band_samples(layout, band)
    if layout.samples > _MOST_SAMPLES_IN_PILLOW:  # It would log an error of its own.
        raise unsupported(f"{layout.samples} channels in this compression")
    return band_image(layout, band)


def _suits_pillow(layout: Layout) -> bool:
    """Whether the page is of a kind that only Pillow reads, or that it reads right and faster."""
    if layout.compression not in BYTE_CODECS:
        return True
    if layout.colours == Colours.YCBCR and layout.tags.integers(Tag.SUBSAMPLING) != (1, 1):
        if layout.compression == UNCOMPRESSED:
            raise unsupported("uncompressed, subsampled YCbCr")
        return True
    return (
        layout.compression != UNCOMPRESSED
        and Tag.PHOTOMETRIC in layout.tags
        and Tag.EXTRA_SAMPLES not in layout.tags
        and layout.colours in (Colours.MIN_IS_BLACK, Colours.RGB, Colours.CMYK)
        and layout.samples == layout.colours.channels
        and (layout.bits, layout.sample_format, layout.planes) == (8, UNSIGNED, 1)
    )


def page_of_tiff_image(image: Image.Image, options: ReadOptions) -> Page:
    """The current frame of a TIFF that a caller has opened with Pillow."""
    assert isinstance(image, TiffImageFile)
    if image.tile and image.fp:  # Not decoded yet, so not misread yet.
        position = image.fp.tell()
        try:
            return _read_page(Directory(TaggedFile(image.fp), image.tag_v2.offset), options)
        finally:
            image.fp.seek(position)
    tags = image.tag_v2
    page = gathered(image.height, [image], options)
    grey = page.grey
    if tags.get(Tag.PHOTOMETRIC) == Colours.MIN_IS_WHITE and grey.itemsize > 1:
        grey = (white_of(grey) - grey).astype(grey.dtype)
    density = [tags[tag] for tag in (Tag.X_RESOLUTION, Tag.Y_RESOLUTION) if tag in tags]
    dpi = tagged_dpi(density, tags.get(Tag.RESOLUTION_UNIT, 2))
    # Decoding has turned the pixels and dropped the orientation, so only the size still tells.
    if dpi and image.width != tags[Tag.WIDTH]:
        dpi = dpi[1], dpi[0]
    return Page(grey, dpi, colour=page.colour)
