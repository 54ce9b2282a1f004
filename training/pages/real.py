"""A part of a real page, at another size, in another light, or with more on it."""

import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.imaging.background import paper_grey
from training.pages import blocks, camera, wear
from training.pages.canvas import DESK, INK, LIGHT, LINE, MARK, SIDE, Canvas, ink_contrasts
from training.pages.desk import desk
from training.pages.dice import Dice, blurred, dilated, resized
from training.pages.example import Example
from training.pages.materials import Materials, RealPage

SIZE = 36
"""About the size of a font whose strokes are like those of the real pages."""


def real_page(dice: Dice, materials: Materials, far: bool = False) -> Example:
    """With `far`, it is as small as pictures are looked for on."""
    odds = {number: each.odds for number, each in enumerate(materials.pages)}
    page = materials.pages[dice.weighted(odds)]
    factor = dice.scale(0.15, 0.5) if far else dice.pick([1, dice.scale(0.45, 1.5)])
    sheet = _part_of(page, dice, factor)
    contrast, size = _ink_contrast(page), SIZE * factor
    if far:
        sheet.care[[INK, LIGHT, MARK]] *= 0.1

    if dice.chance(0.25):
        paper = np.percentile(sheet.rgb[:, ::8, ::8], 80, axis=(1, 2), keepdims=True)
        fade = dice.scale(min(1, 0.06 / contrast), 1)
        sheet.rgb += (paper.astype(np.float32) - sheet.rgb) * (1 - fade)
        contrast *= fade
        grain = dice.noise(sheet.shape, dice.pick([1, 1.5, 2.5]))  # The paper's does not fade.
        sheet.rgb *= 1 + grain * min(contrast * dice.between(0.05, 0.33), 0.03)
    if dice.chance(0.4):
        back = _real_writing(dice.pick([page, page, dice.pick(materials.pages)]), dice, factor)
        wear.show_through(sheet, dice, back, np.full(3, contrast * 1.3, np.float32), size * 0.7)
    if dice.chance(0.15):  # Or the network would learn that old paper has only one ink.
        ink = ink_contrasts(dice, dice.between(max(0.25, contrast * 0.6), 0.95))
        blocks.few_words(sheet, blocks.Style(dice, materials, dice.scale(18, 70), ink))
    if dice.chance(0.15):
        wear.stains(sheet, dice, contrast)
    if dice.chance(0.12):
        wear.mould(sheet, dice, contrast)
    if dice.chance(0.14):
        wear.coarse_surface(sheet, dice, materials, contrast)
    if not far and dice.chance(0.03):
        wear.holes(sheet, dice, size)
    if dice.chance(0.1):
        wear.ruling(sheet, dice, size, contrast)
    if dice.chance(0.25):
        camera.bend(sheet, dice)
    if dice.chance(0.12):
        desk(sheet, dice, materials)
    if dice.chance(0.2):
        camera.light(sheet, dice, contrast)
    if dice.chance(0.25):
        sheet.rgb *= dice.colour(0.75, 1.1)[:, None, None]
    if dice.chance(0.35):
        rgb = camera.photographed(sheet, dice, size * 0.45, contrast * 0.6)
    else:
        rgb = (np.moveaxis(sheet.rgb, 0, 2) * 255 + 0.5).clip(0, 255).astype(np.uint8, order="C")
    return Example.of(dice, sheet, rgb, size * dice.scale(1, 3), contrast)


def _part_of(page: RealPage, dice: Dice, factor: float) -> Canvas:
    side = int(SIDE / factor) + (2 if factor != 1 else 0)
    place = dice.whole(0, 1 << 30)
    parts = (Dice(place).cut(each, (side, side), mirror=False) for each in page[:2])
    rgb, ink = (resized(each, factor)[:SIDE, :SIDE] for each in parts)
    sheet = Canvas.of(np.moveaxis(rgb, 2, 0).astype(np.float32, order="C") / 255)
    sheet.truth[INK] = ink / np.float32(255 if factor > 0.8 else 240)
    sheet.care[[LINE, DESK]] = 0.1  # The lines and margins of these pages have no truth.
    # Nor has their show-through, so only the writing and the bare paper teach what a mark is.
    grey = np.ascontiguousarray(rgb[..., 1])
    is_dark = paper_grey(grey, 21, 1) * (1 - 0.25 * _ink_contrast(page)) > blurred(grey, 1)
    sheet.care[MARK] = ~is_dark | (dilated(sheet.truth[INK], 5) > 0.5)
    return sheet


def _real_writing(page: RealPage, dice: Dice, factor: float) -> FloatArray:
    """A page's strokes, as uneven as they really are."""
    sheet = _part_of(page, dice, factor)
    contrasts = (1 - sheet.rgb[1] / np.percentile(sheet.rgb[1, ::8, ::8], 70)) / _ink_contrast(page)
    return (contrasts.clip(0, 1.1) * dilated(sheet.truth[INK], 3)).astype(np.float32)


def _ink_contrast(page: RealPage) -> float:
    """The contrast of the page's writing, at the centre of its strokes."""
    grey, ink = page.rgb[::5, ::5, 1], page.ink[::5, ::5] > 0
    return max(0.06, 1 - float(np.percentile(grey[ink], 25) / np.median(grey[~ink])))
