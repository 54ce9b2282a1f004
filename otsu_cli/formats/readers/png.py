"""PNG, still or animated."""

from functools import cached_property
from typing import BinaryIO

from PIL import Image
from PIL.PngImagePlugin import PngImageFile

from otsu_cli.core.page import Page
from otsu_cli.formats.geometry import upright
from otsu_cli.formats.pixels import gathered
from otsu_cli.formats.readers.pictures import Picture, stated_in
from otsu_cli.formats.readers.pillow_private import undecoded_file
from otsu_cli.formats.readers.png_chunks import Header
from otsu_cli.formats.readers.png_frames import Animation
from otsu_cli.formats.readers.png_still import Still, is_deep, is_stretched


def bytes_if_misread(image: Image.Image) -> bytes | None:
    """The file behind a caller's image, if Pillow has yet to decode it and would lose something."""
    if not (file := undecoded_file(image)):
        return None
    position = file.tell()
    try:
        header = Header.of(file)
        file.seek(0)
        return file.read() if is_deep(header) or is_stretched(header) or image.tell() else None
    finally:
        file.seek(position)


class Png(Picture):
    def _identify(self, stream: BinaryIO) -> Image.Image:
        return PngImageFile(stream)

    @cached_property
    def _animation(self) -> Animation:
        return Animation(self._stream)

    def _read(self, index: int) -> Page:
        if self.page_count == 1:
            return super()._read(index)
        samples = self._animation.samples(index)
        return upright(gathered(len(samples), [samples], self._options), stated_in(self._fresh()))

    def _decode(self, image: Image.Image) -> Page:
        assert isinstance(image, PngImageFile)
        still = Still(self._stream)
        still.decode(image)
        parts = still.deep_samples(image) if is_deep(still.header) else [image]
        return gathered(image.height, parts, self._options)
