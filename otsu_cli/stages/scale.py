"""`--scale`: the page is enlarged, so that small print keeps its shape in one bit."""

from dataclasses import replace

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array
from otsu_cli.core.page import Page
from otsu_cli.formats.guard import too_large
from otsu_cli.imaging.greys import Greys
from otsu_cli.stages.resampling import resampled


def enlarge(page: Page, greys: Greys, factor: float, max_pixels: int) -> Page:
    """The page with `factor` times the pixels each way, and the same size on paper."""
    old_height, old_width = page.grey.shape
    width, height = round(old_width * factor), round(old_height * factor)
    if width * height > max_pixels:
        raise too_large(f"the page, enlarged to {width:,} x {height:,} pixels,", max_pixels)

    def bicubic(plane: Array) -> Array:
        image = Image.fromarray(np.ascontiguousarray(plane))
        return np.array(image.resize((width, height), Image.Resampling.BICUBIC))

    dpi = page.dpi and (page.dpi[0] * factor, page.dpi[1] * factor)
    return replace(resampled(page, greys, bicubic, bicubic), dpi=dpi)
