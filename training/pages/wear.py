"""What is on a page and is not its writing: paper, ruling, show-through, stains and dust."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from training.pages import figures
from training.pages.canvas import INK, LINE, MARK, RULING, SIDE, Canvas, ink_contrasts, outline_of
from training.pages.dice import Dice, blurred, dilated, resized, step
from training.pages.materials import Materials
from training.pages.writing import KINDS, LATIN, writing

SHAPE = SIDE, SIDE


def plain_paper(dice: Dice, palest: float) -> Canvas:
    """White or tinted paper, whose grain is well under the contrast of the palest ink."""
    colour = dice.between(0.8, 1) * (
        1 - ink_contrasts(dice, 1) * dice.pick([0, 0, 0.05, 0.15, 0.3])
    )
    grain = np.ones(SHAPE, np.float32)
    for size in dice.scale(1, 3), dice.scale(3, 12), dice.scale(12, 100):
        if dice.chance(0.55):
            amount = min(palest / 9, dice.scale(0.003, 0.04))
            grain += dice.noise(SHAPE, size, dice.pick([1, 1, 1, 5])) * amount
    return Canvas.of(colour[:, None, None] * grain)


def real_paper(dice: Dice, materials: Materials, contrast: float) -> Canvas:
    """A photographed sheet, with its lines and stains held well under the writing's contrast."""
    rgb = part_of(dice, materials.papers)
    background = blurred(cv2.morphologyEx(rgb, cv2.MORPH_CLOSE, np.ones((31, 31), np.uint8)), 2)
    clutter = np.minimum(rgb / background, 1)
    darkest = 1 - float(np.percentile(clutter[::3, ::3], 0.5))
    clutter = 1 - (1 - clutter) * min(1, contrast * dice.between(0.15, 0.45) / (darkest + 0.001))
    background = (background / background.max()) ** dice.between(0.4, 1) * dice.between(0.7, 1)
    sheet = Canvas.of(np.moveaxis(background * clutter, 2, 0).copy())
    sheet.care[LINE] = 0  # Its ruling has no truth.
    return sheet


def part_of(dice: Dice, pictures: list[ByteArray]) -> FloatArray:
    """A square of one of them, at another size: rows by columns by RGB, and nowhere 0."""
    factor = dice.scale(0.7, 3)
    part = dice.cut(dice.pick(pictures), (int(SIDE / factor) + 2,) * 2)
    return resized(part, factor)[:SIDE, :SIDE].astype(np.float32) / 255 + np.float32(0.02)


def coarse_surface(sheet: Canvas, dice: Dice, materials: Materials, contrast: float) -> None:
    """The fibres of papyrus, a palm leaf, card or cloth, well under the ink's contrast."""
    grey = np.log(np.rot90(part_of(dice, materials.textures)[..., 1], dice.whole(0, 1)))
    grain = (grey - grey.mean()) / (grey.std() + 0.01)
    for turn in range(dice.whole(0, 2)):
        fibres = dice.noise(SHAPE, dice.scale(1.5, 9), dice.scale(4, 30)) * dice.between(0.3, 1.3)
        grain = grain + np.rot90(fibres, turn) * (1 + 0.4 * dice.noise(SHAPE, 40))
    grain *= contrast * dice.between(0.06, 0.21) / (grain.std() + 0.01)
    sheet.darken((grain + 0.15).clip(-0.2, 0.55 * contrast + 0.15), _brown(dice, 0.75))
    sheet.darken(np.ones(SHAPE, np.float32), _brown(dice, 0.5) * dice.between(0, 0.6))


def holes(sheet: Canvas, dice: Dice, size: float) -> None:
    """Tears and wormholes in a dark sheet, through which a light backing shows."""
    field = dice.clouds(SHAPE, size * dice.scale(0.7, 6)) + dice.noise(SHAPE, 5) * 0.1
    field += dice.slope(SHAPE) / dice.scale(60, 600) - dice.between(0.8, 2)
    backing = dice.between(float(np.percentile(sheet.rgb, 80)), 1) * dice.colour(0.95, 1.05)
    sheet.darken(np.ones(SHAPE, np.float32), _brown(dice, 0.5) * dice.between(0.15, 0.6))
    sheet.darken(step(field + 0.1, dice.between(0.1, 0.4)), np.full(3, dice.between(0, 0.2)))
    sheet.paint(blurred(step(field, 0.02), dice.between(0.4, 1.5)), backing)
    sheet.truth[:, field > 0] = 0


def _brown(dice: Dice, red: float) -> FloatArray:
    return np.linspace(dice.between(red, 1), 1, 3, dtype=np.float32)


