"""Reads Tesseract's answer: hOCR, with the page's plain text before the end of its body."""

import math
import re
from collections.abc import Iterator
from statistics import fmean
from xml.etree.ElementTree import Element, ParseError, fromstring

from otsu_cli.formats.encoded import Word

LEAST_OF_A_LINE = 30
"""A line that it is less sure of is mostly show-through, a rule or the edge of the next page."""

Lines = tuple[tuple[Word, ...], ...]

_PLAIN_TEXT = re.compile(rb"(?s)(?<=\n  </div>\n).*(?= </body>)")
_SPLIT_SCRIPT = re.compile(
    "[\u0e00-\u11ff\u1780-\u17ff\u2e80-\ud7ff\uf900-\ufaff\uff00-\U0003ffff]"
)
"""Thai, Korean, Chinese and their neighbours, of which hOCR's "words" are mere syllables."""
_UNSPACED = re.compile("[\u3000-\u30ff\u3400-\u9fff\uff00-\uffef\U00020000-\U0003ffff]{2}|[、。].")
"""In Chinese and Japanese, a narrow space is a mistake of the plain text too."""
_LARGEST = 1 << 20


def parse(answer: bytes) -> tuple[Lines, list[float]]:
    """The lines, and the confidence in each of hOCR's words. ValueError if it makes no sense."""
    answer = answer.replace(b"\r\n", b"\n")
    plain = _PLAIN_TEXT.search(answer)
    rest = plain[0].decode(errors="replace") if plain else ""
    lines, confidences = [], []
    try:
        for words, sure in _lines(fromstring(_PLAIN_TEXT.sub(b"", answer, 1))):
            joined, rest = _joined(words, rest)
            lines += [joined] if fmean(sure) >= LEAST_OF_A_LINE else []
            confidences += sure
    except (ParseError, LookupError) as error:
        raise ValueError(error) from error
    return tuple(lines), confidences


def _lines(page: Element) -> Iterator[tuple[list[Word], list[float]]]:
    for line in page.iter():
        elements = line.findall("*[@class='ocrx_word']")
        texts = (("".join(each.itertext()).strip(), each) for each in elements)
        if own := [(text, _numbers(each)) for text, each in texts if text]:
            words = [_word(text, numbers, _numbers(line)) for text, numbers in own]
            yield words, [numbers["x_wconf"][0] for _, numbers in own]


def _joined(words: list[Word], plain: str) -> tuple[tuple[Word, ...], str]:
    """Those words as one between which the plain text has no space; and the rest of that text."""
    joined: list[Word] = []
    for word in words:
        before, found, after = plain.partition(word.text)
        if joined and _is_one_word(joined[-1], word, is_spaced=bool(before or not found)):
            last = joined.pop()  # The syllables' boxes overlap, so the later may end sooner.
            end = max(last.end, word.end, key=lambda end: math.dist(last.start, end))
            word = last._replace(text=last.text + word.text, end=end)
        joined.append(word)
        plain = after if found else plain
    return tuple(joined), plain


def _is_one_word(first: Word, second: Word, is_spaced: bool) -> bool:
    if _UNSPACED.fullmatch(first.text[-1] + second.text[0]):
        reach = math.dist(first.start, first.end) + 1.5 * first.height
        return not is_spaced or math.dist(first.start, second.start) < reach
    return not is_spaced and bool(_SPLIT_SCRIPT.search(first.text + second.text))


def _numbers(element: Element) -> dict[str, list[float]]:
    entries = (each.split() for each in element.attrib["title"].split(";"))
    numbers = {name: [float(value) for value in values] for name, *values in entries}
    if not all(abs(value) < _LARGEST for values in numbers.values() for value in values):
        raise ValueError(numbers)
    return numbers


def _word(text: str, own: dict[str, list[float]], line: dict[str, list[float]]) -> Word:
    x0, y0, x1, y1 = own["bbox"]
    left, top, right, bottom = line["bbox"]
    match line.get("textangle"):
        case [90]:
            return Word(text, (right, y1), (right, y0), right - left)
        case [180]:
            return Word(text, (x1, top), (x0, top), bottom - top)
        case [270]:
            return Word(text, (left, y0), (left, y1), right - left)
    height = min(*line.get("x_size", [bottom - top]), bottom - top)
    slope, offset = line.get("baseline", [0, 0])
    if abs(slope) > 1 or ("baseline" not in line and bottom - top > 2 * (right - left)):
        return Word(text, (x0, y0), (x0, y1), min(height, right - left))  # It runs downwards.
    start, end = ((x, bottom + offset + slope * (x - left)) for x in (x0, x1))
    return Word(text, start, end, height)
