"""A page drawn from nothing: paper, blocks, wear, and then the camera."""

from collections.abc import Iterator

import numpy as np

from training.pages import blocks, camera, figures, forms, wear
from training.pages.canvas import INK, LIGHT, LINE, MARK, PICTURE, SIDE, Canvas, ink_contrasts
from training.pages.desk import desk
from training.pages.dice import Dice, dilated, step
from training.pages.example import Example
from training.pages.materials import Materials

SIZES = {(7, 12): 12.0, (12, 24): 37, (24, 52): 38, (52, 110): 10, (110, 260): 3}
"""Ranges of font sizes in pixels, and their odds."""
SHOW_THROUGH = {"written": 0.36, "bare": 0.75, "blank": 0}
FAR_BLOCKS = blocks.BLOCKS | {
    blocks.picture: 50,
    blocks.reversed_panel: 25,
    blocks.tinted: 20,
    blocks.shapes: 15,
    blocks.redacted: 6,
}


def drawn_page(dice: Dice, materials: Materials, far: bool = False) -> Example:
    """A part of a page, or with `far` a whole one as small as pictures are looked for on."""
    size = dice.scale(3, 12) if far else dice.scale(*dice.weighted(SIZES))
    contrast = dice.between(0.6, 0.97) if far or dice.chance(0.68) else dice.scale(0.1, 0.6)
    contrasts = ink_contrasts(dice, contrast)
    palest = (
        contrast if dice.chance(0.55) else min(contrast, max(0.14, contrast * dice.scale(0.2, 0.8)))
    )
    if dice.chance(0.25):
        sheet = wear.real_paper(dice, materials, contrast if far else (contrast + palest) / 2)
    else:
        sheet = wear.plain_paper(dice, palest)

    # A bare part is of a page that has its writing elsewhere; a blank page has none.
    kind = dice.weighted({"written": 85, "bare": 17 * (contrast > 0.3), "blank": 6})
    cuts = dice.pick([2, 3] if far else [0, 1, 1, 2, 2])
    parts = list(_parts(sheet, dice, cuts)) if kind == "written" else []
    smallest = size
    for number, part in enumerate(parts):
        style = blocks.Style(dice, materials, size, contrasts)
        if number and dice.chance(0.6):
            other = float(np.clip(size * dice.scale(0.5, 2.5), min(size, 9), 260))
            ink = ink_contrasts(dice, dice.pick([palest, dice.between(palest, contrast)]))
            style, smallest = blocks.Style(dice, materials, other, ink), min(smallest, other)
        dice.weighted(FAR_BLOCKS if far else blocks.BLOCKS)(part, style)
    if parts and dice.chance(0.15):  # A signature or a stamp over the rest.
        ink = ink_contrasts(dice, dice.between(max(palest, contrast * 0.4), contrast))
        if far or dice.chance(0.55):
            cover = figures.scribbles(dice, sheet.shape, size)
        else:
            cover = forms.stamp(dice, materials, sheet.shape, size)
        sheet.write(dice, cover, ink, size)
        sheet.care[LINE] *= dilated(cover, 5) < 0.3

    has_panel = bool(sheet.truth[[LIGHT, PICTURE]].any())
    elsewhere = dice.between(contrast, 1) if dice.chance(0.25) else contrast * (kind != "blank")
    if not has_panel and contrast > 0.3 and dice.chance(SHOW_THROUGH[kind]):
        back = wear.back_page(dice, materials, size * dice.between(0.85, 1.15))
        if dice.chance(0.3):
            back *= step(dice.slope(sheet.shape), 10)
        strength = min(1, 1.5 * palest / contrast) if parts else 0.6
        wear.show_through(sheet, dice, back, contrasts * strength, size)
    if not has_panel and dice.chance(0.22):
        wear.ruling(sheet, dice, size, min(contrast, 1.8 * palest))
    if not has_panel and palest > 0.4 and size < 60 and dice.chance(0.28):
        wear.highlighter(sheet, dice, size)
    if dice.chance(0.15):
        wear.stains(sheet, dice, palest)
    if not has_panel and size > 14 and dice.chance(0.08):
        wear.mould(sheet, dice, palest)
    if not has_panel and size > 18 and dice.chance(0.07):
        wear.coarse_surface(sheet, dice, materials, palest)
    if not has_panel and dice.chance(0.3):
        wear.dust(sheet, dice, size, contrast)
    if dice.chance(0.1):
        wear.creases(sheet, dice, palest)
    if dice.chance(0.25 if palest > 0.45 and size < 45 else 0.04):
        wear.crumples(sheet, dice, min(1, palest + 0.1))
    if dice.chance(0.5):
        camera.bend(sheet, dice)
    if dice.chance(0.45 if far or not parts else 0.22):
        desk(sheet, dice, materials)
    if dice.chance(0.5 if has_panel else 0.33):
        camera.light(sheet, dice, palest)
    if size < 7:
        sheet.care[[INK, LIGHT, MARK, LINE]] *= 0.1
    rgb = camera.photographed(sheet, dice, smallest, palest)
    return Example.of(dice, sheet, rgb, size, elsewhere * 0.85)


def _parts(sheet: Canvas, dice: Dice, cuts: int) -> Iterator[Canvas]:
    """Cut the sheet in two, so many times over, and leave gaps between the parts."""
    if cuts and max(sheet.shape) > SIDE // 4 and dice.chance(0.9):
        axis = int(dice.chance(0.7 * sheet.shape[1] / sum(sheet.shape)))
        at = int(sheet.shape[axis] * dice.between(0.25, 0.75))
        for half in slice(None, at), slice(at, None):
            place = (slice(None), half) if axis else (half, slice(None))
            yield from _parts(sheet.part(*place), dice, cuts - 1)
    elif min(sheet.shape) >= 16:
        gaps = [int(dice.scale(1, n / 4)) - 1 for n in sheet.shape for _ in range(2)]
        height, width = sheet.shape
        yield sheet.part(slice(gaps[0], height - gaps[1]), slice(gaps[2], width - gaps[3]))
