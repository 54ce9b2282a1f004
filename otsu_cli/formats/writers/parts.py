"""What the writers share."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

from otsu_cli.core.arrays import Array
from otsu_cli.core.page import Dpi

TOOL = "otsu"
STAMP_START = b'{"tool":"%b",' % TOOL.encode()
LONGEST_LINE = 1 << 20


@dataclass(frozen=True)
class Encoded:
    """One page, compressed for a format and ready to be written."""

    format: str
    width: int
    height: int
    dpi: Dpi | None
    data: bytes = field(repr=False)
    bits: int = 1
    """For each pixel: 1, or 8 for more than two classes."""
    paper: tuple[float, float] | None = None
    """A PDF page's width and height in points, if not the picture's own; that is centred on it."""


StampedPages = Iterable[tuple[Encoded, bytes]]
"""Pages, each with its stamp's line."""

Survey = Iterator[bytes | None]
"""For each page its stamp's line, as far as it is there, and then its image data.

In the place of that comes None, where a checksum of the whole file has vouched for it.
"""


class Foreign(Exception):
    """Another program has written or changed the file."""


class Damaged(Exception):
    """The file is not as it was written, and no program would have left it so."""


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
