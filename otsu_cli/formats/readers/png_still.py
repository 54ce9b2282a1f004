"""One PNG picture, whole and with all 16 bits of its colours."""

from collections.abc import Iterator
from typing import IO

import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngImageFile

from otsu_cli.core.arrays import Array
from otsu_cli.formats.readers.pillow_private import unpacked_as
from otsu_cli.formats.readers.png_chunks import Header, check_rows, checked_chunks
from otsu_cli.imaging.rows import image_strips, stacked, strips

_GREY = 0
_STRETCH = {2: 85, 4: 17}


def is_deep(header: Header) -> bool:
    """Whether Pillow would drop the low byte of each sample."""
    return header.bits == 16 and header.channels > 1


def is_stretched(header: Header) -> bool:
    """Whether Pillow stretches the greys to 8 bits, but not the one that is transparent."""
    return header.colour_type == _GREY and header.bits in _STRETCH


class Still:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self.header = Header.of(stream)
        self._pixels = [chunk for chunk in checked_chunks(stream) if chunk.name == b"IDAT"]

    def decode(self, image: PngImageFile) -> None:
        """Decode an image that was opened on the stream; of deep samples, the high bytes."""
        header, key = self.header, image.info.get("transparency")
        if is_deep(header) and header.channels == 2:
            unpacked_as(image, "RGBA")  # The four bytes of a pixel, as they are.
        last_row = image.crop((0, image.height - 1, image.width, image.height))
        # Inflating it all again is slow, and a row that was never reached holds only zeros.
        if header.is_interlaced or not np.asarray(last_row).any():
            check_rows(header, (x for chunk in self._pixels for x in chunk.blocks(self._stream)))
        if is_stretched(header) and key is not None and key < 1 << header.bits:
            image.info["transparency"] = key * _STRETCH[header.bits]

    def deep_samples(self, high: Image.Image) -> Iterator[Array]:
        """Strips of all 16 bits, given the decoded image. A transparent colour becomes alpha."""
        if self.header.channels == 2:
            yield from (np.asarray(strip).view(">u2") for strip in image_strips(high))
            return
        # Told that the order of the bytes is the other, Pillow keeps the low ones.
        self._stream.seek(0)
        lows = image_strips(unpacked_as(PngImageFile(self._stream), f"{high.mode};16L"))
        low = stacked(high.height, map(np.asarray, lows))
        for rows, strip in zip(strips(*low.shape[:2]), image_strips(high), strict=True):
            samples = np.asarray(strip, np.uint16) << 8 | low[rows]
            yield with_alpha(samples, key) if (key := high.info.get("transparency")) else samples


def with_alpha(samples: Array, key: object) -> Array:
    """16-bit greys or RGB, opaque but for the colour `key`."""
    samples = np.atleast_3d(samples)
    return np.dstack([samples, np.any(samples != key, axis=2) * np.uint16(65535)])
