"""What a part of a page can hold. To teach the network a new kind, add it to `BLOCKS`."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.imaging.regions import Regions
from training.pages import figures, forms
from training.pages.canvas import (
    DOT_AREA,
    INK,
    LIGHT,
    LINE,
    LUMA,
    PICTURE,
    Canvas,
    ink_contrasts,
    outline_of,
    paled,
)
from training.pages.dice import Dice, blurred, dilated, step
from training.pages.materials import Materials
from training.pages.pictures import flat_colours, photograph, shaded_bodies, with_sky
from training.pages.writing import crowded_lines, lone_signs, prices, writing


@dataclass(frozen=True)
class Style:
    """How a block is written."""

    dice: Dice
    materials: Materials
    size: float
    """Of the font, in pixels."""
    contrasts: FloatArray
    """Of the ink, in red, green and blue."""

    def words(self, sheet: Canvas) -> FloatArray:
        return writing(self.dice, self.materials, sheet.shape, self.size)

    def write(self, sheet: Canvas, cover: FloatArray, share: float = 1) -> None:
        sheet.write(self.dice, cover, self.contrasts * share, self.size)


def text(sheet: Canvas, style: Style) -> None:
    style.write(sheet, style.words(sheet))


def two_inks(sheet: Canvas, style: Style) -> None:
    """Lines that turn pale and soft partway, where they are most like show-through."""
    dice, size, words = style.dice, style.size, style.words(sheet)
    rows = dice.pick([1, 1, sheet.shape[0]])
    pale = dice.noise((rows, sheet.shape[1]), size * dice.scale(2, 12)) > 0
    share = max(dice.between(0.3, 0.65), min(0.2 / float(style.contrasts.max()), 1))
    soft = blurred(words, max(min(size * dice.between(0.01, 0.05), 3), 0.3))
    sheet.darken(np.where(pale, soft * share, words), style.contrasts)
    sheet.label(INK, outline_of(words))


def out_of_focus(sheet: Canvas, style: Style) -> None:
    """Book print so soft that the bar of an e, and the gap in an i, are only just there."""
    dice, size = style.dice, float(np.clip(style.size, 16, 56))
    words = writing(dice, style.materials, sheet.shape, size, {"serif": 3, "print": 1})
    soft = blurred(words, size * dice.between(0.025, 0.06))
    sheet.darken((soft * dice.between(1, 1.35)).clip(0, 1), style.contrasts)
    sheet.label(INK, outline_of(words))


def soft_side(sheet: Canvas, style: Style) -> None:
    """A page's edge, or one of its columns, which shake, focus and glare have made soft or pale."""
    dice, size = style.dice, float(np.clip(style.size, 12, 52))
    words = writing(dice, style.materials, sheet.shape, size, {"serif": 3, "print": 2, "hand": 1})
    distance = dice.slope(sheet.shape)
    if dice.chance(0.35):
        words = words * (np.abs(distance) > size * dice.between(0.3, 1))
    side = np.maximum(step(distance, dice.pick([2, dice.scale(30, 300)])), dice.chance(0.15))
    shake = [1, 1 + 2 * round(size * dice.between(0.03, 0.1))][:: dice.pick([1, -1, -1])]
    shaken = cv2.blur(words, shake) if dice.chance(0.6) else words
    soft = blurred(shaken, size * dice.scale(0.015, 0.06))
    share = max(dice.scale(0.22, 1), min(0.17 / float(style.contrasts.max()), 1))
    sheet.darken(words + side * (soft * share - words), style.contrasts)
    sheet.label(INK, outline_of(words))


def carbon_copy(sheet: Canvas, style: Style) -> None:
    """Typewriting that spreads and clogs where the keys struck hard, and is grainy elsewhere."""
    dice, size = style.dice, float(np.clip(style.size, 18, 52))
    words = writing(dice, style.materials, sheet.shape, size, {"machine": 1})
    force = np.exp(dice.noise(sheet.shape, size * dice.between(0.5, 1)) * dice.between(0.1, 0.4))
    grain = 1 + dice.noise(sheet.shape, dice.scale(1, size / 12)) * dice.between(0.05, 0.3)
    carbon = blurred(words, size * dice.between(0.015, 0.06)) * force * grain * dice.scale(1.2, 3.5)
    sheet.darken(1 - np.exp(-carbon.clip(0)), style.contrasts)
    sheet.label(INK, outline_of(words))


