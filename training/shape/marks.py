"""Exact marks on the fine grid, as the share of each place that they cover."""

from functools import lru_cache

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from otsu_cli.core.arrays import FloatArray
from otsu_cli.methods.auto.shape import FINER
from training.pages import figures, forms
from training.pages.dice import Dice, blurred, dilated
from training.pages.materials import fonts_for
from training.pages.writing import LETTERS, words_of

SIDE = 96
"""Of an example, in the input's pixels."""
SHAPE = SIDE * FINER, SIDE * FINER
KINDS = {"print": 42.0, "serif": 20, "machine": 18, "hand": 8, "chinese": 5} | {
    script: 1 for script in LETTERS if script != "chinese"
}
CYRILLIC_FONTS = "DejaVu", "Liberation", "Nimbus", "C059", "P052", "cmun", "NotoS"
CYRILLIC = "ооооееееаааииинннтттссррввллккммддппууяыьгзбчйхжшюцщэфКПВСДЖЯ"


def marks(dice: Dice, size: float, kind: str) -> FloatArray:
    """Lines of print of `size` fine pixels, or line art; perhaps slanted, or with rules."""
    if dice.chance(0.08):
        odds = {figures.scribbles: 5.0, figures.solids: 2, figures.barcode: 1, figures.hatching: 1}
        return dice.weighted(odds)(dice, SHAPE, size)
    if dice.chance(0.02):
        return np.maximum(*figures.music(dice, SHAPE, size))
    cover = _lines(dice, size, kind)
    if dice.chance(0.25):  # Another size and font in one part.
        other = _lines(dice, max(size * dice.scale(0.5, 2), 8 * FINER), "print")
        side = dice.slope(SHAPE)
        cover = np.where(side > 0, _whole(other, side > 4), _whole(cover, side < -4))
    if dice.chance(0.05):
        cover = forms.with_leaders(dice, cover, size)
    return cover


def rules(dice: Dice, size: float, words: FloatArray) -> FloatArray:
    """A table's rules, which mostly keep clear of the words."""
    cover = blurred(forms.rules(dice, (SHAPE[0] * 2,) * 2, size * 1.2)[0], 0.3)
    cover = dilated(dice.cut(cover, SHAPE), dice.pick([2, 2, 3]))
    if dice.chance(0.8):
        words[:] = _whole(words, dilated(cover, 5) < 0.3)
    return cover


def _whole(cover: FloatArray, allowed: np.ndarray) -> FloatArray:
    """Without the letters that leave the allowed part."""
    count, letters = cv2.connectedComponents((cover > 0.05).astype(np.uint8))
    return np.asarray(cover * (np.bincount(letters[~allowed], minlength=count) == 0)[letters])


def _lines(dice: Dice, size: float, kind: str) -> FloatArray:
    path, narrow = dice.pick(fonts_for(kind)), dice.pick([1, 1, dice.between(0.7, 1.15)])
    # Set larger and reduced, so that no stem is snapped to the grid.
    factor = dice.between(1.3, 1.9) if size < 60 else dice.between(1, 1.2)
    image = Image.new("L", (int(SHAPE[1] * factor / narrow), int(SHAPE[0] * factor)))
    font, pen = _font(path, round(size * factor)), ImageDraw.Draw(image)
    pitch = font.size * dice.pick([dice.between(1, 1.35), dice.between(1.1, 1.6), dice.scale(1, 4)])
    has_cyrillic = kind not in LETTERS and any(name in path for name in CYRILLIC_FONTS)
    is_cyrillic = has_cyrillic and dice.chance(0.25)
    length = int(2.6 * image.width / font.size) + 3
    for top in np.arange(dice.between(0, pitch), image.height + pitch, pitch):
        text = _text(dice, kind, is_cyrillic, length)[: dice.pick([length] * 4 + [length // 2, 3])]
        left = dice.pick([-font.size * dice.between(0, 1)] * 3 + [dice.between(0, image.width)])
        pen.text((left, top), text, 255, font, "ls")
    cover = np.asarray(image, np.float32) / 255
    if dice.chance(0.25):  # Bolder or lighter than any of the fonts.
        soft = blurred(cover, font.size / 45)
        cover = np.maximum((soft - dice.between(0.2, 0.5)) * 3 + 0.5, 0).clip(0, 1) * (soft > 0.05)
    return np.asarray(cv2.resize(cover, SHAPE, interpolation=cv2.INTER_AREA), np.float32)


def _text(dice: Dice, kind: str, is_cyrillic: bool, length: int) -> str:
    """Much of it is random, so that the network cannot guess a letter from its neighbours."""
    if is_cyrillic:
        return "".join(dice.pick(CYRILLIC + " " * 9 + ",.") for _ in range(length))
    if kind not in LETTERS and dice.chance(0.3):
        return "".join(dice.pick("0123456789" * 3 + ".....,,:    -/%$()#@&") for _ in range(length))
    return words_of(dice, kind, length // 3 + 1)


@lru_cache(512)
def _font(path: str, size: int) -> ImageFont.FreeTypeFont:
    is_joined = any(script in path for script in ("Arabic", "Devanagari"))
    layout = None if is_joined else ImageFont.Layout.BASIC
    return ImageFont.truetype(path, size, layout_engine=layout)
