"""CCITT group 4 compression, for TIFF and PDF."""

import io

import numpy as np
from PIL import Image, TiffImagePlugin

from otsu_cli.core.arrays import Array
from otsu_cli.formats.encoded import Layer
from otsu_cli.formats.tags import Tag, TaggedFile


def compress(white: Array) -> Layer:
    """The page as one strip in which 0 is white."""
    height, width = white.shape
    # Inverted here, as Pillow's own min-is-white option works pixel by pixel in Python.
    image = Image.frombytes(
        "1", (width, height), np.packbits(white, axis=1).tobytes(), "raw", "1;I"
    )
    saved = io.BytesIO()
    format = TiffImagePlugin.TiffImageFile.format
    image.save(saved, format, compression="group4", tiffinfo={Tag.ROWS_PER_STRIP: height})
    tags = next(TaggedFile(saved).directories())
    data = tags.file.read(tags.integer(Tag.STRIP_OFFSETS), tags.integer(Tag.STRIP_BYTES))
    return Layer("group4", (width, height), data)