def small_print(sheet: Canvas, style: Style) -> None:
    """A few small lines among bold writing, which blur has left as pale as show-through."""
    if style.size > 28:  # The camera's blur goes by the page's size, and would wipe it out.
        text(sheet, style)
        return
    dice, size = style.dice, style.dice.between(10, 18)
    place = _somewhere(sheet, dice, size * dice.between(1.6, 7), size * dice.scale(6, 40))
    words = writing(dice, style.materials, place.shape, size, {"print": 3, "serif": 1})
    share = min(1, max(dice.between(0.55, 1), 0.35 / float(style.contrasts.max())))
    place.darken(blurred(words, size * dice.between(0.05, 0.09)) * share, style.contrasts)
    place.label(INK, outline_of(words))
    cover = writing(dice, style.materials, sheet.shape, size * dice.between(1.8, 4))
    style.write(sheet, cover * (dilated(sheet.truth[INK], int(size) | 1) < 0.1))


def crowded(sheet: Canvas, style: Style) -> None:
    """So dense that it is much like a dot screen."""
    size = int(np.clip(style.size * 0.7, 11, 22))
    style.write(sheet, crowded_lines(style.dice, style.materials, sheet.shape, size))


def pale_dots(sheet: Canvas, style: Style) -> None:
    """Figures whose points took less ink, so that only their place tells them from dust."""
    dice, size = style.dice, int(np.clip(style.size, 16, 48))
    words = prices(dice, style.materials, sheet.shape, size)
    marks = Regions.of(words > 0.1)
    is_dot = marks.areas < 1.5 * DOT_AREA * size**2
    share = min(1, max(dice.between(0.18, 0.5), 0.14 / float(style.contrasts.max())))
    sheet.darken(paled(words, marks, np.where(is_dot, share, 1)), style.contrasts)
    sheet.label(INK, outline_of(words))


def few_words(sheet: Canvas, style: Style) -> None:
    """A page number or a note, alone on the paper."""
    dice, size = style.dice, style.size
    text(_somewhere(sheet, dice, size * 1.6, size * dice.scale(1, 8)), style)


def quantities(sheet: Canvas, style: Style) -> None:
    """A table's single figures, which only their shape tells from dust."""
    dice, size = style.dice, float(np.clip(style.size, 11, 44))
    share = min(1, max(dice.between(0.35, 1.3), 0.2 / float(style.contrasts.max())))
    signs = lone_signs(dice, style.materials, sheet.shape, size)
    sheet.write(dice, signs, style.contrasts * share, size)
    sheet.care[INK][dilated(signs, 3) > 0.3] = 2


def table(sheet: Canvas, style: Style) -> None:
    """Words between rules, which may be far paler than they are, and perhaps tick boxes."""
    dice, size = style.dice, style.size
    rules, solid = forms.rules(dice, sheet.shape, size)
    contrast = float(style.contrasts.max())
    pale = max(contrast * dice.scale(0.12, 0.7), min(contrast, 0.1))
    contrasts = (
        ink_contrasts(dice, pale) if dice.chance(0.25) else style.contrasts * pale / contrast
    )
    if dice.chance(0.35):
        contrasts = style.contrasts
    elif dice.chance(0.4):
        rules = np.maximum(rules, forms.tick_boxes(dice, sheet.shape, size))
    sheet.darken(rules, contrasts)
    sheet.label(INK, outline_of(rules))
    sheet.label_lines(solid)
    if contrasts.max() < 0.4 * contrast:  # Close up these are like ruling; the whole page decides.
        sheet.care[INK][dilated(solid, 3) > 0.3] = 0.3
    words = style.words(sheet) * (dice.noise(sheet.shape, 90) > -0.3)
    if dice.chance(0.8):  # Leave out the letters that a rule would cross.
        count, letters = cv2.connectedComponents((words > 0.1).astype(np.uint8))
        words *= (np.bincount(letters[dilated(rules, 3) > 0.3], minlength=count) == 0)[letters]
    style.write(sheet, words)


def leaders(sheet: Canvas, style: Style) -> None:
    style.write(sheet, forms.with_leaders(style.dice, style.words(sheet), style.size))
    sheet.care[LINE] = 0


