"""Binary PBM: pages one after the other, each with its stamp in a comment."""

from typing import BinaryIO

import numpy as np

from otsu_cli.arrays import Array
from otsu_cli.formats.writers.parts import (
    LONGEST_LINE,
    Damaged,
    Foreign,
    StampedPages,
    Survey,
    read_exactly,
)

SIGNATURE = b"P4\n# "


def compress(white: Array) -> bytes:
    black = ~np.packbits(white, axis=1)
    black[:, -1] &= 0xFF << (-white.shape[1] % 8) & 0xFF
    return black.tobytes()


def write(stream: BinaryIO, pages: StampedPages) -> None:
    for page, stamp in pages:
        stream.write(b"%b%b\n%d %d\n" % (SIGNATURE, stamp, page.width, page.height))
        stream.write(page.data)


def survey(stream: BinaryIO) -> Survey:
    while start := stream.read(len(SIGNATURE)):
        if start != SIGNATURE:
            raise Damaged if SIGNATURE.startswith(start) else Foreign
        yield stream.readline(LONGEST_LINE)
        width, height = map(int, stream.readline(32).split())
        yield read_exactly(stream, -(-width // 8) * height)
