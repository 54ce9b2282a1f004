"""TIFF and BigTIFF: which images are pages, and who decodes them."""

from itertools import islice
from typing import IO, Any

from PIL import Image
from PIL.TiffImagePlugin import TiffImageFile

from otsu_cli.errors import InputError
from otsu_cli.formats.document import MAX_PAGES, Document, ReadOptions
from otsu_cli.formats.geometry import directory_dpi, tagged_dpi, upright, upright_dpi
from otsu_cli.formats.grey import grey_of_image, white_of
from otsu_cli.formats.guard import check_size
from otsu_cli.formats.readers import libtiff, tiff_samples
from otsu_cli.formats.readers.tiff_layout import (
    BYTE_CODECS,
    UNCOMPRESSED,
    UNSIGNED,
    Colours,
    Layout,
    unsupported,
)
from otsu_cli.formats.tags import Directory, Tag, TaggedFile
from otsu_cli.page import Page

_REDUCED, _MASK = 1, 4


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
    layout, dpi = Layout(tags), directory_dpi(tags)
    if layout.is_tiled:  # A tile may be larger than its page.
        check_size(layout.segment_width, layout.segment_height, max(options.max_pixels, 1 << 24))
    if not _suits_pillow(layout):
        grey = tiff_samples.read_grey(layout, options.gray)
        return upright(grey, dpi, tags.integer(Tag.ORIENTATION, 1))
    try:
        view: Any = _StartingAt(tags)
        image = TiffImageFile(view)
    except SyntaxError as error:
        what = f"{layout.samples} x {layout.bits}-bit {layout.colours.name} samples"
        raise unsupported(f"{what} in this compression") from error
    orientation = image.getexif().get(Tag.ORIENTATION, 1)
    libtiff.load(image)  # This turns it upright.
    return Page(grey_of_image(image, options.gray), upright_dpi(dpi, orientation))


def _suits_pillow(layout: Layout) -> bool:
    """Whether the page is of a kind that only Pillow reads, or that it reads right and faster."""
    if layout.compression not in BYTE_CODECS:
        return True
    if layout.colours == Colours.YCBCR and layout.tags.integers(Tag.SUBSAMPLING) != (1, 1):
        if layout.compression == UNCOMPRESSED:
            raise unsupported("uncompressed, subsampled YCbCr")
        return True
    return (
        Tag.PHOTOMETRIC in layout.tags
        and layout.colours in (Colours.MIN_IS_WHITE, Colours.MIN_IS_BLACK, Colours.RGB)
        and (layout.bits == 8 or (layout.bits, layout.samples) == (1, 1))
        and layout.samples == layout.colours.channels
        and layout.sample_format == UNSIGNED
        and layout.tags.integer(Tag.FILL_ORDER) != 2
        and not layout.is_planar
    )


class _StartingAt:
    """A TIFF file as if it began with the given page, so that Pillow need not walk there."""

    def __init__(self, tags: Directory) -> None:
        self._header = tags.file.header_for(tags)
        self._stream: IO[bytes] = tags.file.stream
        self._stream.seek(0)

    def read(self, size: int = -1) -> bytes:
        header = self._header[self._stream.tell() :]
        data = self._stream.read(size)
        return header[: len(data)] + data[len(header) :] if header else data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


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
    grey = grey_of_image(image, options.gray)
    if tags.get(Tag.PHOTOMETRIC) == Colours.MIN_IS_WHITE and grey.itemsize > 1:
        grey = (white_of(grey) - grey).astype(grey.dtype)
    density = [tags[tag] for tag in (Tag.X_RESOLUTION, Tag.Y_RESOLUTION) if tag in tags]
    dpi = tagged_dpi(density, tags.get(Tag.RESOLUTION_UNIT, 2))
    # Decoding has turned the pixels and dropped the tag, but not from this older copy.
    return Page(grey, upright_dpi(dpi, image.tag.get(Tag.ORIENTATION, (1,))[0]))