def ruling(sheet: Canvas, dice: Dice, size: float, contrast: float) -> None:
    """The pale lines, squares or dots of a notebook."""
    pitch, width = max(9, size * dice.scale(0.6, 4)), dice.scale(0.8, 1.6 + size / 18)
    rows, columns = (figures.stripes(SIDE, pitch, width, dice.between(0, pitch)) for _ in range(2))
    join = dice.pick([np.maximum, np.maximum, np.maximum, np.minimum])
    cover = join(rows[:, None], columns * (join is np.minimum or dice.chance(0.55)))
    blues = [(1, 0.5, 0.1), (1, 0.7, 0.3), (0.9, 0.8, 0.55)]
    hue = np.array(dice.pick([*blues, (1, 0.3, 0.7), (0.1, 0.9, 0.7), (0.8, 0.8, 0.8)]))
    contrasts = (hue + dice.colour(0, 0.1)) * contrast * dice.between(0.1, 0.4 + 0.3 * np.ptp(hue))
    sheet.darken(blurred(cover, dice.between(0, 1)), contrasts)
    sheet.stress(cover, 2.2)
    if join is np.maximum:
        sheet.label_lines(cover)
        sheet.label(RULING, dilated(outline_of(cover), 3))


def show_through(
    sheet: Canvas, dice: Dice, cover: FloatArray, contrasts: FloatArray, size: float
) -> None:
    """Writing on the sheet's back, or on the next leaf. `cover` is as it reads from the front."""
    kind = dice.weighted({"soft": 50, "sharp": 35, "next leaf": 15})
    if kind == "soft":
        share = dice.scale(0.1, 0.65)
        blur = max(0.7, size * dice.between(0.015 + 0.06 * share, 0.1))
    elif kind == "sharp":
        share, blur = dice.between(0.1, 0.6), max(0.5, size * dice.between(0.01, 0.03))
    else:  # It is not mirrored, so only its paleness and blur tell it from writing.
        share, blur = dice.scale(0.04, 0.17), max(1, size * dice.between(0.035, 0.1))
    cover = cover if kind == "next leaf" else np.ascontiguousarray(cover[:, ::-1])
    soft = blurred(cover, blur)
    if dice.chance(0.8 if kind == "sharp" else 0.4):  # The paper's fibres let it through unevenly.
        soft = soft * (0.8 + 0.3 * dice.clouds(sheet.shape, dice.scale(2, 40))).clip(0, 1.2)
    # Ink that soaks through turns brown; the next leaf, seen through yellowed paper, looks blue.
    cast = np.array(dice.pick([(0, 0, 0), (0.4, 0.15, 0), (0, 0.25, 0.7), dice.colour(0, 0.5)]))
    tint = (contrasts + contrasts.mean()) / 2 * (1 - cast * dice.between(0.3, 1))
    sheet.darken(soft, tint * share)
    sheet.stress(cover, 1.6 if share < 0.22 else 1)
    # Close to the front's writing, it lies under or between that. Elsewhere it only looks pale.
    reach = int(np.clip(2 * size, 21, 81)) | 1
    alone = dilated(cover, 5) * (dilated(sheet.truth[INK], reach) < 0.5) > 0.2
    sheet.care[INK][alone] *= 0.2 if kind == "next leaf" else 0.45
    beside = (dilated(sheet.truth[INK], 15) > 0.5) & (sheet.truth[INK] < 0.5)
    sheet.care[MARK][
        (dilated(cover, 3) > 0.2) & (beside | (tint.mean() * share * soft.max() < 0.1))
    ] = 0
    sheet.label(MARK, outline_of(cover))


def back_page(dice: Dice, materials: Materials, size: float) -> FloatArray:
    """Mostly in Latin letters, the only ones seen often enough to learn which way they face."""
    return writing(dice, materials, SHAPE, size, LATIN if dice.chance(0.7) else KINDS)


def highlighter(sheet: Canvas, dice: Dice, size: float) -> None:
    cover = np.zeros(SHAPE, np.float32)
    written = np.argwhere(sheet.truth[INK, ::4, ::4] > 0.5) * 4
    for _ in range(dice.whole(1, 4) if len(written) else 0):
        (y, x), reach = written[dice.whole(0, len(written) - 1)], dice.whole(2 * size, 250)
        tall = int(max(size, 8) * dice.between(0.5, 0.8))
        cover[max(y - tall, 0) : y + tall, max(x - reach, 0) : x + reach] = 1
    hues = (0, 0.05, 1), (0, 0.1, 1), (0.8, 0.05, 0.8), (0, 0.75, 0.35), (0.9, 0.25, 0), (0, 0.4, 1)
    streaks = 1 - dice.noise(SHAPE, 4, 15).clip(0, 2) * dice.between(0, 0.15)
    contrasts = np.array(dice.pick(hues)) * dice.between(0.35, 0.85)
    sheet.darken(blurred(cover, dice.between(0, 1.5)) * streaks, contrasts)
    sheet.stress(cover, 2)


def stains(sheet: Canvas, dice: Dice, contrast: float) -> None:
    """Water marks with a tide line, soft blotches, or foxing."""
    grain = dice.scale(14, 220)
    field = dice.clouds(SHAPE, grain) - dice.between(0.3, 1.6)
    cover = step(field, dice.scale(12 / grain, 1.5))
    if grain > 50 and dice.chance(0.35):
        cover = cover * 0.6 + np.exp(-((field / dice.between(0.05, 0.2)) ** 2)) * 0.4
    hue = np.array(dice.pick([(0.5, 0.75, 1), (0.75, 0.9, 1), (1, 1, 1)]))
    sheet.darken(cover, hue * dice.between(0.1, 0.6) * contrast)


