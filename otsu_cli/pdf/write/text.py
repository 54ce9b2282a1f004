"""The instructions that lay a page's words over it, unseen."""

import math
import re
from collections.abc import Iterator, Sequence
from unicodedata import bidirectional

from otsu_cli.formats.encoded import Word
from otsu_cli.pdf.write.font import EM, WIDTH

FONT = b"/Words"

_STEEPEST = 0.3
_SAFE_DRIFT, _MOST_DRIFT = 0.4, 1.5
"""In line heights. A line that drifts more stays as it is, or its ends would leave their words."""
_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]"
)
"""Thai, Lao, Burmese, Khmer, Chinese and Japanese put no spaces between their words."""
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
            codes = _visual_order(word.text).encode("utf-16-be", "replace")
            stretch = 100 * length / (size * WIDTH / EM * len(codes) / 2)
            shown = (codes + b"\0 " * space).hex().encode()
            steps.append(
                b"%b %.2f Tf %.2f Tz %.4f %.4f %.4f %.4f %.2f %.2f Tm <%b> Tj"
                % (FONT, size, stretch, cos, sin, -sin, cos, x, y, shown)
            )
    return b"\n".join([*steps, b"ET"])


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
        is_joined = following and all(map(_UNSPACED.match, (word.text[-1], following.text[0])))
        if following and is_joined and math.dist(word.end, following.start) < word.height:
            yield word._replace(end=following.start), False  # A viewer takes a gap for a space.
        else:
            yield word, following is not None


def _is_right_to_left(text: str) -> bool:
    return any(bidirectional(letter) in ("R", "AL") for letter in text)


def _visual_order(text: str) -> str:
    """A PDF holds letters as they stand on the page, and viewers turn them back."""
    if not _is_right_to_left(text):
        return text
    return _LEFT_TO_RIGHT.sub(lambda run: run[0][::-1], text[::-1])
