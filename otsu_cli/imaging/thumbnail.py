"""A small copy of a page."""

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import ByteArray


def thumbnail(page: ByteArray, width: int, height: int | None = None) -> ByteArray:
    """The page averaged down until it fits, keeping its shape; a small page stays as it is."""
    image = Image.fromarray(page)
    image.thumbnail((width, height or width), Image.Resampling.BOX)
    return np.asarray(image)
