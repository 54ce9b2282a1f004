"""The instructions that lay a page's words over it, unseen."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from unicodedata import bidirectional, east_asian_width

from otsu_cli.formats.encoded import Word
from otsu_cli.pdf.write.font import EM, WIDTH

_STEEPEST = 0.3
_SAFE_DRIFT, _MOST_DRIFT = 0.4, 1.5
"""In line heights. A line that drifts more stays as it is, or its ends would leave their words."""
_GAP = 0.2
"""In line heights. Poppler joins words that lie closer, and mixes those that overlap."""
_LEFT_TO_RIGHT = re.compile(r"(?:\d|[A-Za-z]|(?<=\d)[.,:/](?=\d))+")
"""Numbers and Latin letters keep their direction inside a right-to-left word."""


def invisible_text(lines: Sequence[Sequence[Word]], height: int) -> bytes:
    """Each word is stretched over its place. Its text is in hexadecimal, so any is harmless."""
    steps = [b"BT 3 Tr"]
    for line in lines:
        for word, space in _as_placed(_levelled(line)):
            (x, y), (x1, y1) = ((u, height - v) for u, v in (word.start, word.end))
            angle, length = math.atan2(y1 - y, x1 - x), max(math.hypot(x1 - x, y1 - y), 0.1)
            cos, sin, size = math.cos(angle), math.sin(angle), max(word.height, 0.1)
            steps.append(b"%.4f %.4f %.4f %.4f %.2f %.2f Tm" % (cos, sin, -sin, cos, x, y))
            text = _visual_order(word.text)
            stretch = 100 * length / (size * WIDTH / EM * sum(map(_width, text)))
            runs = groupby(text + " " * space, lambda letter: (ord(letter) >> 16, _width(letter)))
            for (plane, width), letters in runs:
                codes = b"".join(b"%04x" % (ord(each) & 0xFFFF) for each in letters)
                steps.append(
                    b"%b %.2f Tf %.2f Tz <%b> Tj" % (_name(plane), size, stretch * width, codes)
                )
    return b"\n".join([*steps, b"ET"])


def fonts_in(text: bytes) -> dict[bytes, int]:
    """The names of the fonts that such instructions use, and each one's plane of Unicode."""
    return {_name(plane): plane for plane in range(17) if _name(plane) + b" " in text}


def _name(plane: int) -> bytes:
    return b"/Words%d" % plane if plane else b"/Words"


def _width(letter: str) -> int:
    """A line of Japanese is one word, in which a digit is half as wide as the rest."""
    return 2 if east_asian_width(letter) in ("W", "F") else 1


def _levelled(line: Sequence[Word]) -> Sequence[Word]:
    """Poppler breaks a word whose baseline slopes, and a line whose words drift up or down."""
    if any(abs(it.end[1] - it.start[1]) > _STEEPEST * (it.end[0] - it.start[0]) for it in line):
        return line
    bases = [(word.start[1] + word.end[1]) / 2 for word in line]
    middle, drift, height = (max(bases) + min(bases)) / 2, max(bases) - min(bases), line[0].height
    if _SAFE_DRIFT * height < drift < _MOST_DRIFT * height:
        bases = [middle + (base - middle) * _SAFE_DRIFT * height / drift for base in bases]
    return [
        word._replace(start=(word.start[0], base), end=(word.end[0], base))
        for word, base in zip(line, bases, strict=True)
    ]


def _as_placed(line: Sequence[Word]) -> Iterator[tuple[Word, bool]]:
    """A line's words from left to right, and whether a space follows each."""
    if any(map(_is_right_to_left, (word.text for word in line))):
        line = sorted(line, key=lambda word: word.start[0])
    for word, following in zip(line, [*line[1:], None], strict=True):
        if following and word.start[0] < following.start[0] - _GAP * word.height < word.end[0]:
            word = word._replace(end=(following.start[0] - _GAP * word.height, word.end[1]))
        yield word, following is not None


def _is_right_to_left(text: str) -> bool:
    return any(bidirectional(letter) in ("R", "AL") for letter in text)


def _visual_order(text: str) -> str:
    """A PDF holds letters as they stand on the page, and viewers turn them back."""
    if not _is_right_to_left(text):
        return text
    return _LEFT_TO_RIGHT.sub(lambda run: run[0][::-1], text[::-1])
