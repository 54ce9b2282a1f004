"""Binary PBM: pages one after the other, each with its stamp in a comment."""

import re
from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.formats.encoded import EncodedPage, Layer
from otsu_cli.formats.stamp import TOOL, Damaged, Foreign, StampLines
from otsu_cli.formats.writers.parts import LONGEST_LINE, read_exactly, size_of

SIGNATURE = b"P4\n# "


def compress(white: Array) -> Layer:
    black = ~np.packbits(white, axis=1)
    black[:, -1] &= 0xFF << (-white.shape[1] % 8) & 0xFF
    return Layer("pbm", size_of(white), black.tobytes())


def write(stream: BinaryIO, pages: Iterable[EncodedPage]) -> None:
    for page in pages:
        stream.write(b"%b%b\n%d %d\n" % (SIGNATURE, page.stamp, *page.size))
        stream.write(page.layers[0].data)


def stamp_lines(stream: BinaryIO) -> StampLines:
    while start := stream.read(len(SIGNATURE)):
        if start != SIGNATURE:
            raise Damaged if SIGNATURE.startswith(start) else Foreign
        stamp = stream.readline(LONGEST_LINE)
        if stamp.endswith(b"\n") and not stamp.startswith(b'{"tool":"%b"' % TOOL.encode()):
            raise Foreign
        yield stamp
        line = stream.readline(32)
        if not (size := re.fullmatch(rb"(\d+) (\d+)\n", line)):
            # An editor may add a comment of its own, or lay the header out in another way.
            raise Damaged if re.fullmatch(rb"(\d+ ?\d*)?", line) else Foreign
        yield read_exactly(stream, -(-int(size[1]) // 8) * int(size[2]))
