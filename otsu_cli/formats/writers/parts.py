"""What the writers share."""

import zlib
from collections.abc import Iterable
from itertools import islice
from typing import BinaryIO

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import OutputError
from otsu_cli.core.transform import Size
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.formats.stamp import Damaged

LONGEST_LINE = 1 << 20


def size_of(pixels: Array) -> Size:
    return pixels.shape[1], pixels.shape[0]


def bits_of(pixels: Array) -> int:
    """For each pixel: of booleans, of greys or of RGB."""
    return 1 if pixels.dtype == bool else 8 if pixels.ndim == 2 else 24


def only_page(pages: Iterable[EncodedPage], format: str) -> EncodedPage:
    page, *others = islice(pages, 2)
    if others:
        raise OutputError(f"a {format} holds only one page")
    return page


def deflate(rows: Array) -> bytes:
    """Run lengths alone: five times faster than a search for repeats, and about as small."""
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return packer.compress(rows.tobytes()) + packer.flush()


def read_exactly(stream: BinaryIO, size: int) -> bytes:
    """Read in blocks, as a damaged file may claim any size."""
    blocks = []
    while size > 0:
        if not (block := stream.read(min(size, 1 << 24))):
            raise Damaged
        blocks.append(block)
        size -= len(block)
    return b"".join(blocks)
