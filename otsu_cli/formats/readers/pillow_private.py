"""All that we use of Pillow beyond its public names. A test fails when Pillow changes one."""

from typing import IO, Any

import numpy as np
from PIL import Image, ImageFile, _imaging

from otsu_cli.core.arrays import ByteArray


def core_library() -> str:
    """The compiled library through which Pillow's libtiff is reached."""
    return str(_imaging.__file__)


def undecoded_file(image: Image.Image) -> IO[bytes] | None:
    """The file behind an image whose pixels Pillow has yet to decode."""
    return image.fp if isinstance(image, ImageFile.ImageFile) and image.tile else None


def unpacked_as(png: ImageFile.ImageFile, raw_mode: str) -> Image.Image:
    """Have a PNG's bytes taken for samples of another kind than it states."""
    png.tile = [tile._replace(args=raw_mode) for tile in png.tile]
    return png


def open_jpeg(stream: IO[bytes]) -> Image.Image:
    """A JPEG's first picture. The plugin's factory would take a phone's second for a frame."""
    from PIL.JpegImagePlugin import JpegImageFile

    class WithoutExif(JpegImageFile):
        def _read_dpi_from_exif(self) -> None:
            """Left out: it imports the TIFF plugin, for a value that we do not use."""

    image = WithoutExif(stream)
    image.decodermaxblock = 1 << 20  # After each block, the decoder must wait for Python's lock.
    return image


def decoded_greys(image: Image.Image) -> ByteArray:
    """Decode an image of mode L straight into an array, which saves a copy and half the memory."""
    greys = np.zeros((image.height, image.width), np.uint8)
    image.im = memory = Image.frombuffer("L", image.size, greys).im
    image.load()
    return greys if image.im is memory else np.array(image)


def component_names(jpeg: Any) -> bytes:
    """The byte by which a JPEG calls each of its channels."""
    return bytes(component[0] for component in jpeg.layer)