def thermal(sheet: Canvas, style: Style) -> None:
    """A till's print, which fades to one side, with streaks where the head is worn."""
    dice, size = style.dice, max(style.size, 12)
    words = writing(dice, style.materials, sheet.shape, size, {"machine": 3, "print": 1})
    least = min(1, max(dice.between(0.15, 0.4), 0.13 / float(style.contrasts.max())))
    fade = step(dice.slope(sheet.shape), dice.scale(30, 400))
    streaks = dice.noise((1, sheet.shape[1]), dice.scale(1, 20)).clip(0, 2) * dice.between(0, 0.4)
    cover = words * (fade * (1 - streaks)).clip(least, 1)
    if dice.chance(0.5):  # Some of its dots fail, or all but fail.
        worn = dice.noise(dice.pick([sheet.shape, (1, sheet.shape[1])]), dice.scale(1, size / 9))
        cover *= 1 - step(worn - dice.between(0.6, 1.6), 0.8) * dice.between(0.6, 0.95)
    sheet.darken(cover, style.contrasts)
    sheet.label(INK, outline_of(words))


def dot_matrix(sheet: Canvas, style: Style) -> None:
    """Print from needles, whose rows of dots are read as whole strokes."""
    dice, size = style.dice, float(np.clip(style.size, 16, 48))
    words = writing(dice, style.materials, sheet.shape, size, {"machine": 3, "print": 1})
    pitch, (height, width) = max(2.6, size * dice.between(0.09, 0.14)), sheet.shape
    rows, columns = (figures.stripes(n, pitch, pitch * 0.45, 0) for n in (height, width))
    gaps = np.maximum(rows[:, None], columns * dice.pick([0, 0, 0.5, 1]))
    ribbon = (0.85 + dice.noise(sheet.shape, pitch) * dice.between(0, 0.2)).clip(0.3, 1)
    dots = blurred(words * ribbon * (1 - gaps * dice.between(0.7, 1)), dice.between(0.2, 0.7))
    sheet.darken((dots * 1.3).clip(0, 1), np.maximum(style.contrasts, 0.2))
    sheet.label(INK, outline_of(words))


def music(sheet: Canvas, style: Style) -> None:
    staves, notes = figures.music(style.dice, sheet.shape, style.size)
    sheet.write(
        style.dice, staves, np.maximum(style.contrasts * style.dice.between(0.45, 1), 0.3), 9
    )
    sheet.label_lines(staves)
    style.write(sheet, notes)


def line_art(sheet: Canvas, style: Style) -> None:
    odds = {figures.scribbles: 4.0, figures.solids: 3, figures.barcode: 2, figures.hatching: 1}
    style.write(sheet, style.dice.weighted(odds)(style.dice, sheet.shape, style.size))
    sheet.care[LINE] = 0


def shapes(sheet: Canvas, style: Style) -> None:
    """Filled shapes or a heavy frame, in the ink of the words beside them, however pale."""
    dice = style.dice
    cover = figures.solids(dice, sheet.shape, style.size)
    if dice.chance(0.4):
        cover = 1 - _inset(sheet, dice.whole(2, 3 + style.size * 0.7))
    words = style.words(sheet) * (dilated(cover, int(style.size) | 1) < 0.1)
    style.write(sheet, np.maximum(cover, words))
    sheet.care[LINE] = 0


def tinted(sheet: Canvas, style: Style) -> None:
    """Dark writing on a tint, or on tinted rows."""
    dice, cover = style.dice, np.ones(sheet.shape, np.float32)
    contrasts = ink_contrasts(dice, dice.between(0.06, 0.75))
    contrasts *= min(1, 0.58 / float(LUMA @ contrasts + 0.01))
    if dice.chance(0.3):
        pitch = max(style.size, 6) * dice.between(2.4, 5)
        cover *= figures.stripes(len(cover), pitch, pitch / 2, dice.between(0, pitch))[:, None]
    sheet.darken(cover, contrasts)
    if dice.chance(0.3):
        tone = ink_contrasts(dice, dice.between(0.1, 0.3))
        sheet.darken((dice.slope(sheet.shape) > 0).astype(np.float32), tone)
    words = style.words(sheet) * _inset(sheet, dice.whole(0, style.size))
    if dice.chance(0.4):  # The columns of a table, with bare tint between them.
        words = words * (dice.noise((1, sheet.shape[1]), style.size * 6) > 0)
    sheet.write(dice, words, np.maximum(style.contrasts, dice.between(0.4, 0.95)), style.size)


