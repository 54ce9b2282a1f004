"""Writing, as the share of each pixel that it covers."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from pydoc_data.topics import topics

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from training.pages.dice import Dice, Shape, blurred, resized
from training.pages.materials import Materials

LATIN: dict[str, float] = {"print": 48, "machine": 20, "hand": 13}
KINDS = LATIN | {"chinese": 9, "arabic": 3, "hebrew": 2, "devanagari": 2, "thai": 1, "tamil": 1}
LETTERS = {
    "chinese": (0x4E00, 0x7FFF),
    "arabic": (0x627, 0x63A),
    "hebrew": (0x5D0, 0x5EA),
    "devanagari": (0x915, 0x939),
    "thai": (0xE01, 0xE2E),
    "tamil": (0xBAE, 0xBB9),
}
WORDS = re.findall(r"[A-Za-z]+[,.:;]?", " ".join(topics.values()))
CASES: list[Callable[[str], str]] = [str, str, str.title, str.upper]
ACCENTS = str.maketrans("aoueAOU", "äöüéÄÖÜ")
SIZE = 48
"""Lines are set once at this size, and then scaled, since setting them is slow."""
PITCHES = {(0.7, 1.0): 5.0, (1.0, 1.5): 67, (1.5, 4.0): 28}
"""From line to line, in font sizes, with the odds."""
LINES = 10
"""How many different lines a font has."""


def writing(
    dice: Dice, materials: Materials, shape: Shape, size: float, kinds: dict[str, float] = KINDS
) -> FloatArray:
    """Lines in a font of about `size` pixels, or real handwriting from a truth."""
    if 16 < size < 70 and dice.chance(0.15):
        return _handwriting(dice, materials, shape, size)
    kind = dice.weighted(kinds)
    font = dice.pick(materials.fonts[kind])
    size = max(size, 1.3 * min(size, 12)) if kind in ("hand", "chinese") else size
    if 9 <= size <= 16 and dice.chance(0.25):
        return _hinted(dice, font, kind, shape, round(size))
    narrow = dice.between(0.65, 1.15) if dice.chance(0.3) else 1
    factor = size / SIZE
    lines = _lines(dice, font, kind, (int(shape[0] / factor) + 2, int(shape[1] / factor / narrow)))
    if kind == "machine" and dice.chance(0.4):
        lines = _coarse(lines, dice.between(2.2, 4))
    if dice.chance(0.25):
        thicken = cv2.dilate if dice.chance(0.85) else cv2.erode
        lines = thicken(lines, np.ones((2, 2) if thicken is cv2.erode else (3, 3), np.uint8))
    how = cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC
    cover = cv2.resize(lines, shape[1::-1], interpolation=how).astype(np.float32) / 255
    if factor > 1.3:
        cover = ((blurred(cover, factor / 3) - 0.45) * factor + 0.5).clip(0, 1)
    return cover


def crowded_lines(dice: Dice, materials: Materials, shape: Shape, size: int) -> FloatArray:
    """Small print whose lines run into each other, from edge to edge."""
    font, pitch = dice.pick(materials.fonts["print"]), round(size * dice.between(0.5, 0.9))
    line = Image.new("L", (2 * shape[1], 2 * size))
    ImageDraw.Draw(line).text((0, size), words_of(dice, "print", 60), 255, _font(font, size), "ls")
    page = np.zeros((shape[0] + 3 * size, shape[1]), np.uint8)
    for top in range(0, shape[0] + size, pitch):
        place = page[top : top + line.height]
        np.maximum(place, dice.cut(np.asarray(line), place.shape, mirror=False), out=place)
    return page[size : size + shape[0]].astype(np.float32) / 255


def prices(dice: Dice, materials: Materials, shape: Shape, size: int) -> FloatArray:
    """Columns of figures with decimal points."""
    font = _font(dice.pick(materials.fonts[dice.pick(["print", "machine"])]), size)
    page, point = Image.new("L", (shape[1], shape[0])), dice.pick([".", ".", ",", " . "])
    pitch, bold = int(size * dice.between(1.3, 3)), int(size > 24 and dice.chance(0.3))
    for top in range(0, shape[0], pitch):
        line = "    ".join(f"{dice.scale(1, 900):.2f}".replace(".", point) for _ in range(4))
        ImageDraw.Draw(page).text((dice.whole(0, size), top), line, 255, font, stroke_width=bold)
    return np.asarray(page, np.float32) / 255


def lone_signs(dice: Dice, materials: Materials, shape: Shape, size: float) -> FloatArray:
    """Single figures and letters that stand far apart."""
    font = _font(dice.pick(materials.fonts[dice.weighted(LATIN)]), round(2 * size))
    page = Image.new("L", (2 * shape[1], 2 * shape[0]))
    down, across = (int(2 * size * dice.between(*apart)) for apart in ((1.5, 5), (3, 9)))
    for top in range(dice.whole(0, size), page.height, down):
        for left in range(dice.whole(0, size), page.width, across):
            sign = dice.pick("0123456789" * 3 + "ABCFLMSXacex$%+?")
            ImageDraw.Draw(page).text((left, top), sign * dice.chance(0.8), 255, font)
    return np.asarray(page.reduce(2), np.float32) / 255


def _lines(dice: Dice, font: str, kind: str, shape: Shape) -> Array:
    height, width = shape[0], max(shape[1], 1)
    if height * width > 2_000_000:  # Tiny print: repeat a part, rather than set all of it.
        part = _lines(dice, font, kind, (min(height, 1400), min(width, 1400)))
        return np.tile(part, (height // len(part) + 1, width // part.shape[1] + 1))[:height, :width]
    page = np.zeros((height + 4 * SIZE, width), np.uint8)
    pitch = int(SIZE * dice.between(*dice.weighted(PITCHES)))
    ragged = dice.pick([0.1, 0.1, 0.5, 1])
    for top in range(dice.whole(SIZE, 2 * SIZE), height + 2 * SIZE, pitch):
        line = _line(font, kind, dice.whole(0, LINES - 1))
        length = dice.whole(min(width, SIZE), width) if dice.chance(ragged) else width
        left = dice.pick([0, 0, width - length])
        place = page[top : top + len(line), left : left + length]
        np.maximum(place, dice.cut(line, place.shape, mirror=False), out=place)
    return page[2 * SIZE : 2 * SIZE + height]


@cache
def _line(font: str, kind: str, number: int) -> ByteArray:
    image = Image.new("L", (1500, SIZE * 3 // 2))
    words = words_of(Dice(number, len(font)), kind, 18)
    ImageDraw.Draw(image).text((0, SIZE * 1.1), words, 255, _font(font, SIZE), anchor="ls")
    return np.asarray(image)


@lru_cache(64)
def _font(path: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size)


def words_of(dice: Dice, kind: str, count: int) -> str:
    if kind in LETTERS:
        gap = "，" if kind == "chinese" else " "
        words = (
            [dice.whole(*LETTERS[kind]) for _ in range(dice.whole(2, 8))] for _ in range(count)
        )
        return gap.join("".join(map(chr, word)) for word in words)
    start, style = dice.whole(0, len(WORDS) - count), dice.pick(CASES)
    figures = dice.pick([0.03, 0.03, 0.4])
    return " ".join(
        _figure(dice)
        if dice.chance(figures)
        else style(word).translate(ACCENTS if dice.chance(0.1) else {})
        for word in WORDS[start : start + count]
    )


def _figure(dice: Dice) -> str:
    number = dice.scale(1, 5000)
    leader = dice.pick(".-_*=") * dice.whole(3, 14)
    return dice.pick([f"{number:.2f}", f"({number:.0f})", f"{number:.0f}/12 -", "i", "1,", leader])


def _hinted(dice: Dice, font: str, kind: str, shape: Shape, size: int) -> FloatArray:
    """Set at its own size, as on a screen."""
    line = Image.new("L", (1500, int(size * dice.between(1.3, 2.2))))
    ImageDraw.Draw(line).text((0, size), words_of(dice, kind, 50), 255, _font(font, size), "ls")
    rows = [dice.cut(np.asarray(line), (line.height, shape[1])) for _ in range(0, shape[0], size)]
    return np.vstack(rows)[: shape[0]].astype(np.float32) / 255


def _coarse(lines: ByteArray, dot: float) -> Array:
    """As a till prints: in square dots."""
    dots = (resized(lines, 1 / dot) > 90) * np.uint8(255)
    return cv2.resize(dots, lines.shape[::-1], interpolation=cv2.INTER_NEAREST)


def _handwriting(dice: Dice, materials: Materials, shape: Shape, size: float) -> FloatArray:
    factor = size / SIZE
    needed = tuple(int(n / factor) + 1 for n in shape)
    part = dice.cut(dice.pick(materials.pages).ink, needed, mirror=False)
    smooth = blurred(part.astype(np.float32) / 255, 0.8)
    smooth = cv2.resize(smooth, shape[1::-1], interpolation=cv2.INTER_LINEAR)
    return ((smooth - 0.45) * 2 * min(factor * 1.3, 1.2) + 0.5).clip(0, 1) * (smooth > 0.15)
