"""PNG, with its checksums checked and all 16 bits of its colours."""

from typing import BinaryIO

import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngImageFile

from otsu_cli.arrays import Array
from otsu_cli.formats.grey import grey_of_samples, map_image, strips
from otsu_cli.formats.readers.pictures import Picture, raw_mode
from otsu_cli.page import Page


class Png(Picture):
    _is_verified = False

    def _identify(self, stream: BinaryIO) -> Image.Image:
        return PngImageFile(stream)

    def _read(self, index: int) -> Page:
        if not self._is_verified:  # Decoding skips the checksums of the pixels.
            self._fresh().verify()
            self._is_verified = True
        return super()._read(index)

    def _decode(self, image: Image.Image) -> Array:
        stored, gray = raw_mode(image), self._options.gray
        if self.page_count > 1 or stored not in ("LA;16B", "RGB;16B", "RGBA;16B"):
            return super()._decode(image)
        if stored == "LA;16B":
            _unpack_as(image, "RGBA")  # The four bytes of a pixel, as they are.
            return map_image(image, lambda x: grey_of_samples(np.asarray(x).view(">u2"), gray))

        # Pillow keeps a sample's high byte. Told that the order is the other, it keeps the low.
        low = map_image(_unpack_as(self._fresh(), f"{image.mode};16L"))
        grey = np.empty(low.shape[:2], np.uint16)
        for rows in strips(image.height, image.width):
            high = np.asarray(image.crop((0, rows.start, image.width, rows.stop)), np.uint16)
            samples = high << 8 | low[rows]
            if key := image.info.get("transparency"):
                samples[(samples == key).all(axis=2)] = 65535
            grey[rows] = grey_of_samples(samples, gray)
        return grey


def _unpack_as(image: Image.Image, mode: str) -> Image.Image:
    assert isinstance(image, PngImageFile)
    image.tile = [tile._replace(args=mode) for tile in image.tile]
    return image
