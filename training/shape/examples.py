"""From exact marks to the greys that a printer and a camera make of them. No truth is thickened."""

from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from otsu_cli.methods.auto.shape import FINER
from training.pages import figures
from training.pages.canvas import DOT_AREA
from training.pages.dice import Dice, blurred, dilated, resized, step
from training.shape.marks import KINDS, SHAPE, SIDE, marks, rules

SIZES = {(7.5, 12): 24.0, (12, 18): 36, (18, 28): 30, (28, 56): 10}
"""Ranges of font sizes in the input's pixels, and their odds."""
SMALL = SIDE, SIDE


class Print(NamedTuple):
    """On the fine grid."""

    words: ByteArray
    rules: ByteArray
    stress: ByteArray
    """How many tenths more each place counts."""
    size: float
    kind: str


class Example(NamedTuple):
    grey: ByteArray
    truth: FloatArray
    """The ink's coverage, on the fine grid."""
    care: FloatArray
    """0 where marks lie that are no writing: whether they stay is not this network's question."""


def set_print(dice: Dice) -> Print:
    """This takes the longest, so each is photographed several times."""
    kind, size = dice.weighted(KINDS), dice.scale(*dice.weighted(SIZES))
    size = FINER * (max(size, 1.4 * min(size, 12)) if kind in ("hand", "chinese") else size)
    words = marks(dice, size, kind).copy()
    lines = rules(dice, size, words) if dice.chance(0.22) else 0 * words
    covers = ((255 * each).round().astype(np.uint8) for each in (words, lines))
    return Print(next(covers), next(covers), _stress(np.maximum(words, lines), size), size, kind)


def example(dice: Dice, front: Print, back: Print) -> Example:
    """`back` may show through."""
    slant = dice.pick([0.3, 1, 3, 12]) * dice.between(-1, 1)
    angle = dice.weighted({0: 88, 90: 4, 180: 4, 270: 4}) + slant
    middle = SHAPE[0] / 2 + dice.between(-2, 2)
    turn = cv2.getRotationMatrix2D((middle, middle), angle, dice.between(1, 1.1))
    words, lines = (cv2.warpAffine(each, turn, SHAPE) / np.float32(255) for each in front[:2])
    truth, size = np.maximum(words, lines), front.size / FINER
    contrast = dice.between(0.55, 0.97) if dice.chance(0.78) else dice.scale(0.18, 0.55)
    ink = _printed(dice, words, front, contrast)
    ink = np.maximum(ink, lines * dice.pick([1, dice.between(min(1, 0.2 / contrast), 1) ** 1.5]))
    if is_faxed := size < 22 and dice.chance(0.27):
        ink, contrast = _faxed(dice, np.maximum(words, lines), size), dice.between(0.8, 1)
    ink = resized(_focused(dice, ink, size, is_faxed), 1 / FINER)
    ink *= max(1, dice.between(0.4, 0.7) / (float(ink.max()) + 0.01))  # It must stay legible.
    clutter = 0 * ink if is_faxed else _clutter(dice, back, size)
    paper = 1 if is_faxed else _paper(dice, contrast)
    strength = contrast * min(1, 0.25 + float(np.percentile(ink, 99)))
    grey = _exposed(dice, paper * (1 - contrast * ink) * (1 - strength * clutter), strength, size)

    near = dilated(resized(truth, 1 / FINER), int(0.5 * size) | 1) > 0.2
    care = resized((near | (dilated(clutter, 3) < 0.04)).astype(np.float32), FINER).clip(0, 1)
    return Example(
        grey, truth, care * (1 + cv2.warpAffine(front.stress, turn, SHAPE) / np.float32(10))
    )


