"""PNG, with its checksums checked and all 16 bits of its colours."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngImageFile

from otsu_cli.arrays import Array
from otsu_cli.formats.grey import image_strips, stacked, strips
from otsu_cli.formats.pixels import gathered
from otsu_cli.formats.readers.pictures import Picture
from otsu_cli.page import Page

_DEEP = ("LA;16B", "RGB;16B", "RGBA;16B")
_STRETCH = {"L;2": 85, "L;4": 17}


def _raw_mode(image: Image.Image) -> str:
    """How the samples are stored, which Pillow knows only until it has decoded them."""
    return next((str(tile.args) for tile in getattr(image, "tile", ())), "")


def bytes_if_misread(image: Image.Image) -> bytes | None:
    """The file behind a caller's image, if Pillow has yet to decode it and would lose something."""
    if not isinstance(image, PngImageFile) or not image.fp or image.is_animated:
        return None
    if _raw_mode(image) not in (*_DEEP, *_STRETCH):
        return None
    image.fp.seek(0)
    return image.fp.read()


class Png(Picture):
    _is_verified = False

    def _identify(self, stream: BinaryIO) -> Image.Image:
        return PngImageFile(stream)

    def _read(self, index: int) -> Page:
        if not self._is_verified:  # Decoding skips the checksums of the pixels.
            self._fresh().verify()
            self._is_verified = True
        return super()._read(index)

    def _decode(self, image: Image.Image) -> Page:
        stored, key = _raw_mode(image), image.info.get("transparency")
        if stored in _STRETCH and key is not None and key * _STRETCH[stored] <= 255:
            # Pillow stretches these greys to 8 bits, but not the transparent one.
            image.info["transparency"] = key * _STRETCH[stored]
        if self.page_count > 1 or stored not in _DEEP:
            return super()._decode(image)
        return gathered(image.height, self._deep_samples(image), self._options)

    def _deep_samples(self, image: Image.Image) -> Iterator[Array]:
        if _raw_mode(image) == "LA;16B":
            _unpack_as(image, "RGBA")  # The four bytes of a pixel, as they are.
            yield from (np.asarray(strip).view(">u2") for strip in image_strips(image))
            return
        # Pillow keeps a sample's high byte. Told that the order is the other, it keeps the low.
        lows = image_strips(_unpack_as(self._fresh(), f"{image.mode};16L"))
        low = stacked(image.height, map(np.asarray, lows))
        for rows, high in zip(strips(*low.shape[:2]), image_strips(image), strict=True):
            samples = np.asarray(high, np.uint16) << 8 | low[rows]
            if key := image.info.get("transparency"):
                samples[(samples == key).all(axis=2)] = 65535
            yield samples


def _unpack_as(image: Image.Image, mode: str) -> Image.Image:
    assert isinstance(image, PngImageFile)
    image.tile = [tile._replace(args=mode) for tile in image.tile]
    return image
