"""Results as files. Compressing a page and writing it are separate, so workers can do the first."""

from collections.abc import Iterable
from itertools import chain
from typing import BinaryIO

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import OutputError, UsageError
from otsu_cli.core.page import Dpi
from otsu_cli.formats.stamp import Stamp
from otsu_cli.formats.writers import FORMATS, writer_for
from otsu_cli.formats.writers.parts import Encoded

__all__ = ["FORMATS", "Encoded", "encode", "write_document"]


def encode(
    pixels: Array,
    format: str,
    dpi: Dpi | None,
    classes: int = 2,
    paper: tuple[float, float] | None = None,
) -> Encoded:
    """Compress a page: True for white, or with more than two classes, their numbers from 0."""
    writer = writer_for(format)
    if classes > 2 and format not in ("png", "tiff"):
        raise UsageError(f"{format} holds only black and white; {classes} classes need png or tiff")
    try:
        if classes > 2:
            pixels = np.linspace(0, 255, classes).round().astype(np.uint8)[pixels]
        data = writer.compress(np.ascontiguousarray(pixels, np.uint8 if classes > 2 else bool))
    except MemoryError as error:
        raise OutputError("there is not enough memory to compress the page") from error
    height, width = pixels.shape
    return Encoded(format, width, height, dpi, data, bits=8 if classes > 2 else 1, paper=paper)


def write_document(stream: BinaryIO, format: str, pages: Iterable[tuple[Encoded, Stamp]]) -> None:
    """Write pages as they come, without seeking, so that the stream may be a pipe."""
    remaining = iter(pages)
    if (first := next(remaining, None)) is None:
        raise OutputError("there are no pages to write")
    stamped = ((page, stamp.line(page.data)) for page, stamp in chain([first], remaining))
    writer_for(format).write(stream, stamped)
