"""Reading and writing a file of any format. A format's module is imported when it is needed."""

import os
import stat
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from itertools import chain
from typing import Any, BinaryIO, NamedTuple, Protocol, cast

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import InputError, OutputError, UsageError
from otsu_cli.core.page import Dpi, Page
from otsu_cli.formats.destination import FORMATS, FileId, file_id
from otsu_cli.formats.document import Document, ReadOptions
from otsu_cli.formats.encoded import EncodedPage, Layer, PdfInput
from otsu_cli.formats.guard import decoding
from otsu_cli.formats.reading import raster_reader
from otsu_cli.formats.source import Source
from otsu_cli.formats.stamp import Damaged, Foreign, Stamp, Stamped, StampLines, collect_stamps

HEAD = 1024 + len(b"%PDF-")  # PDF readers allow a kilobyte of junk before the header.


def open_document(source: Source, options: ReadOptions) -> Document:
    """Open an input as what its content says it is, reading only headers."""
    stream = source.open()
    try:
        with decoding(options.max_pixels):
            reader = _reader_for(stream.read(HEAD), options.scans_only)
            stream.seek(0)
    except BaseException:
        stream.close()
        raise
    return reader(source, stream, options)


def readable_pages(sources: Iterable[Source], options: ReadOptions) -> Iterator[Page]:
    """The pages of some inputs, without those that cannot be read."""
    for source in sources:
        with suppress(InputError), open_document(source, options) as document:
            for number in range(1, document.page_count + 1):
                with suppress(InputError):
                    yield document.read(number)


class Glimpse(NamedTuple):
    """What a file's first bytes tell, at a fraction of the cost of opening it."""

    kind: str = "image"
    """As `Document.kind`; "image" too for what cannot be read."""
    is_one_page: bool = False
    """Whether it is sure to have just one."""


_ONE_PAGE = Glimpse(is_one_page=True)


def glimpse(head: bytes) -> Glimpse:
    """Look at a file's first `HEAD` bytes."""
    # An animated PNG says so before its first pixels.
    still_png = head.startswith(b"\x89PNG") and b"IDAT" in head and b"acTL" not in head
    if still_png or head.startswith(b"\xff\xd8\xff"):
        return _ONE_PAGE
    try:
        return Glimpse(_reader_for(head).kind)
    except InputError:
        return Glimpse()


def _reader_for(head: bytes, scans_only: bool = False) -> type[Document]:
    if reader := raster_reader(head):
        return reader
    if b"%PDF-" not in head:
        raise InputError("not an image or PDF in a supported format")
    from otsu_cli.pdf.read import pages, scans

    return scans.ScanDocument if scans_only else pages.PdfDocument


class Writer(Protocol):
    """What the module of each output format has."""

    SIGNATURE: bytes
    """How all our files of this format begin."""

    def compress(self, pixels: Array, /) -> Layer:
        """From booleans (True is white), from 8-bit greys or from RGB."""

    def write(self, stream: BinaryIO, pages: Iterable[EncodedPage]) -> None:
        """Write one stamped page or more, without seeking."""

    def stamp_lines(self, stream: BinaryIO) -> StampLines:
        """Walk a file as `write` lays it out; raise Foreign or Damaged where it is not so."""


def writer_for(format: str) -> Writer:
    if format not in FORMATS:
        raise UsageError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    module = "pdf.write.pages" if format == "pdf" else f"formats.writers.{format}"
    return cast(Writer, import_module(f"otsu_cli.{module}"))


def encode(
    pixels: Array, format: str, dpi: Dpi | None, classes: int = 2, depth: int = 1, **fields: Any
) -> EncodedPage:
    """Compress a page: True for white, or with more than two classes, their numbers from 0."""
    writer = writer_for(format)
    has_greys = classes > 2 or depth == 8
    if has_greys and format not in ("png", "tiff"):
        raise UsageError(f"{format} holds only black and white; {classes} classes need png or tiff")
    with _compressing():
        if has_greys:
            pixels = (
                np.linspace(0, 255, classes).round().astype(np.uint8)[np.asarray(pixels, np.uint8)]
            )
        layer = writer.compress(np.ascontiguousarray(pixels, np.uint8 if has_greys else bool))
    return EncodedPage(layer.size, (layer,), format=format, dpi=dpi, **fields)


