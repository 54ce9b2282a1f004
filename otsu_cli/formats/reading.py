"""Raster files, Pillow images and arrays as upright grey pages."""

import re
from dataclasses import replace

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import InputError
from otsu_cli.core.page import Page
from otsu_cli.formats.document import Document, ReadOptions
from otsu_cli.formats.guard import check_size, decoding
from otsu_cli.formats.pixels import gathered
from otsu_cli.formats.readers import pictures
from otsu_cli.formats.source import Source

SUFFIXES = frozenset(
    {".png", ".apng", ".bmp", ".dib", ".gif", ".webp", ".pdf"}
    | {".jpg", ".jpeg", ".jpe", ".jfif", ".jif", ".mpo"}
    | {".tif", ".tiff", ".btf", ".tf8", ".fax"}
    | {".pbm", ".pgm", ".ppm", ".pnm", ".pam", ".pfm"}
    | {".jp2", ".j2k", ".j2c", ".jpc", ".jpf", ".jpx"}
    | {".avif", ".avifs", ".heic", ".heics", ".heif", ".heifs", ".hif"}
)

_NOT_READ = {
    b"%!PS": "PostScript",
    b"\xc5\xd0\xd3\xc6": "PostScript",
    b"\xff\x0a": "JPEG XL",
    b"\0\0\0\x0cJXL ": "JPEG XL",
    b"AT&TFORM": "DjVu",
    b"8BPS": "Photoshop",
    b"II\xbc": "JPEG XR",
    b"\x97JB2": "JBIG2",
    b"PK\3\4": "ZIP",
}


def raster_reader(head: bytes) -> type[Document] | None:
    """The reader for a file that starts with these bytes."""
    if not head:
        raise InputError("the file is empty")
    if reader := pictures.reader_for(head):
        return reader
    if head.startswith(b"\x89PNG"):
        from otsu_cli.formats.readers.png import Png

        return Png
    if head.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")):
        from otsu_cli.formats.readers.tiff import TiffDocument

        return TiffDocument
    if re.match(rb"P[1-7Ff][\s#]", head):
        from otsu_cli.formats.readers.pnm import PnmDocument

        return PnmDocument
    for signature, name in _NOT_READ.items():
        if head.startswith(signature):
            raise InputError(f"{name} files are not supported")
    return None


def page_from_image(image: Image.Image, options: ReadOptions) -> Page:
    """The current frame of a Pillow image, which is left unchanged."""
    with decoding(options.max_pixels):
        check_size(*image.size, options.max_pixels)
        if image.format == "TIFF":
            from otsu_cli.formats.readers.tiff import page_of_tiff_image

            return options.with_dpi(page_of_tiff_image(image, options))
        if image.format == "PNG":
            from otsu_cli.formats.readers.png import Png, bytes_if_misread

            if data := bytes_if_misread(image):
                with Png(source := Source(None, data), source.open(), options) as document:
                    return replace(document.read(image.tell() + 1), number=1)
        return options.with_dpi(pictures.page_of(image, options))


def page_from_array(array: Array, options: ReadOptions) -> Page:
    """Rows by columns of greys, or of grey and alpha, RGB or RGBA. The array is left unchanged."""
    with decoding(options.max_pixels):
        samples = np.asarray(array)
        if samples.dtype.kind not in "buif":
            raise InputError(f"an array must hold booleans or real numbers, not {samples.dtype}")
        if samples.ndim < 2 or samples.shape[2:] not in ((), (1,), (2,), (3,), (4,)):
            raise InputError(
                f"an array must be rows x columns, with up to 4 channels, not {samples.shape}"
            )
        check_size(samples.shape[1], samples.shape[0], options.max_pixels)
        if samples.dtype.kind == "b":
            samples = np.where(samples, np.uint8(255), np.uint8(0))
        return options.with_dpi(gathered(len(samples), [samples], options))