def _printed(dice: Dice, cover: FloatArray, front: Print, contrast: float) -> FloatArray:
    """With the flaws of a ribbon, a pen or a till."""
    size, least = front.size, min(1, max(dice.between(0.3, 0.65), 0.2 / contrast))
    if front.kind in ("machine", "print") and size > 40 and dice.chance(0.1):  # Needles.
        pitch = size * dice.between(0.08, 0.13)
        rows, columns = (figures.stripes(n, pitch, pitch * 0.4, 0) for n in SHAPE)
        cover = cover * (1 - np.maximum(rows[:, None], columns * dice.pick([0, 0.5, 1])))
    if size > 36 and dice.chance(0.25):  # Ragged outlines.
        grain = dice.noise(SHAPE, size * dice.between(0.04, 0.12)) * dice.between(0.05, 0.2)
        soft = blurred(cover, size / 45)
        cover = ((soft * (1 + 2 * grain) - 0.45) * 2.5 + 0.5).clip(0, 1) * (soft > 0.1)
    if dice.chance(0.3):  # Pencil, a ribbon's weave, or a print head's dead dots.
        height = dice.pick([SHAPE[0], SHAPE[0], 1])
        grain = dice.noise((height, SHAPE[1]), dice.scale(3, 3 + size / 9))
        cover = cover * (0.85 + grain * dice.between(0.08, 0.35)).clip(0.12, 1.1)
    if dice.chance(0.35):  # Uneven pressure, or a pale part beside a dark one.
        patches = dice.noise(SHAPE, size * dice.scale(0.4, 5)) * dice.pick([0.2, 0.35, 3])
        cover = cover * (0.75 + patches).clip(least, 1)
    elif dice.chance(0.2):  # Keys that struck unevenly, and dots that took little ink.
        count, letters = cv2.connectedComponents((cover > 0.15).astype(np.uint8))
        is_dot = np.bincount(letters.ravel()) < DOT_AREA * size**2
        strikes = dice.generator.uniform(least, 1, count) ** (1 + is_dot * 0.5)
        cover = cover * strikes.astype(np.float32)[letters.astype(np.intp)]
    if size > 45 and dice.chance(0.1):  # A carbon copy, or ink that ran.
        spread = blurred(cover, size * dice.between(0.015, 0.045))
        cover = 1 - np.exp(-spread * dice.scale(1.3, 2.6))
    return cover


def _faxed(dice: Dice, cover: FloatArray, size: float) -> FloatArray:
    """Cut to one bit at a higher resolution than the input's, and perhaps copied once more."""
    for _ in range(dice.pick([1, 1, 2])):
        across = SIDE * dice.between(1.8, 3)
        coarse = int(across), int(across * dice.pick([1, 1, 1, 0.55]))
        soft = blurred(cover, dice.between(0.4, 0.07 * size + 0.5))
        soft = cv2.resize(soft, coarse, interpolation=cv2.INTER_AREA)
        # As a share of the strokes' peak, so that a light copy breaks them and yet keeps them.
        cut = dice.between(0.3, 0.72) * np.percentile(soft[soft >= min(0.2, soft.max())], 85)
        grain = dice.noise(soft.shape, dice.pick([1, 1.5, 2.5])) * dice.between(0.03, 0.2)
        grain += dice.noise(soft.shape, size * dice.scale(1, 6)) * dice.between(0, 0.1)
        bits = (soft > cut * (1 + grain.clip(-0.6, 0.6))).astype(np.float32)
        cover = np.asarray(cv2.resize(bits, SHAPE, interpolation=cv2.INTER_LINEAR), np.float32)
    return cover