def mould(sheet: Canvas, dice: Dice, contrast: float) -> None:
    """Patches of ragged spots, or the dark fibres of coarse paper."""
    patches = step(dice.clouds(SHAPE, dice.scale(40, 250)) - dice.between(-0.5, 1), 1.2)
    stretch = dice.pick([1, 1, 1, dice.scale(2, 10)])
    spots = dice.noise(SHAPE, dice.scale(3, 16), stretch) + 0.6 * dice.noise(SHAPE, 2, stretch)
    spots = step(spots + 1.5 * patches - dice.between(1.8, 3), dice.scale(0.7, 2.5))
    cover = patches * (spots + dice.between(0, 0.4)).clip(0, 1)
    hue = np.array(dice.pick([(0.55, 0.8, 1), (0.85, 0.8, 1), (0.8, 0.9, 1), (1, 1, 1)]))
    sheet.darken(cover if dice.chance(0.6) else cover.T, hue * contrast * dice.between(0.25, 0.75))


def creases(sheet: Canvas, dice: Dice, contrast: float) -> None:
    """Folds: a change of light, with a thin line along it."""
    for _ in range(dice.whole(1, 4)):
        distance = dice.slope(SHAPE) + dice.clouds(SHAPE, 120) * dice.between(0, 6)
        side = step(distance, dice.scale(1, 6)) * np.exp(-np.abs(distance) / dice.scale(4, 150))
        line = np.exp(-((distance / dice.between(0.8, 2.5)) ** 2)) * dice.between(-0.5, 1)
        sheet.rgb *= 1 - (side + line * 0.6) * contrast * dice.between(0.05, 0.3)


def crumples(sheet: Canvas, dice: Dice, contrast: float) -> None:
    """Facets that each catch the light differently, with narrow shadows where they meet."""
    # Under two lights of different colours, a shadow from one has the colour of the other.
    contrasts = contrast * (dice.colour(0.9, 1) if dice.chance(0.65) else dice.colour(0.1, 1.3))
    for _ in range(dice.whole(2, 5)):
        distance = dice.noise(SHAPE, dice.scale(60, 200)) * 70 + dice.slope(SHAPE) * 0.4
        depth = (dice.noise(SHAPE, dice.scale(30, 120)) - dice.between(-0.5, 1)).clip(0, 1.3)
        shade = step(distance, dice.scale(2, 8)) * np.exp(-np.abs(distance) / dice.scale(5, 60))
        sheet.darken(shade * depth, contrasts * dice.between(0.15, 0.5))
    for _ in range(dice.pick([0, 1, 3, 6, 12])):
        shade = _wedge(dice) * (0.85 + 0.25 * dice.noise(SHAPE, dice.scale(15, 60))).clip(0.2, 1.1)
        sheet.darken(shade, (contrasts * dice.between(0.2, 0.72)).clip(0, 0.85))
        sheet.stress(shade, 1.3)


def _wedge(dice: Dice) -> FloatArray:
    """The shadow behind a ridge: pointed at its ends, sharp on one side and soft on the other."""
    length, width, angle = dice.scale(30, 320), dice.scale(3, 40), dice.between(0, 2 * np.pi)
    along = np.linspace(-0.5, 0.5, 7)
    ridge = (along + 1j * dice.noise((1, 7))[0].cumsum() * 0.025) * length
    far = ridge + 1j * width * np.sqrt(1 - 4 * along**2) * dice.generator.uniform(0.3, 1, 7)
    turn, middle = np.exp(1j * angle), complex(dice.between(0, SIDE), dice.between(0, SIDE))

    def filled(outline: Array) -> FloatArray:
        points = (outline * turn + middle).view(float).reshape(-1, 2).astype(np.int32)
        return np.asarray(cv2.fillPoly(np.zeros(SHAPE, np.float32), [points], (1,)), np.float32)

    soft = blurred(
        filled(np.append(ridge - 0.5j * width, far[::-1])), width * dice.between(0.05, 0.3)
    )
    side = filled(np.append(ridge, ridge[::-1] + 3j * width))
    return blurred(soft * side, dice.between(0.7, 2.5))


def dust(sheet: Canvas, dice: Dice, size: float, contrast: float) -> None:
    """Specks that are paler than the writing, and too far from it to be its dots."""
    cover = step(dice.noise(SHAPE, dice.scale(2, 7)) - dice.between(2.4, 3.3), 0.4)
    if dice.chance(0.5):  # Of a full stop's size, so that only their place tells.
        places = dice.noise(SHAPE, 1) > dice.between(3.3, 4)
        cover = dilated(
            places.astype(np.float32), int(np.clip(size * dice.between(0.1, 0.2), 2, 8))
        )
    cover *= dilated(sheet.truth[INK], int(2.5 * size) | 1) < 0.1
    sheet.darken(cover, np.full(3, contrast * dice.between(0.15, 0.6)))
    sheet.stress(cover, 2)
