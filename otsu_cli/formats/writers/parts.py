"""What the writers share."""

import zlib
from typing import BinaryIO

from otsu_cli.core.arrays import Array
from otsu_cli.core.transform import Size
from otsu_cli.formats.stamp import Damaged

LONGEST_LINE = 1 << 20


def size_of(pixels: Array) -> Size:
    return pixels.shape[1], pixels.shape[0]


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
