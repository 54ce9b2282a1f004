"""TIFF and BigTIFF: which images are pages, and who decodes them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
from PIL import Image
from PIL.TiffImagePlugin import TiffImageFile

from otsu_cli.core.errors import InputError
from otsu_cli.core.page import MAX_PAGES, Dpi, Page
from otsu_cli.formats.document import Document, ReadOptions
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.formats.geometry import stated_in_tags, tagged_density, tagged_dpi, upright
from otsu_cli.formats.grey import white_of
from otsu_cli.formats.guard import check_size, too_large
from otsu_cli.formats.imagej import ImageJ
from otsu_cli.formats.pixels import Part, gathered
from otsu_cli.formats.readers.pillow_private import undecoded_file
from otsu_cli.formats.readers.tiff_colours import shown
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

_REDUCED, _MASK = 1, 4
_MOST_SAMPLES_IN_PILLOW = 6
_MOST_BYTES_A_PIXEL = 32  # RGBA of 64 bits.
_LARGEST_USUAL_TILE = 1 << 24
_LONGEST_DESCRIPTION = 4096  # Of ImageJ's. Other programs keep megabytes there.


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
        self._imagej, self._stride = _imagej_of(self._file), 0
        if len(self._offsets) == 1 and self._imagej.images > 1:
            self._stride = _stride(self._tags(0), self._imagej.images)
        return self._imagej.images if self._stride else len(self._offsets)

    def adapt(self, page: EncodedPage) -> EncodedPage:
        return replace(page, imagej=self._imagej.axes)

    def _tags(self, index: int) -> Directory:
        return Directory(self._file, self._offsets[0 if self._stride else index])

    def _size(self, index: int) -> tuple[int, int]:
        tags = self._tags(index)
        return tags.integer(Tag.WIDTH), tags.integer(Tag.HEIGHT)

    def _read(self, index: int) -> Page:
        layout = Layout(self._tags(index), index * self._stride)
        return _read_page(layout, self._imagej, self._options)


def _imagej_of(file: TaggedFile) -> ImageJ:
    first = next(file.directories(), None)
    return ImageJ(first.text(Tag.DESCRIPTION, _LONGEST_DESCRIPTION) if first else b"")


def _stride(tags: Directory, images: int) -> int:
    """The bytes of each image, if they all follow the first, as in ImageJ's stacks over 4 GB."""
    offsets, size = tags.integers(Tag.STRIP_OFFSETS), sum(tags.integers(Tag.STRIP_BYTES))
    if not offsets or tags.integer(Tag.COMPRESSION, UNCOMPRESSED) != UNCOMPRESSED:
        return 0
    # An image that was saved by itself may have kept the description of its stack.
    is_stack = offsets[0] + 2 * size <= tags.file.size
    return size if is_stack and not offsets[0] < tags.offset < offsets[0] + images * size else 0


def _is_page(tags: Directory) -> bool:
    if Tag.NEW_SUBFILE_TYPE in tags:
        return not tags.integer(Tag.NEW_SUBFILE_TYPE) & (_REDUCED | _MASK)
    return Tag.SUBFILE_TYPE not in tags or tags.integer(Tag.SUBFILE_TYPE) != 2


def _read_page(layout: Layout, imagej: ImageJ, options: ReadOptions) -> Page:
    if layout.is_tiled:  # A tile may be larger than its page.
        most = max(options.max_pixels, _LARGEST_USUAL_TILE)
        check_size(layout.segment_width, layout.segment_height, most)
    if layout.unpacked_bytes > max(_MOST_BYTES_A_PIXEL * options.max_pixels, _LARGEST_USUAL_TILE):
        raise too_large("the page, with all its channels and tiles,", options.max_pixels)
    profile = _profile_of(layout.tags) if options.colour else None
    parts = (_with_profile(_decoded(layout, band), profile) for band in layout.bands())
    is_deep = layout.bits > 8 and layout.sample_format != FLOAT
    page = gathered(layout.height, parts, options, layout.highest if is_deep else None)
    if layout.colours == Colours.MIN_IS_WHITE and layout.sample_format == FLOAT:
        # Only the whole page tells what white is.
        np.subtract(white_of(page.grey), page.grey, out=page.grey)
    dpi = _dpi(tagged_density(layout.tags), layout.tags.integer(Tag.RESOLUTION_UNIT, 2), imagej)
    return upright(page, stated_in_tags(layout.tags)._replace(dpi=dpi, profile=profile))


def _profile_of(tags: Directory) -> bytes | None:
    """It starts with its length, which restores the zeros that a text loses at its end."""
    start = tags.text(Tag.PROFILE)
    return start.ljust(min(int.from_bytes(start[:4]), tags.file.size), b"\0") or None


def _with_profile(part: Part, profile: bytes | None) -> Part:
    if isinstance(part, Image.Image):
        part.info["icc_profile"] = profile
    return part


def _dpi(density: Sequence[float], unit: int, imagej: ImageJ) -> Dpi | None:
    return tagged_dpi(density, unit) or imagej.dpi(density)


def _decoded(layout: Layout, band: Band) -> Part:
    if all(map(layout.empty.issuperset, band.segments)) or not _suits_pillow(layout):
        return shown(band_samples(layout, band), layout)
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
        and not layout.empty
        and Tag.PHOTOMETRIC in layout.tags
        and Tag.EXTRA_SAMPLES not in layout.tags
        and layout.colours in (Colours.MIN_IS_BLACK, Colours.RGB, Colours.CMYK)
        and layout.samples == layout.colours.channels
        and (layout.bits, layout.sample_format, layout.planes) == (8, UNSIGNED, 1)
    )


def page_of_tiff_image(image: Image.Image, options: ReadOptions) -> Page:
    """The current frame of a TIFF that a caller has opened with Pillow."""
    assert isinstance(image, TiffImageFile)
    if stream := undecoded_file(image):  # Not misread yet.
        position = stream.tell()
        try:
            file = TaggedFile(stream)
            layout = Layout(Directory(file, image.tag_v2.offset))
            return _read_page(layout, _imagej_of(file), options)
        finally:
            stream.seek(position)
    tags = image.tag_v2
    page = gathered(image.height, [image], options)
    grey = page.grey
    if tags.get(Tag.PHOTOMETRIC) == Colours.MIN_IS_WHITE and grey.itemsize > 1:
        grey = (white_of(grey) - grey).astype(grey.dtype)
    density = [tags[tag] for tag in (Tag.X_RESOLUTION, Tag.Y_RESOLUTION) if tag in tags]
    imagej = ImageJ(str(tags.get(Tag.DESCRIPTION)).encode("latin-1", "replace"))
    dpi = _dpi(density, tags.get(Tag.RESOLUTION_UNIT, 2), imagej)
    # Decoding has turned the pixels and dropped the orientation, so only the size still tells.
    if dpi and image.width != tags[Tag.WIDTH]:
        dpi = dpi[1], dpi[0]
    return Page(grey, dpi, colour=page.colour, profile=image.info.get("icc_profile"))
