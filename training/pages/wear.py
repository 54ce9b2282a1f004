"""What is on a page and is not its writing: paper, ruling, show-through, stains and the desk."""

import cv2
import numpy as np

from otsu_cli.arrays import FloatArray
from training.pages import figures
from training.pages.dice import Dice, blurred, resized, step
from training.pages.materials import Materials
from training.pages.pictures import photograph
from training.pages.sheet import INK, LUMA, SIDE, Sheet, ink_depths
from training.pages.writing import writing

SHAPE = SIDE, SIDE


def plain_paper(dice: Dice, palest: float) -> Sheet:
    """White or tinted paper, whose grain is well under the depth of the palest ink."""
    colour = dice.between(0.8, 1) * (1 - ink_depths(dice, 1) * dice.pick([0, 0, 0.05, 0.15, 0.3]))
    grain = np.ones(SHAPE, np.float32)
    for size in dice.scale(1, 3), dice.scale(3, 12), dice.scale(12, 100):
        if dice.chance(0.55):
            amount = min(palest / 9, dice.scale(0.003, 0.04))
            grain += dice.noise(SHAPE, size, dice.pick([1, 1, 1, 5])) * amount
    return Sheet.of(colour[:, None, None] * grain)


def real_paper(dice: Dice, materials: Materials, depth: float) -> Sheet:
    """A photographed sheet, with its lines and stains held well under the writing's depth."""
    factor = dice.scale(0.7, 3)
    part = dice.cut(dice.pick(materials.papers), (int(SIDE / factor) + 2,) * 2)
    rgb = resized(part, factor)[:SIDE, :SIDE].astype(np.float32) / 255 + 0.02
    ground = blurred(cv2.morphologyEx(rgb, cv2.MORPH_CLOSE, np.ones((31, 31), np.uint8)), 2)
    clutter = np.minimum(rgb / ground, 1)
    deepest = 1 - float(np.percentile(clutter[::3, ::3], 0.5))
    clutter = 1 - (1 - clutter) * min(1, depth * dice.between(0.15, 0.45) / (deepest + 0.001))
    ground = (ground / ground.max()) ** dice.between(0.4, 1) * dice.between(0.7, 1)
    return Sheet.of(np.moveaxis(ground * clutter, 2, 0).copy())


def ruling(sheet: Sheet, dice: Dice, size: float, depth: float) -> None:
    """The pale lines, squares or dots of a notebook."""
    pitch, width = max(9, size * dice.scale(0.6, 4)), dice.scale(0.8, 1.6 + size / 18)
    rows, columns = (figures.stripes(SIDE, pitch, width, dice.between(0, pitch)) for _ in range(2))
    join = dice.pick([np.maximum, np.maximum, np.maximum, np.minimum])
    cover = join(rows[:, None], columns * (join is np.minimum or dice.chance(0.55)))
    blues = [(1, 0.5, 0.1), (1, 0.7, 0.3), (0.9, 0.8, 0.55)]
    hue = np.array(dice.pick([*blues, (1, 0.3, 0.7), (0.1, 0.9, 0.7), (0.8, 0.8, 0.8)]))
    depths = (hue + dice.colour(0, 0.1)) * depth * dice.between(0.1, 0.4 + 0.3 * np.ptp(hue))
    sheet.darken(blurred(cover, dice.between(0, 1)), depths)
    sheet.stress(cover, 1.7)


def show_through(
    sheet: Sheet, dice: Dice, cover: FloatArray, depths: FloatArray, size: float
) -> None:
    """Writing on the sheet's back: far paler than the front's, and the more blurred the darker."""
    share = dice.scale(0.05, 0.5)
    soft = blurred(cover, max(0.6, size * dice.between(0.015 + 0.08 * share, 0.1)))
    if dice.chance(0.4):
        soft = soft * (0.8 + 0.3 * dice.clouds(sheet.shape, dice.scale(4, 60))).clip(0, 1.2)
    tint = (depths + depths.mean()) / 2 * dice.pick([1, np.array([0.75, 0.9, 1])])
    sheet.darken(soft, tint * share)
    sheet.stress(cover, 1.6 if share < 0.22 else 1)


def back_page(dice: Dice, materials: Materials, size: float) -> FloatArray:
    return np.ascontiguousarray(writing(dice, materials, SHAPE, size)[:, ::-1])


def highlighter(sheet: Sheet, dice: Dice, size: float) -> None:
    cover = np.zeros(SHAPE, np.float32)
    written = np.argwhere(sheet.truth[INK, ::4, ::4] > 0.5) * 4
    for _ in range(dice.whole(1, 4) if len(written) else 0):
        (y, x), reach = written[dice.whole(0, len(written) - 1)], dice.whole(2 * size, 250)
        tall = int(max(size, 8) * dice.between(0.5, 0.8))
        cover[max(y - tall, 0) : y + tall, max(x - reach, 0) : x + reach] = 1
    hues = (0, 0.05, 1), (0, 0.1, 1), (0.8, 0.05, 0.8), (0, 0.75, 0.35), (0.9, 0.25, 0), (0, 0.4, 1)
    streaks = 1 - dice.noise(SHAPE, 4, 15).clip(0, 2) * dice.between(0, 0.15)
    depths = np.array(dice.pick(hues)) * dice.between(0.35, 0.85)
    sheet.darken(blurred(cover, dice.between(0, 1.5)) * streaks, depths)


