"""What lies around the sheet."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from training.pages.canvas import DESK, LUMA, SIDE, Canvas, ink_contrasts
from training.pages.dice import Dice, blurred, step
from training.pages.materials import Materials
from training.pages.pictures import photograph
from training.pages.wear import SHAPE, part_of


def desk(sheet: Canvas, dice: Dice, materials: Materials) -> None:
    """What lies beyond the sheet: a scanner's lid or a table, and the edges of other leaves."""
    down, across = np.indices(SHAPE, np.float32)
    beyond, lean = np.full(SHAPE, -SIDE, np.float32), dice.pick([0, 0.02, 0.2])
    sides = [(down, across), (across, down), (SIDE - down, across), (SIDE - across, down)]
    count = dice.pick([1, 1, 1, 2, 2, 4])
    for number in dice.generator.permutation(4)[:count]:
        inward, along = sides[number]
        widest = 8 if dice.chance(0.15) else 360 if count == 1 else 130
        edge = dice.pick([dice.scale, dice.between])(2.5, widest)
        edge += (along - SIDE / 2) * dice.between(-lean, lean)
        beyond = np.maximum(beyond, edge - inward)
    beyond += dice.clouds(SHAPE, 40) * dice.pick([0, 0, 0.5, 3])
    tone = dice.pick([dice.between(0.01, 0.15), dice.between(0.1, 0.7), dice.between(0.7, 1)])
    colour = tone * (1 - np.array([0, 0.3, 0.6]) * dice.pick([0, dice.between(0, 1.2)]))
    surface = colour[:, None, None] * (1 + _grain(dice, 0.3 if tone < 0.3 else 0.16)).clip(0.05)
    if dice.chance(0.35):
        surface = np.moveaxis(part_of(dice, materials.textures), 2, 0) * dice.between(0.4, 1)
    elif dice.chance(0.18):  # Things on the desk, out of focus.
        things = np.tensordot(LUMA, photograph(dice, materials, SHAPE), 1)
        surface = surface * (0.6 + 0.6 * blurred(things, dice.between(2, 6)))
    if dice.chance(0.2):  # Light crumbs and dust.
        crumbs = step(dice.noise(SHAPE, dice.scale(3, 9)) - dice.between(2.3, 3.2), 0.3)
        surface = surface + (1 - surface) * crumbs * dice.between(0.3, 0.9)
    if dice.chance(0.35):
        surface = np.where(beyond < dice.scale(8, 200), _leaves(sheet, dice, beyond), surface)
    if dice.chance(0.5):  # The shadow that the sheet casts.
        surface = surface * (1 - dice.between(0.2, 0.7) * (1 - step(beyond, dice.scale(3, 20))))
    if dice.chance(0.5):  # The sensor's noise, which is all that a black margin shows.
        grain = dice.noise(SHAPE, dice.pick([1, 1, 2])) * dice.scale(0.003, 0.02)
        surface = (surface + grain).clip(0)
    sheet.paint(step(beyond, dice.scale(0.8, 5)), surface)
    sheet.truth[:, beyond > -1] = 0
    sheet.truth[DESK] = beyond > 0
    sheet.care[:, beyond > -1] = 1.5


def _grain(dice: Dice, most: float) -> Array:
    """Of wood, stone or felt, in any direction."""
    stretch = dice.pick([1, 1, 6, 15, 40])
    grains = (dice.noise(SHAPE, dice.scale(low, 4 * low), stretch) for low in (1, 3, 8))
    grain = np.sum([each * dice.between(0, 1) for each in grains], 0) * dice.scale(most / 25, most)
    if dice.chance(0.45):  # Darker flecks or pores.
        flecks = (dice.noise(SHAPE, dice.scale(2, 8), min(stretch, 12)) - 1).clip(0, 2)
        grain -= flecks * dice.between(0.2, 1.3) * most
    angle = dice.pick([0, 90, dice.between(0, 180)])
    turn = cv2.getRotationMatrix2D((SIDE / 2, SIDE / 2), angle, 1)
    return cv2.warpAffine(grain, turn, SHAPE, borderMode=cv2.BORDER_REFLECT)


def _leaves(sheet: Canvas, dice: Dice, beyond: FloatArray) -> FloatArray:
    """A book's edge: streaks that run along the sheet's."""
    wander = dice.noise(SHAPE, 60) * dice.between(0, 3)
    place = ((beyond + wander) / dice.scale(1, 5)).clip(0, SIDE - 1)
    streaks = np.interp(place, np.arange(SIDE), dice.noise((1, SIDE))[0]).astype(np.float32)
    streaks = streaks * (1 + 0.4 * dice.noise(SHAPE, 25)) + 0.3 * dice.noise(SHAPE, 2)
    dye = ink_contrasts(dice, dice.pick([0.3, 0.3, dice.between(0.3, 0.85)]))
    colour = sheet.rgb.mean((1, 2)) * dice.between(0.3, 1) * (1 - dye)
    return colour[:, None, None] * (1 + streaks * dice.between(0.04, 0.3)).clip(0.1, 1.6)