def screened(sheet: Canvas, style: Style) -> None:
    """Writing on a dot screen, which may reach far beyond it."""
    dice, size = style.dice, max(style.size, 16)
    dots = figures.dot_screen(dice, sheet.shape, size) * _inset(sheet, dice.pick([0, 0, 20]))
    sheet.darken(dots, style.contrasts * dice.between(0.4, 1))
    words = writing(dice, style.materials, sheet.shape, size)
    if dice.chance(0.5):
        words = words * (dice.slope(sheet.shape) > 0)
    sheet.write(dice, words, np.maximum(style.contrasts, dice.between(0.4, 0.95)), size)
    sheet.stress(dots, 2)


def reversed_panel(sheet: Canvas, style: Style) -> None:
    """Light letters on a dark or mid-tone panel, or on a bar one line high."""
    dice = style.dice
    cover: FloatArray = style.words(sheet) * _inset(sheet, dice.whole(2, 2 + style.size / 3))
    if is_bar := dice.chance(0.5):
        sheet, cover = _one_line(sheet, cover, style)
    background = 1 - ink_contrasts(dice, dice.between(0.4, 0.98))
    background *= min(1, 0.68 / float(LUMA @ background))
    lightest = dice.colour(0.6, 1.05) if dice.chance(0.25) else np.ones(3, np.float32)
    letters = np.maximum(background + (lightest - background) * dice.pick([1, 1, 1, 0.6, 0.35]), 0)
    letters += max(0, 0.16 - float(LUMA @ (letters - background)))
    if dice.chance(0.25):
        cover = np.maximum(cover, forms.rules(dice, sheet.shape, style.size * 1.5)[0])
    shading = 1 + dice.slope(sheet.shape) * dice.pick([0, 0, 0.001])
    for plane, dark, light in zip(sheet.rgb, background, letters, strict=True):
        plane *= dark * shading * (1 - cover) + light * cover
    if dice.chance(0.35):  # In the frame of a table.
        frame = 1 - _inset(sheet, dice.whole(1, 1 + style.size / 14))
        sheet.darken(frame, np.full(3, 0.95))
        cover = cover * (1 - frame)
    if dice.chance(0.2):  # Some of the words are darker than the panel.
        dark = cover * (dice.noise((1, sheet.shape[1]), 1, style.size * 8) > 0.3)
        sheet.paint(dilated(dark, 3), background)
        sheet.darken(dark, np.full(3, dice.between(0.4, 0.9)))
        cover = cover - dark
    sheet.truth[LIGHT] = outline_of(cover)
    sheet.truth[INK] = 1 - sheet.truth[LIGHT]
    sheet.care[LIGHT] = 1 + 1.5 * sheet.truth[LIGHT]  # They are rare, and lead to the whole panel.
    if LUMA @ background > 0.3:  # Far from its letters, such a panel could as well be a tint.
        sheet.care[INK] *= dilated(cover, 121 if is_bar else 41) > 0.3