def stains(sheet: Sheet, dice: Dice, depth: float) -> None:
    """Water marks with a tide line, soft blotches, or foxing."""
    grain = dice.scale(14, 220)
    field = dice.clouds(SHAPE, grain) - dice.between(0.3, 1.6)
    cover = step(field, dice.scale(12 / grain, 1.5))
    if grain > 50 and dice.chance(0.35):
        cover = cover * 0.6 + np.exp(-((field / dice.between(0.05, 0.2)) ** 2)) * 0.4
    hue = np.array(dice.pick([(0.5, 0.75, 1), (0.75, 0.9, 1), (1, 1, 1)]))
    sheet.darken(cover, hue * dice.between(0.1, 0.6) * depth)


def creases(sheet: Sheet, dice: Dice, depth: float) -> None:
    """Folds: a change of light, with a thin line along it."""
    for _ in range(dice.whole(1, 4)):
        distance = dice.slope(SHAPE) + dice.clouds(SHAPE, 120) * dice.between(0, 6)
        side = step(distance, dice.scale(1, 6)) * np.exp(-np.abs(distance) / dice.scale(4, 150))
        line = np.exp(-((distance / dice.between(0.8, 2.5)) ** 2)) * dice.between(-0.5, 1)
        sheet.rgb *= 1 - (side + line * 0.6) * depth * dice.between(0.05, 0.3)


def desk(sheet: Sheet, dice: Dice, materials: Materials) -> None:
    """What lies beyond the sheet: a scanner's lid or a table, and the edges of other leaves."""
    down, across = np.indices(SHAPE, np.float32)
    beyond, lean = np.full(SHAPE, -SIDE, np.float32), dice.pick([0, 0.02, 0.2])
    sides = [(down, across), (across, down), (SIDE - down, across), (SIDE - across, down)]
    count = dice.pick([1, 1, 1, 2, 2, 4])
    for number in dice.generator.permutation(4)[:count]:
        inward, along = sides[number]
        edge = dice.scale(3, 330 if count == 1 else 130) + (along - SIDE / 2) * dice.between(
            -lean, lean
        )
        beyond = np.maximum(beyond, edge - inward)
    beyond += dice.clouds(SHAPE, 40) * dice.pick([0, 0, 0.5, 3])
    tone = dice.pick([dice.between(0.01, 0.15), dice.between(0.1, 0.7), dice.between(0.7, 1)])
    colour = tone * (1 - np.array([0, 0.3, 0.6]) * dice.pick([0, dice.between(0, 1.2)]))
    stretch = dice.pick([1, 1, 6, 15, 40])
    grains = (dice.noise(SHAPE, dice.scale(low, 4 * low), stretch) for low in (1, 3, 8))
    wood = np.sum([each * dice.between(0, 1) for each in grains], 0) * dice.scale(0.005, 0.16)
    if dice.chance(0.2):  # Stone or felt, with darker flecks.
        wood -= (dice.noise(SHAPE, dice.scale(2, 8)) - 1).clip(0, 2) * dice.between(0.03, 0.2)
    surface = colour[:, None, None] * (1 + (wood.T if dice.chance(0.5) else wood))
    if dice.chance(0.12):  # Things on the desk, out of focus.
        things = np.tensordot(LUMA, photograph(dice, materials, SHAPE), 1)
        surface = surface * (0.6 + 0.6 * blurred(things, dice.between(2, 6)))
    if dice.chance(0.35):
        surface = np.where(beyond < dice.scale(8, 200), _leaves(sheet, dice, beyond), surface)
    if dice.chance(0.5):  # The shadow that the sheet casts.
        surface = surface * (1 - dice.between(0.2, 0.7) * (1 - step(beyond, dice.scale(3, 20))))
    if dice.chance(0.5):  # The sensor's noise, which is all that a black margin shows.
        grain = dice.noise(SHAPE, dice.pick([1, 1, 2])) * dice.scale(0.003, 0.02)
        surface = (surface + grain).clip(0)
    sheet.paint(step(beyond, dice.scale(0.8, 5)), surface)
    sheet.truth[:, beyond > -1] = 0
    sheet.care[:, beyond > -1] = 1.5


def _leaves(sheet: Sheet, dice: Dice, beyond: FloatArray) -> FloatArray:
    """A book's edge: streaks that run along the sheet's."""
    wander = dice.noise(SHAPE, 60) * dice.between(0, 3)
    place = ((beyond + wander) / dice.scale(1, 5)).clip(0, SIDE - 1)
    streaks = np.interp(place, np.arange(SIDE), dice.noise((1, SIDE))[0]).astype(np.float32)
    streaks = streaks * (1 + 0.4 * dice.noise(SHAPE, 25)) + 0.3 * dice.noise(SHAPE, 2)
    dye = ink_depths(dice, dice.pick([0.3, 0.3, dice.between(0.3, 0.85)]))
    colour = sheet.rgb.mean((1, 2)) * dice.between(0.3, 1) * (1 - dye)
    return colour[:, None, None] * (1 + streaks * dice.between(0.04, 0.3)).clip(0.1, 1.6)
