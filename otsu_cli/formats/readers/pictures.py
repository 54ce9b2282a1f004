"""What Pillow decodes with little help: JPEG, BMP, GIF, WebP, JPEG 2000, AVIF, HEIC.

Each reader makes its plugin's image itself. `Image.open` would import other plugins, and offer the
file to any that a host program has registered.
"""

import re
from abc import abstractmethod
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np
from PIL import Image

from otsu_cli.core.errors import InputError
from otsu_cli.core.page import Page
from otsu_cli.formats.causes import CUT_OFF
from otsu_cli.formats.document import Document, ReadOptions
from otsu_cli.formats.geometry import CENTIMETRE, INCH, Stated, stated_dpi, stated_in_exif, upright
from otsu_cli.formats.guard import check_size
from otsu_cli.formats.pixels import gathered
from otsu_cli.formats.readers.pillow_private import component_names, decoded_greys, open_jpeg

_JFIF_UNITS = {1: INCH, 2: CENTIMETRE}
_PHOTO_FORMATS = {"JPEG", "MPO", "HEIF", "AVIF", "WEBP"}
_HEIF_BRANDS = {b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1"}
# The header's length, the picture's size, one plane, and the bits of a pixel.
_DIB_HEADER = re.compile(
    rb"(?s)(\x0c\0{3}.{4}|[\x28\x34\x38\x40\x6c\x7c]\0{3}.{8})\x01\0[\x01\x04\x08\x10\x18\x20]\0"
)
_CODESTREAM = b"\xff\x4f\xff\x51"


def page_of(image: Image.Image, options: ReadOptions) -> Page:
    """The current frame of an image."""
    return upright(gathered(image.height, [image], options), stated_in(image))


def stated_in(image: Image.Image) -> Stated:
    """Ask after decoding: a PNG may state things behind its pixels."""
    info = image.info
    exif = info.get("exif") or b""
    if not exif and (profile := info.get("Raw profile type exif")):  # ImageMagick's, in a PNG
        with suppress(ValueError):
            exif = bytes.fromhex("".join(profile.split("\n")[3:]))
    stated = stated_in_exif(exif if isinstance(exif, bytes) else b"")
    if unit := _JFIF_UNITS.get(info.get("jfif_unit", 0)):
        dpi = stated_dpi(info["jfif_density"], unit)
    elif exif and (image.format in ("JPEG", "MPO") or "jfif" in info):
        dpi = None  # Pillow's comes from EXIF's first value alone, or is made up.
    else:
        dpi = stated_dpi(info.get("dpi") or ())
    may_be_photo = stated.may_be_photo or image.format in _PHOTO_FORMATS
    return stated._replace(
        dpi=dpi or stated.dpi, may_be_photo=may_be_photo, profile=info.get("icc_profile")
    )


class Picture(Document):
    """An image, or an animation whose frames are its pages."""

    _image: Image.Image | None = None

    @abstractmethod
    def _identify(self, stream: BinaryIO) -> Image.Image: ...

    def _fresh(self) -> Image.Image:
        self._stream.seek(0)
        return self._identify(self._stream)

    def _open(self) -> int:
        self._image = self._fresh()
        self._first_size = self._image.size
        return getattr(self._image, "n_frames", 1)

    def _size(self, index: int) -> tuple[int, int]:
        return self._first_size

    def _read(self, index: int) -> Page:
        # Not kept after a failure, which leaves a decoder in no known state.
        image, self._image = self._image, None
        if image is None or image.tell() > index:
            image = self._fresh()
        image.seek(index)
        check_size(*image.size, self._options.max_pixels)
        stored, stated = self._decode(image), stated_in(image)
        if index + 1 < self.page_count:
            self._image = image  # The next frame is drawn over this one.
        del image
        return upright(stored, stated)

    def _decode(self, image: Image.Image) -> Page:
        return gathered(image.height, [image], self._options)

    def close(self) -> None:
        self._image = None
        super().close()


class Jpeg(Picture):
    def _decode(self, image: Image.Image) -> Page:
        return Page(decoded_greys(image)) if image.mode == "L" else super()._decode(image)

    def _identify(self, stream: BinaryIO) -> Image.Image:
        try:
            image = open_jpeg(stream)
        except SyntaxError as error:
            if "-bit layers" in str(error):
                raise InputError("JPEG files of more than 8 bits are not supported") from error
            raise
        if self._options.gray == "luma":  # It is one of the channels that most files store.
            if not self._options.colour:
                image.draft("L", None)
            elif not _stores_rgb(image):
                image.draft("YCbCr", None)
        return image


def _stores_rgb(jpeg: Image.Image) -> bool:
    """As libjpeg decides it, which refuses to turn RGB into YCbCr."""
    if "jfif" in jpeg.info:
        return False
    if "adobe_transform" in jpeg.info:
        return not jpeg.info["adobe_transform"]
    return component_names(jpeg) == b"RGB"


class Bmp(Picture):
    def _identify(self, stream: BinaryIO) -> Image.Image:
        from PIL.BmpImagePlugin import BmpImageFile

        return BmpImageFile(stream)


class Dib(Picture):
    """A BMP without its file header, as the clipboard holds it."""

    def _identify(self, stream: BinaryIO) -> Image.Image:
        from PIL.BmpImagePlugin import DibImageFile

        return DibImageFile(stream)


class Gif(Picture):
    def _identify(self, stream: BinaryIO) -> Image.Image:
        from PIL.GifImagePlugin import GifImageFile

        strict: Any = _EndIsAnError(stream)
        return GifImageFile(strict)


class _EndIsAnError:
    """A GIF ends with a mark. Pillow takes the end of the file for it, and so drops frames."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.seek, self.tell = stream.seek, stream.tell

    def read(self, size: int = -1) -> bytes:
        if not (data := self._stream.read(size)) and size:
            raise InputError(CUT_OFF)
        return data


class WebP(Picture):
    def _identify(self, stream: BinaryIO) -> Image.Image:
        from PIL.WebPImagePlugin import WebPImageFile

        return WebPImageFile(stream)


class Jpeg2000(Picture):
    def _identify(self, stream: BinaryIO) -> Image.Image:
        from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile

        return Jpeg2KImageFile(stream)

    def _decode(self, image: Image.Image) -> Page:
        page = super()._decode(image)
        if image.mode == "I;16":
            # Pillow shifts 12-bit greys up to fill 16 bits. The SIZ segment has the true depth.
            self._stream.seek(0)
            size_segment = self._stream.read(1 << 20).partition(_CODESTREAM)[2]
            if len(size_segment) > 38 and 8 < (bits := size_segment[38] + 1) < 16:
                np.right_shift(page.grey, 16 - bits, out=page.grey)
        return page


class Avif(Picture):
    def _identify(self, stream: BinaryIO) -> Image.Image:
        from PIL import AvifImagePlugin

        if not AvifImagePlugin.SUPPORTED:
            raise InputError("this build of Pillow cannot read AVIF")
        return AvifImagePlugin.AvifImageFile(stream)


class Heif(Picture):
    def _identify(self, stream: BinaryIO) -> Image.Image:
        try:
            from pi_heif.as_plugin import HeifImageFile
        except ImportError as error:
            raise InputError("HEIC needs the extra otsu-cli[heic]: pip install pi-heif") from error
        image: Image.Image = HeifImageFile(stream)
        return image


def reader_for(head: bytes) -> type[Document] | None:
    """The reader for a file that starts so, if it is one of these formats."""
    if head.startswith(b"\xff\xd8\xff"):
        return Jpeg
    if head.startswith(b"BM") and head[15:18] == bytes(3):
        return Bmp
    if _DIB_HEADER.match(head):
        return Dib
    if head.startswith((b"GIF87a", b"GIF89a")):
        return Gif
    if head.startswith(b"RIFF") and head[8:12] == b"WEBP":
        return WebP
    if head.startswith((_CODESTREAM, b"\0\0\0\x0cjP  ")):
        return Jpeg2000
    if head[4:8] == b"ftyp":
        brands = {head[at : at + 4] for at in range(8, int.from_bytes(head[2:4]), 4)}
        if brands & {b"avif", b"avis"}:
            return Avif
        if brands & _HEIF_BRANDS:
            return Heif
    return None
