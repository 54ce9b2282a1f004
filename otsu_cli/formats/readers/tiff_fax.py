"""Decode fax strips, and refuse those that end early.

libtiff passes them, and leaves their other rows to chance. It says so only in a warning, which
Pillow turns off.
"""

import io
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import BoolArray
from otsu_cli.formats.readers.tiff_layout import GROUP3, GROUP4, Colours, Layout, missing
from otsu_cli.formats.tags import Tag, TaggedFile
from otsu_cli.formats.writers import group4

_END_OF_LINE = b"000000000001"
_END_OF_GROUP4 = _END_OF_LINE * 2
_MOST_ZEROS_AT_END_OF_CODE = 3
_MARK_ROWS = 3


@dataclass(frozen=True)
class Fax:
    layout: Layout
    decode: Callable[[list[bytes], list[int]], Image.Image]
    """Strips, and the rows of each, as one image."""

    def images(self, strips: list[bytes], heights: list[int]) -> list[Image.Image]:
        """One for each strip."""
        if self.layout.compression == GROUP4:
            return self._marked(strips, heights) or list(map(self._unusual, strips, heights))
        images = _cut(self.decode(strips, heights), heights)
        is_whole = self._has_all_lines if self.layout.compression == GROUP3 else self._has_all_runs
        if not all(map(is_whole, strips, images)):
            raise missing()
        return images

    def _has_all_lines(self, strip: bytes, image: Image.Image) -> bool:
        """Group 3. A bad line is no fault: faxes often have one, and the next is sound."""
        bits = _bits(strip)
        unmarked, *lines = bits.split(_END_OF_LINE)
        if unmarked.count(b"1") > bits.count(b"1") / 2:
            return True  # Written without ends of line. libtiff notices if such codes run out.
        skip = self.layout.tags.integer(Tag.GROUP3_OPTIONS) & 1  # A bit that tells how it is coded.
        return sum(b"1" in line[skip:] for line in lines) + (b"1" in unmarked) >= image.height

    def _has_all_runs(self, strip: bytes, image: Image.Image) -> bool:
        """Modified Huffman. There is no shorter way to code the rows than libtiff's."""
        Image.fromarray(self._ink(image)).save(
            file := io.BytesIO(), "TIFF", compression="tiff_ccitt"
        )
        needed = sum(next(TaggedFile(file).directories()).integers(Tag.STRIP_BYTES))
        return len(_without_blank_tail(strip)) >= needed

    def _marked(
        self, strips: list[bytes], heights: list[int], zeros: int = 0
    ) -> list[Image.Image] | None:
        """Group 4, with the codes of a few known rows behind each strip's own.

        They come out in their place only if the strip has all its rows and the decoder has kept in
        step. `zeros` are put before them.
        """
        # Marks differ from strip to strip, as rows left to chance may hold an earlier one.
        marks = [self._mark(zlib.crc32(strips[0]) + turn) for turn in range(min(2, len(strips)))]
        codes = [b"0" * zeros + _bits(group4.compress(~mark).data) for mark in marks]
        marked = [_joined(strip, codes[at % 2]) for at, strip in enumerate(strips)]
        try:
            image = self.decode(marked, [rows + _MARK_ROWS for rows in heights])
        except OSError:
            return None
        pieces = _cut(image, [part for rows in heights for part in (rows, _MARK_ROWS)])
        if all(np.array_equal(self._ink(x), marks[at % 2]) for at, x in enumerate(pieces[1::2])):
            return pieces[::2]
        return None

    def _mark(self, seed: int) -> BoolArray:
        """Rows of ink. The first is full, which is coded without regard to the row above."""
        mark = np.ones((_MARK_ROWS, self.layout.segment_width), bool)
        pattern = [seed >> bit & 1 for bit in range(min(32, mark.shape[1]))]
        mark[1, : len(pattern)], mark[2] = pattern, False
        return mark

    def _unusual(self, strip: bytes, rows: int) -> Image.Image:
        """Group 4 that lacks its end mark or has rows to spare, if it is not damaged."""
        image = self.decode([strip], [rows])
        head, tail = _split(group4.compress(~self._ink(image)).data)
        if strip.startswith(head) and _bits(strip[len(head) :][:8]).startswith(tail):
            return image
        # Other codes than libtiff would choose. Where they end among the padding is not known.
        if any(self._marked([strip], [rows], x) for x in range(_MOST_ZEROS_AT_END_OF_CODE + 1)):
            return image
        raise missing()

    def _ink(self, image: Image.Image) -> BoolArray:
        """What the codes call black."""
        is_set = np.asarray(image).astype(bool)
        return ~is_set if self.layout.colours == Colours.MIN_IS_WHITE else is_set


def _cut(image: Image.Image, heights: list[int]) -> list[Image.Image]:
    edges = pairwise(accumulate(heights, initial=0))
    return [image.crop((0, top, image.width, bottom)) for top, bottom in edges]


def _without_blank_tail(strip: bytes) -> bytes:
    """Up to where a failed copy has left zeros. Only group 3's fill has as many in a row."""
    codes, zeros, _ = strip.partition(bytes(3))
    return codes + zeros[:1]


def _bits(data: bytes) -> bytes:
    """As the digits 0 and 1."""
    return (np.unpackbits(np.frombuffer(data, np.uint8)) + ord("0")).tobytes()


def _split(strip: bytes) -> tuple[bytes, bytes]:
    """Group 4 codes without their end mark and padding: whole bytes, and the last bits."""
    codes = _without_blank_tail(strip)
    return codes[:-7], _bits(codes[-7:]).rstrip(b"0").removesuffix(_END_OF_GROUP4)


def _joined(strip: bytes, bits: bytes) -> bytes:
    head, tail = _split(strip)
    return head + np.packbits(np.frombuffer(tail + bits, np.uint8) == ord("1")).tobytes()
