"""A font for invisible text, for one plane of Unicode. All its letters have one empty glyph."""

import struct
from collections.abc import Callable
from functools import cache

EM, WIDTH, ASCENT, DESCENT = 1000, 500, 800, -200

_BOX = 0, DESCENT, WIDTH, ASCENT
_CHECKSUM_MAGIC = 0xB1B0AFBA


def add_font(
    add: Callable[[bytes], int], stream: Callable[[bytes, bytes], bytes], plane: int
) -> int:
    """`add` numbers an object, and `stream` makes one of data and entries. Gives the font's."""
    program = add(stream(_truetype(), b"/Length1 %d" % len(_truetype())))
    descriptor = add(
        b"<</Type/FontDescriptor/FontName/OtsuInvisible/Flags 5/FontBBox[%d %d %d %d]" % _BOX
        + b"/ItalicAngle 0/Ascent %d/Descent %d/CapHeight %d/StemV 80/FontFile2 %d 0 R>>"
        % (ASCENT, DESCENT, ASCENT, program)
    )
    glyphs = add(
        b"<</Type/Font/Subtype/CIDFontType2/BaseFont/OtsuInvisible/DW %d/FontDescriptor %d 0 R"
        b"/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>/CIDToGIDMap %d 0 R>>"
        % (WIDTH, descriptor, add(stream(b"\0\1" * 0x10000, b"")))
    )
    return add(
        b"<</Type/Font/Subtype/Type0/BaseFont/OtsuInvisible/Encoding/Identity-H"
        b"/DescendantFonts[%d 0 R]/ToUnicode %d 0 R>>"
        % (glyphs, add(stream(_to_unicode(plane), b"")))
    )


@cache
def _to_unicode(plane: int) -> bytes:
    """A code is a place in the plane. A range may vary only its last byte, and a block has 100."""
    firsts = (chr(plane << 16 | high << 8).encode("utf-16-be", "replace") for high in range(256))
    ranges = [
        b"<%02X00><%02XFF><%b>\n" % (high, high, first.hex().upper().encode())
        for high, first in enumerate(firsts)
    ]
    blocks = (ranges[start : start + 64] for start in range(0, 256, 64))
    return (
        b"/CIDInit/ProcSet findresource begin 12 dict begin begincmap\n"
        b"/CIDSystemInfo<</Registry(Adobe)/Ordering(UCS)/Supplement 0>>def\n"
        b"/CMapName/Adobe-Identity-UCS def/CMapType 2 def\n"
        b"1 begincodespacerange <0000><FFFF> endcodespacerange\n"
        + b"".join(b"64 beginbfrange\n%bendbfrange\n" % b"".join(block) for block in blocks)
        + b"endcmap CMapName currentdict/CMap defineresource pop end end"
    )


@cache
def _truetype() -> bytes:
    """The tables that a PDF needs. The glyph is its box's diagonal, so viewers can select it."""
    diagonal = struct.pack(">5h2H2B4h", 1, *_BOX, 1, 0, 1, 1, 0, WIDTH, DESCENT, EM)
    head = struct.pack(">4I2H16x4h5h", 1 << 16, 1 << 16, 0, 0x5F0F3CF5, 3, EM, *_BOX, 0, 8, 2, 0, 0)
    tables = {
        b"glyf": diagonal,
        b"head": head,
        b"hhea": struct.pack(">I8h14xH", 1 << 16, ASCENT, DESCENT, 0, WIDTH, 0, 0, WIDTH, 1, 2),
        b"hmtx": struct.pack(">4H", WIDTH, 0, WIDTH, 0),
        b"loca": struct.pack(">3H", 0, 0, len(diagonal) // 2),
        b"maxp": struct.pack(">I6H16x", 1 << 16, 2, 2, 1, 0, 0, 1),
    }
    directory, body = struct.pack(">I4H", 1 << 16, len(tables), 64, 2, 32), b""
    start = len(directory) + 16 * len(tables)
    for tag, table in tables.items():
        padded = table + bytes(-len(table) % 4)
        directory += struct.pack(">4s3I", tag, _sum(padded), start + len(body), len(table))
        body += padded
    adjustment = ((_CHECKSUM_MAGIC - _sum(directory + body)) % 2**32).to_bytes(4)
    return directory + body.replace(head, head[:8] + adjustment + head[12:])


def _sum(data: bytes) -> int:
    return int(sum(struct.unpack(f">{len(data) // 4}I", data))) % (1 << 32)