def encode_shades(pixels: Array, format: str, dpi: Dpi | None, quality: int | None) -> EncodedPage:
    """Compress a page of 8-bit greys or RGB. A PDF gets JPEG, unless one bit holds the page."""
    from otsu_cli.formats.writers import jpeg

    with _compressing():
        if format == "pdf" and pixels.ndim == 2 and not ((pixels > 0) & (pixels < 255)).any():
            return encode(pixels > 0, format, dpi)
        if format == "jpeg" or (format == "pdf" and max(pixels.shape) <= jpeg.LONGEST_SIDE):
            layer = jpeg.compress(pixels, quality)
        else:
            layer = writer_for(format).compress(pixels)
    return EncodedPage(layer.size, (layer,), format=format, dpi=dpi)


@contextmanager
def _compressing() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise OutputError("there is not enough memory to compress the page") from error


def write_document(
    stream: BinaryIO,
    format: str,
    pages: Iterable[EncodedPage],
    settings: dict[str, Any],
    count: int = 1,
    pdfs: Mapping[int, PdfInput] | None = None,
    *,
    has_layers: bool = False,
) -> None:
    """Stamp `count` pages and write them as they come, so that the stream may be a pipe.

    `pdfs` has the inputs that are PDFs, by `EncodedPage.input`. A PDF gets their links and
    bookmarks, or if the settings have `scans_only`, all but their scans. `has_layers` must say if
    a page after the first is not plain.
    """

    def stamped(page: EncodedPage) -> EncodedPage:
        # Why a page is kept is for the record alone: a resumed page is only skipped.
        facts = {key: value for key, value in page.facts.items() if key != "reason"}
        stamp = Stamp(page.settings or settings, page.digest, page.number, count, facts)
        line = stamp.line(b"".join(layer.data for layer in page.layers))
        is_whole_stack = "depth" in settings and page.imagej.get("images") == str(count)
        return replace(page, stamp=line, imagej=page.imagej if is_whole_stack else {})

    remaining = map(stamped, pages)
    if (first := next(remaining, None)) is None:
        raise OutputError("there are no pages to write")
    is_described = "pdfa" in settings or "title" in settings
    if format == "pdf" and (pdfs or has_layers or is_described or not first.is_plain):
        from otsu_cli.pdf.assembly import assemble

        assemble(stream, chain([first], remaining), pdfs or {}, settings)
    else:
        writer_for(format).write(stream, chain([first], remaining))


def read_stamps(path: str | os.PathLike[str]) -> Stamped | None:
    """The stamps of a file of ours; None for any other, and for one that a program has changed."""
    if not os.path.isfile(path):  # Opening a FIFO would wait for a writer.
        return None
    with suppress(OSError, Foreign), open(path, "rb") as stream:
        head = stream.read(32)
        stream.seek(0)
        for format in FORMATS:
            if head.startswith((writer := writer_for(format)).SIGNATURE):
                # Other image data is someone's work in a PNG, whose own checksums have passed by
                # then, in a JPEG that has its end, and in a PBM, where any bytes are a picture.
                other_data = Damaged if format in ("tiff", "pdf") else Foreign
                return collect_stamps(writer.stamp_lines(stream), other_data)
    return None


def check_replaceable(
    path: str, *, force: bool, inputs: Container[FileId | None]
) -> Stamped | None:
    """Refuse to lose a file. Returns the stamps of an earlier result, if one is there."""
    try:
        # Resolved as the writer will: `missing/../a.png` is `a.png`, though stat finds nothing.
        path = os.path.realpath(path) if os.pardir in path else path
        status = os.stat(path)
    except NotADirectoryError as error:
        raise OutputError("a file has the name of its folder") from error
    except (OSError, ValueError):
        return None  # Nothing is there, or writing will say what is wrong.
    if stat.S_ISDIR(status.st_mode):
        raise OutputError("a folder has this name")
    if not stat.S_ISREG(status.st_mode):
        return None
    if file_id(path, status) in inputs:
        raise OutputError("it is an input, and inputs are never overwritten")
    stamped = read_stamps(path)
    if status.st_size and not stamped and not force:
        raise OutputError("it exists and is not a result of otsu; --force replaces it")
    return stamped