def _one_line(sheet: Canvas, words: FloatArray, style: Style) -> tuple[Canvas, FloatArray]:
    """A bar that just holds a line of the words, as over a table, with text below it."""
    dice, size = style.dice, style.size
    written = np.flatnonzero(words.max(axis=1) > 0.3)
    lines = np.split(written, np.flatnonzero(np.diff(written) > 1) + 1)
    if not (line := lines[len(lines) // 3]).size:
        return sheet, words
    room = int(1 + size * dice.scale(0.05, 0.8))
    rows = slice(max(line[0] - room, 0), line[-1] + 1 + room)
    cover = np.zeros_like(words)
    cover[line] = words[line] * (dice.noise((1, words.shape[1]), 1, size * 5) > dice.pick([0, -3]))
    if len(words) - rows.stop > 16 and dice.chance(0.6):
        dice.pick([text, table])(sheet.part(slice(rows.stop, None), slice(None)), style)
    return sheet.part(rows, slice(None)), cover[rows]


def redacted(sheet: Canvas, style: Style) -> None:
    """Bars over the text, in print or in felt pen, through which it may still show."""
    dice = style.dice
    sheet.write(dice, style.words(sheet), np.maximum(style.contrasts, 0.7), style.size)
    for _ in range(dice.whole(1, 3)):
        bar = _somewhere(sheet, dice, style.size * dice.between(1, 1.6), dice.scale(50, 700))
        streaks = 1 - dice.noise(bar.shape, 4, 20).clip(0, 2) * dice.between(0, 0.04)
        bar.darken(streaks, np.full(3, dice.between(0.74, 0.97)))
        bar.truth[INK] = 1


def picture(sheet: Canvas, style: Style) -> None:
    """A photograph or a shaded drawing, perhaps with writing over it."""
    dice, (height, width) = style.dice, sheet.shape
    if min(height, width) < 24:
        return
    if dice.chance(0.3):
        rgb, cover = dice.pick([shaded_bodies, flat_colours])(dice, sheet.shape)
    else:
        rgb, cover = photograph(dice, style.materials, sheet.shape), _inset(sheet, 0)
        rgb = with_sky(dice, rgb) if dice.chance(0.3) else rgb
        if dice.chance(0.3):  # Taken at night, or printed too dark.
            rgb = rgb ** dice.between(1, 1.8) * dice.between(0.25, 0.7) + dice.between(0.02, 0.12)
    if cover.all() and dice.chance(0.25):
        down, across = np.ogrid[-1 : 1 : height * 1j, -1 : 1 : width * 1j]
        ragged = dice.clouds(sheet.shape, 40) * dice.pick([0, 0.15])
        cover = (down**2 + across**2 + ragged < 0.95).astype(np.float32)
    sheet.rgb *= 1 + blurred(cover, 0.6) * (rgb - 1)
    sheet.truth[PICTURE] = cover
    sheet.truth[INK] = cover * (np.tensordot(LUMA, rgb, 1) < 0.4)
    sheet.care[INK] *= 1 - 0.95 * cover
    sheet.care[LIGHT] *= 1 - 0.5 * cover
    if style.size > 9 and dice.chance(0.3):
        _caption(_somewhere(sheet, dice, style.size * dice.between(2, 5), width * 0.8), style)


def backdrop(sheet: Canvas, style: Style) -> None:
    """Dark writing over a pale photograph, as on a letterhead."""
    dice, size = style.dice, max(style.size, 9)
    if min(sheet.shape) < 24:
        return
    contrasts = 1 - photograph(dice, style.materials, sheet.shape)
    if dice.chance(0.5):
        contrasts = np.tensordot(LUMA, contrasts, 1)
    contrasts = contrasts * dice.between(0.2, 0.5)
    sheet.rgb *= 1 - contrasts
    words = writing(dice, style.materials, sheet.shape, size) * (dice.slope(sheet.shape) > 0)
    sheet.write(dice, words, ink_contrasts(dice, dice.between(0.7, 0.97)), size)
    if contrasts.std() > 0.07:  # Or it could as well be a stain.
        sheet.truth[PICTURE] = dilated(sheet.truth[INK], 9) < 0.5


def _caption(sheet: Canvas, style: Style) -> None:
    words, dark = style.words(sheet), sheet.grey.mean() > 0.5
    letters = outline_of(words)
    sheet.paint(words, style.dice.colour(0, 0.15) if dark else style.dice.colour(0.9, 1))
    near = dilated(letters, 5) > 0.5
    sheet.truth[INK][near] = (letters if dark else 1 - letters)[near]
    sheet.truth[LIGHT] = 0 if dark else letters
    sheet.care[:PICTURE, near] = 0.7
    sheet.truth[PICTURE][dilated(letters, 9) > 0.5] = 0


def empty(sheet: Canvas, style: Style) -> None:
    """Bare paper."""


def _somewhere(sheet: Canvas, dice: Dice, height: float, width: float) -> Canvas:
    top, left = dice.whole(0, sheet.shape[0] - height), dice.whole(0, sheet.shape[1] - width)
    top, left = max(top, 0), max(left, 0)
    return sheet.part(slice(top, top + int(height) + 1), slice(left, left + int(width) + 1))


def _inset(sheet: Canvas, margin: int) -> FloatArray:
    inner = np.zeros(sheet.shape, np.float32)
    cv2.rectangle(inner, (margin, margin), [n - 1 - margin for n in sheet.shape[::-1]], (1,), -1)
    return inner


Block = Callable[[Canvas, Style], None]
BLOCKS: dict[Block, float] = {
    text: 38,
    out_of_focus: 10,
    soft_side: 22,
    carbon_copy: 10,
    small_print: 10,
    crowded: 6,
    two_inks: 9,
    few_words: 5,
    quantities: 14,
    pale_dots: 6,
    table: 13,
    leaders: 5,
    thermal: 9,
    dot_matrix: 6,
    music: 3,
    line_art: 8,
    shapes: 7,
    tinted: 9,
    screened: 7,
    reversed_panel: 15,
    redacted: 2,
    picture: 9,
    backdrop: 2,
    empty: 4,
}
"""Each kind, and its odds."""