def _focused(dice: Dice, ink: Array, size: float, is_faxed: bool) -> Array:
    if is_faxed:
        return blurred(ink, FINER * dice.between(0, 0.45))
    most, is_shaken = FINER * min(0.25 + size * 0.055, 2.6), dice.chance(0.3)
    ink = blurred(ink, most * dice.between(0.1, 1) * (0.7 if is_shaken else 1))
    if is_shaken:  # Or the lens is out of focus.
        core = dice.pick([0, dice.between(0.15, 0.5)])  # At a lens's rim, a sharp core has a tail.
        reach = max(1, round(most * dice.between(0.6, 1.8 + 3 * core)))
        kernel, angle = np.zeros((2 * reach + 1,) * 2, np.float32), dice.between(0, 180)
        width, arc = dice.pick([0, 0, reach // 3, reach // 2, reach]), dice.pick([360, 180])
        ends = (-arc // 2, arc // 2) if core else (0, 360)
        cv2.ellipse(kernel, (reach, reach), (reach, width), angle, *ends, (1,), -1)
        ink = core * ink + (1 - core) * cv2.filter2D(ink, -1, kernel / kernel.sum())
    return ink


def _clutter(dice: Dice, back: Print, size: float) -> Array:
    """Show-through, ruling or a dot screen, as a share of the ink's contrast."""
    if dice.chance(0.2):
        cover = resized(back.words[:, ::-1] / np.float32(255), 1 / FINER)
        return blurred(cover, size * dice.between(0.03, 0.1)) * dice.scale(0.08, 0.5)
    if dice.chance(0.07):
        rows = figures.stripes(SIDE, max(7, size * dice.scale(0.7, 3)), dice.scale(0.7, 2), 0)
        cover = np.maximum(rows[:, None], rows * dice.chance(0.5))
        return blurred(cover, dice.between(0.4, 1)) * dice.between(0.08, 0.35)
    if size > 15 and dice.chance(0.04):
        return blurred(figures.dot_screen(dice, SMALL, size / 2), 0.6) * dice.between(0.2, 0.7)
    return np.zeros(SMALL, np.float32)


def _paper(dice: Dice, contrast: float) -> Array:
    paper = np.full(SMALL, dice.between(0.8, 1), np.float32)
    for grain in dice.scale(1, 3), dice.scale(3, 30):
        paper *= 1 + dice.noise(SMALL, grain) * min(contrast / 12, dice.scale(0.002, 0.04))
    if dice.chance(0.25):  # A shadow, a crease, or the edge of a tinted bar.
        distance = dice.slope(SMALL)
        distance = dice.scale(7, 25) - np.abs(distance) if dice.chance(0.4) else distance
        paper *= 1 - step(distance, dice.scale(1.5, 80)) * dice.between(0.1, 0.65) * contrast
    return paper


def _exposed(dice: Dice, light: Array, contrast: float, size: float) -> ByteArray:
    light = light * dice.pick([1, 1, dice.between(max(0.3, 1 - contrast), 1), 1 + contrast / 4])
    if dice.chance(0.4):
        light = light.clip(1e-3, 1.2) ** dice.scale(0.6, 1.3)
    sigma = min(dice.scale(0.002, 0.04), contrast * float(light.mean()) / 12)
    light = light + dice.noise(SMALL, dice.pick([1, 1, 1.5])) * sigma
    if dice.chance(0.25):  # Sharpened, with halos.
        light = light + (light - blurred(light, dice.between(0.8, 2.5))) * dice.between(0.3, 1.3)
    grey: Array = (light * 255 + 0.5).clip(0, 255).astype(np.uint8)
    if dice.chance(0.6):
        quality = dice.whole(35 if size > 16 and contrast > 0.3 else 65, 95)
        _, data = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, quality])
        grey = np.asarray(cv2.imdecode(data, cv2.IMREAD_GRAYSCALE))
    if dice.chance(0.5):  # Resampled there and back, as straightening and enlarging do.
        for shift in (offset := dice.generator.uniform(-0.5, 0.5, 2)), -offset:
            move = np.column_stack([np.eye(2), shift])
            grey = cv2.warpAffine(grey, move, SMALL, None, cv2.INTER_CUBIC, cv2.BORDER_REPLICATE)
    return grey


def _stress(truth: FloatArray, size: float) -> ByteArray:
    """Letters are told by their dots, hairlines and gaps, so those count more."""
    ink, square = (truth > 0.5).astype(np.uint8), np.ones((3, 3), np.uint8)
    _, letters, measures, _ = cv2.connectedComponentsWithStats(ink)
    dots = (measures[:, cv2.CC_STAT_AREA] < DOT_AREA * size**2)[letters.astype(np.intp)]
    hairlines = cv2.morphologyEx(ink, cv2.MORPH_TOPHAT, square)
    gaps = cv2.morphologyEx(ink, cv2.MORPH_BLACKHAT, square)
    return np.asarray(20 * dots + 10 * hairlines + 7 * gaps, np.uint8)
