"""The chunks of a PNG, and the checks that Pillow does not make when it decodes."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

SIGNATURE = b"\x89PNG\r\n\x1a\n"

_BLOCK = 1 << 18
_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
_HEADER = struct.Struct(">IIBB2x?")
# The first column and row of each pass of an interlaced picture, and its steps across and down.
_PASSES = (
    *((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4)),
    *((0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)),
)


class Header(NamedTuple):
    width: int
    height: int
    bits: int
    colour_type: int
    is_interlaced: bool

    @classmethod
    def of(cls, stream: IO[bytes]) -> "Header":
        stream.seek(len(SIGNATURE) + 4)
        if stream.read(4) != b"IHDR":
            raise OSError("it does not start with its header")
        return cls(*_HEADER.unpack(stream.read(_HEADER.size)))

    @property
    def channels(self) -> int:
        return _CHANNELS[self.colour_type]

    @property
    def data_size(self) -> int:
        """How many bytes the pixels inflate to."""
        size = 0
        for left, top, across, down in _PASSES if self.is_interlaced else [(0, 0, 1, 1)]:
            if columns := len(range(left, self.width, across)):
                row = 1 + -(-columns * self.channels * self.bits // 8)
                size += row * len(range(top, self.height, down))
        return size

    def chunk(self) -> bytes:
        return packed(b"IHDR", _HEADER.pack(*self))


class Chunk(NamedTuple):
    name: bytes
    offset: int
    size: int

    def blocks(self, stream: IO[bytes]) -> Iterator[bytes]:
        stream.seek(self.offset)
        for done in range(0, self.size, _BLOCK):
            yield _read(stream, min(_BLOCK, self.size - done))

    def data(self, stream: IO[bytes]) -> bytes:
        return b"".join(self.blocks(stream))


def packed(name: bytes, data: bytes) -> bytes:
    return len(data).to_bytes(4) + name + data + zlib.crc32(data, zlib.crc32(name)).to_bytes(4)


def checked_chunks(stream: IO[bytes]) -> Iterator[Chunk]:
    """All chunks before the last, each with a right checksum."""
    offset = len(SIGNATURE)
    while True:
        stream.seek(offset)
        size, name = struct.unpack(">I4s", _read(stream, 8))
        if name == b"IEND":
            return
        if name == b"IHDR" and offset > len(SIGNATURE):
            raise OSError("it has two headers")
        chunk, checksum = Chunk(name, offset + 8, size), zlib.crc32(name)
        for block in chunk.blocks(stream):
            checksum = zlib.crc32(block, checksum)
        if _read(stream, 4) != checksum.to_bytes(4):
            raise OSError("a checksum is wrong")
        yield chunk
        offset += size + 12


def check_rows(header: Header, compressed: Iterable[bytes]) -> None:
    """Fail if the stream ends before the last row. Pillow would leave the others black."""
    inflater, wanted = zlib.decompressobj(), header.data_size
    for block in compressed:
        while not inflater.eof and (rows := inflater.decompress(block, min(wanted, _BLOCK))):
            if not (wanted := wanted - len(rows)):
                return
            block = inflater.unconsumed_tail
    raise OSError("part of the page is missing")


def _read(stream: IO[bytes], size: int) -> bytes:
    if len(data := stream.read(size)) < size:
        raise EOFError
    return data
