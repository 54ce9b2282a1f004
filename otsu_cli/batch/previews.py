"""The pictures of a page and its result that a report holds, each within its share of bytes."""

import io
import math
from base64 import b64encode
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from otsu_cli.batch.record import Details, Record
from otsu_cli.core.page import Page
from otsu_cli.documents import open_document, write_document
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.formats.source import Source
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.resize import shrink
from otsu_cli.stages.result import Result

INPUT_BYTES, RESULT_BYTES = 54_000, 46_000
"""For a page or a half. In base 64 and with its record, that is under 140 kB."""
MOST_PIXELS = 1_500_000
LONGEST_SIDE = 16_000
QUALITY, SMALL_QUALITY = 30, 75
"""Of JPEG. Print gains more from pixels than from quality, as long as there are more to take."""
GRID_NODES = 13

Preview = dict[str, Any]
"""The picture as `src`, the `size` that it stands for, and for a result perhaps a `grid`."""


class Previews(NamedTuple):
    input: Preview
    result: Preview
    plot: Details | None


KeepPreviews = Callable[[Record, Previews], None]


def input_preview(page: Page, is_split: bool) -> Preview:
    """The halves of a page share one, which can then be twice as large."""
    return _preview(_shown(page), INPUT_BYTES * (1 + is_split), MOST_PIXELS * (1 + is_split))


def result_preview(result: Result, encoded: EncodedPage) -> Preview:
    """Its grid has the places in the input of points at even steps over the result."""
    if result._layers and encoded.layers:  # Only a viewer puts them together.
        write_document(pdf := io.BytesIO(), "pdf", [EncodedPage(encoded.size, encoded.layers)], {})
        with open_document(Source(None, pdf.getvalue()), ReadOptions(colour=True)) as document:
            preview = output_preview(document.read(1))
    else:
        pixels = result.white if result._classes == 2 else np.asarray(result.to_pil())
        preview = _preview(pixels, RESULT_BYTES, MOST_PIXELS)
    transform = result._transform
    nodes = GRID_NODES if transform.steps else 2
    grid = np.dstack(np.meshgrid(*(np.linspace(0, side, nodes) for side in transform.size)))
    places = transform.to_input(grid).round().astype(int).tolist()
    return preview | {"grid": places, "rotation": result.rotation}


def output_preview(page: Page, is_bilevel: bool = False) -> Preview:
    """Of a result that is read from its file. Rendering may have softened its edges."""
    pixels = page.grey > 127 if is_bilevel else _shown(page)
    return _preview(pixels, RESULT_BYTES, MOST_PIXELS)


def _shown(page: Page) -> Any:
    if page.colour is not None:
        return page.colour
    return page.grey if page.grey.dtype == np.uint8 else Greys.of(page.grey).to_uint8()


def _preview(pixels: Any, most_bytes: int, most_pixels: int) -> Preview:
    """Black and white gets four greys, in which thin strokes outlast the reduction."""
    (height, width), is_bilevel = pixels.shape[:2], pixels.dtype == bool
    factor = max(math.sqrt(width * height / most_pixels) - 0.3, max(width, height) / LONGEST_SIDE)
    small = shrink(
        pixels.view(np.uint8) * np.uint8(255) if is_bilevel else pixels, math.ceil(factor)
    )
    image = first = Image.fromarray(small)
    quality = SMALL_QUALITY if width * height < 4 * most_bytes else QUALITY
    while len(data := _png(image) if is_bilevel else _jpeg(image, quality)) > most_bytes:
        share = 0.97 * (most_bytes / len(data)) ** 0.6  # A smaller picture has more in each pixel.
        image = first.resize(
            [max(1, int(it * share)) for it in image.size], Image.Resampling.HAMMING
        )
    kind = "png" if is_bilevel else "jpeg"
    return {"size": [width, height], "src": f"data:image/{kind};base64,{b64encode(data).decode()}"}


def _jpeg(image: Image.Image, quality: int) -> bytes:
    image.save(data := io.BytesIO(), "JPEG", quality=quality, optimize=True)
    return data.getvalue()


def _png(image: Image.Image) -> bytes:
    indexed = image.point([round(grey / 85) for grey in range(256)])
    indexed.putpalette([grey for grey in (0, 85, 170, 255) for _ in "RGB"])
    indexed.save(data := io.BytesIO(), "PNG", bits=2, compress_level=2)
    return data.getvalue()
