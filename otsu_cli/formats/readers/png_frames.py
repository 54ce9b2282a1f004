"""The frames of an animated PNG.

Pillow cuts them to 8 bits, fails on interlaced ones and blends alpha as if it were a colour. So
each is handed to it as a PNG of its own, and they are laid over each other here.
"""

import io
import struct
from dataclasses import dataclass, field
from itertools import count
from typing import IO

import numpy as np
from PIL.PngImagePlugin import PngImageFile

from otsu_cli.core.arrays import Array
from otsu_cli.formats.readers.png_chunks import SIGNATURE, Chunk, Header, checked_chunks, packed
from otsu_cli.formats.readers.png_still import Still, is_deep, with_alpha
from otsu_cli.imaging.rows import image_strips, stacked, strips

_CLEAR, _RESTORE = 1, 2


@dataclass(frozen=True)
class _Frame:
    width: int
    height: int
    left: int = 0
    top: int = 0
    disposal: int = _CLEAR
    blends: bool = False
    pixels: list[Chunk] = field(default_factory=list)

    def place_on(self, canvas: Array) -> Array:
        return canvas[self.top : self.top + self.height, self.left : self.left + self.width]


class Animation:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._header = Header.of(stream)
        self._colours = b""
        self._frames: list[_Frame] = []
        self._canvas: Array | None = None
        self._drawn = 0
        self._find_frames()

    def _find_frames(self) -> None:
        sequence = count()
        for chunk in checked_chunks(self._stream):
            if chunk.name in (b"fcTL", b"fdAT"):
                if chunk._replace(size=4).data(self._stream) != next(sequence).to_bytes(4):
                    raise OSError("its frames are out of order")
                chunk = Chunk(chunk.name, chunk.offset + 4, chunk.size - 4)
            if chunk.name in (b"PLTE", b"tRNS") and not any(x.pixels for x in self._frames[:1]):
                self._colours += packed(chunk.name, chunk.data(self._stream))
            elif chunk.name == b"fcTL":
                self._frames.append(_Frame(*struct.unpack(">4I4xB?", chunk.data(self._stream))))
            elif chunk.name in (b"IDAT", b"fdAT"):
                if not self._frames:  # A picture for viewers that do not animate.
                    self._frames.append(_Frame(self._header.width, self._header.height))
                self._frames[-1].pixels.append(chunk)

    def samples(self, index: int) -> Array:
        """What shows at a frame, with alpha."""
        # Not kept after a failure, which leaves it in no known state.
        canvas, self._canvas = self._canvas, None
        first = self._drawn if canvas is not None and self._drawn <= index else 0
        if index >= len(self._frames):
            raise EOFError
        for at, frame in enumerate(self._frames[first : index + 1], first):
            samples = self._decode(frame)
            if canvas is None or not at:
                size = self._header.height, self._header.width, samples.shape[2]
                canvas = np.zeros(size, samples.dtype)
            place = frame.place_on(canvas)
            before = place.copy() if frame.disposal == _RESTORE else 0
            for rows in strips(frame.height, frame.width):
                place[rows] = _over(samples[rows], place[rows]) if frame.blends else samples[rows]
            if at == index:
                shown = canvas.copy()
            if frame.disposal in (_CLEAR, _RESTORE):
                place[:] = before
        self._canvas, self._drawn = canvas, index + 1
        return shown

    def _decode(self, frame: _Frame) -> Array:
        header = self._header
        if frame.left + frame.width > header.width or frame.top + frame.height > header.height:
            raise OSError("a frame lies outside the picture")
        header = header._replace(width=frame.width, height=frame.height)
        pixels = packed(b"IDAT", b"".join(chunk.data(self._stream) for chunk in frame.pixels))
        file = io.BytesIO(
            SIGNATURE + header.chunk() + self._colours + pixels + packed(b"IEND", b"")
        )
        image, still = PngImageFile(file), Still(file)
        still.decode(image)
        if header.bits < 16:
            mode = "LA" if image.mode in ("1", "L", "LA") else "RGBA"
            return stacked(frame.height, (np.asarray(x.convert(mode)) for x in image_strips(image)))
        if not is_deep(header):
            return with_alpha(np.asarray(image), image.info.get("transparency"))
        samples = stacked(frame.height, still.deep_samples(image)).astype(np.uint16, copy=False)
        return with_alpha(samples, None) if samples.shape[2] == 3 else samples


def _over(upper: Array, lower: Array) -> Array:
    opaque = np.iinfo(upper.dtype).max
    above = upper[..., -1:] / opaque
    below = lower[..., -1:] / opaque * (1 - above)
    alpha = above + below
    colour = (upper[..., :-1] * above + lower[..., :-1] * below) / np.where(alpha, alpha, 1)
    return np.asarray(np.rint(np.dstack([colour, alpha * opaque])))
