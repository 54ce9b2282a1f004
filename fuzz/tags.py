"""Change a TIFF tag by tag. Changes of single bytes seldom lead to another layout that is valid."""

import random
import struct

from otsu_cli.formats.tags import Tag

_VALUES = (*range(10), 12, 16, 24, 32, 64, 255, 4096, 32771, 32773, 65535, 1 << 20, 2**32 - 1)


def with_another_tag(data: bytes, seed: int) -> bytes | None:
    """The file with one entry of its first directory replaced, if it has a usual one."""
    start = int.from_bytes(data[4:8], "little") + 2
    count = int.from_bytes(data[start - 2 : start], "little")
    if not data.startswith(b"II*\0") or not count or start + 12 * count > len(data):
        return None
    dice = random.Random(seed)
    at = start + 12 * dice.randrange(count)
    tag = dice.choice([int.from_bytes(data[at : at + 2], "little"), dice.choice(list(Tag))])
    return data[:at] + struct.pack("<HHII", tag, 4, 1, dice.choice(_VALUES)) + data[at + 12 :]
