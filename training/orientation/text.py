"""Blocks of real text in many scripts, from the translations that Debian's packages install."""

import gettext
import re
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from otsu_cli.core.arrays import ByteArray
from training.pages.dice import Dice
from training.pages.materials import Materials

SIZE = 32
"""Lines are set once at this size, and then scaled, since setting them is slow."""
LENGTH, BASELINE = 1000, 42
LINES_PER_ODDS = 60
LATIN = {"en_GB": 20.0, "de": 5, "fr": 5, "es": 3, "it": 2, "pl": 1, "cs": 1, "tr": 1, "vi": 1}
ALPHABETS = LATIN | {"ru": 8, "uk": 1, "bg": 1, "el": 5}
IDEOGRAPHS = {"zh_CN": 7.0, "zh_TW": 3, "ja": 4, "ko": 4}
LANGUAGES = ALPHABETS | IDEOGRAPHS | {"ar": 4, "fa": 1.5, "he": 4, "hi": 3, "th": 3, "bn": 1.5}
LANGUAGES |= dict.fromkeys(["ta", "te", "kn", "ml", "gu", "pa", "ka", "hy", "am"], 0.8)
LANGUAGES |= dict.fromkeys(["or", "si", "km", "my"], 0.5)
"""The odds of each language."""
STYLES = {"plain": 6.0, "jumbled": 3, "capitals": 2, "figures": 1.3}
"""Jumbled words may have more descenders than ascenders, so only their letters' shapes tell."""
ALIKE = dict.fromkeys(LATIN, "latin") | {"uk": "ru", "bg": "ru", "zh_TW": "zh_CN", "fa": "ar"}
SCRIPTS = [
    *dict.fromkeys(ALIKE.get(language, language) for language in LANGUAGES),
    *("capitals", "figures", "hand", "real"),
]
"""The kinds of writing that the network tells apart."""
KINDS = {"print": 5.0, "machine": 2, "hand": 3}
PITCHES = {(0.9, 1.1): 1.0, (1.1, 1.6): 6, (1.6, 4.0): 3}
"""From line to line, in font sizes, with the odds."""


def text_block(dice: Dice, materials: Materials, side: int) -> tuple[ByteArray, str]:
    """The ink of a square of lines, or of columns where they are usual, and its script."""
    language = dice.weighted(LANGUAGES)
    kind = dice.weighted(KINDS) if language in ALPHABETS else "print"
    fonts = _fonts(language, tuple(materials.fonts[kind]) if language in ALPHABETS else ())
    upright = language in IDEOGRAPHS and dice.chance(0.2)
    style = dice.weighted(STYLES) if language in ALPHABETS else "columns" if upright else "plain"
    script = ALIKE.get(language, language)
    if style in SCRIPTS or kind == "hand":
        script = style if style in SCRIPTS else kind
    count = round(
        LINES_PER_ODDS
        * LANGUAGES[language]
        / len(fonts)
        / (3 if style in ("plain", "jumbled") else 9)
    )
    font, pitch = dice.pick(fonts), int(SIZE * dice.between(*dice.weighted(PITCHES)))
    block, ragged = np.zeros((side + 4 * SIZE, side), np.uint8), dice.pick([0, 0.2, 1])
    # Underlined letters are much like Devanagari upside down.
    underlined, drop = dice.weighted({0: 8, 0.4: 1, 1: 1}), BASELINE + dice.whole(0, 7)
    repeated = [dice.whole(0, count)] if style == "jumbled" else None
    for top in range(dice.whole(0, SIZE), side + 2 * SIZE, pitch):
        length = dice.whole(SIZE, side) if dice.chance(ragged) else side
        left = dice.whole(0, side - length)
        place = block[top : top + 2 * SIZE, left : left + length]
        line = _line(language, font, style, dice.pick(repeated or range(count + 1)))
        np.maximum(place, dice.cut(line, place.shape), out=place)
        if dice.chance(underlined):
            place[drop : drop + 2] = 255
    block = block[SIZE : SIZE + side]
    return np.ascontiguousarray(block.T if upright else block), script


@cache
def _line(language: str, font: str, style: str, number: int) -> ByteArray:
    dice, words = Dice(number, *f"{font}{style}".encode()), _words(language)
    start, figures = dice.whole(0, len(words) - 30), 0.7 if style == "figures" else 0.04
    line = words[start : start + 22]
    if style == "jumbled":
        letters = sorted(set(filter(str.islower, "".join(line))))
        few = [dice.pick(letters) for _ in range(dice.whole(4, 9))]
        line = ["".join(dice.pick(few) for _ in word) for word in line]
    if language in ALPHABETS | IDEOGRAPHS:  # The fonts of other scripts may lack figures.
        line = [_figure(dice) if dice.chance(figures) else word for word in line]
    text = ("" if language[:2] in ("zh", "ja") else " ").join(line)[:90]
    text = text.upper() if style == "capitals" else text
    face = ImageFont.truetype(font, SIZE)
    if style == "columns":
        image = Image.new("L", (2 * SIZE, LENGTH))
        ImageDraw.Draw(image).text((SIZE, 0), text[:40], 255, face, "mt", direction="ttb")
        return np.asarray(image).T
    image = Image.new("L", (LENGTH, 2 * SIZE))
    ImageDraw.Draw(image).text((0, BASELINE), text, 255, face, "ls")
    ink = np.asarray(image.crop((0, 0, (image.getbbox() or (0, 0, LENGTH))[2], 2 * SIZE)))
    return np.tile(ink, (1, 1 + LENGTH // 2 // ink.shape[1]))  # `cut` would mirror a short one.


def _figure(dice: Dice) -> str:
    number, day = dice.scale(1, 90_000), f"{dice.whole(1, 31):02}"
    forms = [f"{number:.2f}", f"${number:,.2f}", f"{number:.0f}", f"({number:.0f})", f"{day}%"]
    forms.append(dice.pick("*=-.#_") * dice.whole(3, 14))
    return dice.pick([*forms, f"{day}/{dice.whole(1, 12)}/{dice.whole(1900, 2040)}", f"1{day}:"])


@cache
def _words(language: str) -> list[str]:
    """The running text of a language's catalogues, without what programs fill in."""
    messages: list[str] = []
    for path in sorted(Path("/usr/share/locale", language).rglob("*.mo")):
        with path.open("rb") as file:
            try:
                catalogue = vars(gettext.GNUTranslations(file))["_catalog"]
            except (ValueError, IndexError):  # Some have a header that Python cannot read.
                continue
        messages += (text for key, text in catalogue.items() if key)
    code = r"\S*[%_<>=/\\{}\[\]|]\S*|--\S*" if language in LATIN else r"[!-+\-/-~]+"
    code = code if language in ALPHABETS else "[!-~]+"
    words = re.sub(code, " ", " ".join(dict.fromkeys(messages))).split()
    if len(words) < 100:
        raise FileNotFoundError(f"found no text in /usr/share/locale/{language}")
    return [word for word in words if len(word) > 1 or word.isalpha()]


@cache
def _fonts(language: str, preferred: tuple[str, ...]) -> list[str]:
    """The fonts that have all of a language's letters; of those, the preferred if there are any."""
    tag = "en" if language == "en_GB" else language.replace("_", "-").lower()
    listed = subprocess.check_output(["fc-list", "-f", "%{file}\n", f":lang={tag}"], text=True)
    fonts = {name for name in listed.split("\n") if name.endswith((".ttf", ".otf", ".ttc"))}
    return sorted(fonts.intersection(preferred) or fonts)
