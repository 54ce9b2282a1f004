"""Patches of writing whose size and blur are known, and of all else that a page can hold."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import cv2
import numpy as np

from otsu_cli.checks.legibility import BLURRED, LEGIBLE, NO_WRITING, PATCH, TINY
from otsu_cli.core.arrays import Array, ByteArray
from otsu_cli.imaging.regions import Regions
from training.pages import figures, forms
from training.pages.dice import Dice, blurred, resized, step
from training.pages.materials import Materials, RealPage
from training.pages.writing import writing

SIDE, FINE = 96, 2
"""A scene's side, and how many times finer it is drawn."""
SHAPE = SIDE * FINE, SIDE * FINE
PATCHES_A_SCENE = 5
PIXEL_BLUR = 0.4
"""The σ that sampling by pixels amounts to."""
WRITING = {
    "legible": ((7, 32), (0.025, 0.072), LEGIBLE),
    "tiny": ((1.6, 4.8), (0.115, 0.25), TINY),
    "blurred": ((6.5, 19), (0.115, 0.42), BLURRED),
    "large": ((60, 200), (0.005, 0.15), NO_WRITING),
    "real": ((13, 40), (0.01, 0.055), LEGIBLE),
    "real blurred": ((7, 19), (0.17, 0.42), BLURRED),
}
"""The range of the font's size in pixels, that of the blur's σ over that size, and the class.

Between a σ of 0.072 and 0.115 writing can just be made out, so no example lies there. A real page
is soft already, and its size is only guessed.
"""
KINDS = dict(zip([*WRITING, "other"], [30.0, 13, 22, 5, 14, 4, 26], strict=True))


def examples(dice: Dice, materials: Materials, count: int) -> tuple[ByteArray, Array]:
    """So many patches, and their classes."""
    patches, classes = zip(*islice(_examples(dice, materials), count), strict=True)
    return np.array(patches), np.array(classes)


def _examples(dice: Dice, materials: Materials) -> Iterator[tuple[ByteArray, int]]:
    real = [(np.dstack([page.rgb[..., 1], page.ink]), _font_size(page)) for page in materials.pages]
    # `writing` also borrows from the truths, whatever their size. Here the size must be true.
    bare = materials.pages[0]._replace(ink=np.zeros(SHAPE, np.uint8))
    materials = replace(materials, pages=[bare])
    while True:
        kind = dice.weighted(KINDS)
        if kind == "other":
            light, cover, answer = _other(dice, materials), None, NO_WRITING
            blur = dice.scale(0.1, 4)
        else:
            sizes, shares, answer = WRITING[kind]
            size = dice.scale(*sizes)
            blur = max((dice.scale(*shares) * size) ** 2 - PIXEL_BLUR**2, 0) ** 0.5
            if kind.startswith("real"):
                light, cover = _real(dice, *dice.pick(real), size)
            else:
                light, cover = _drawn(dice, materials, kind, size)
        turn = dice.pick([0, 0, 0, 90]) + dice.between(-1, 1) * dice.pick([0, 3, 10, 45])
        scene = _photographed(_turned(_unsharp(light, FINE * blur, dice), turn), dice)
        ink = None if cover is None else resized(_turned(cover, turn), 1 / FINE)
        for _ in range(PATCHES_A_SCENE):
            top, left = (dice.whole(0, SIDE - PATCH) for _ in range(2))
            place = np.s_[top : top + PATCH, left : left + PATCH]
            if ink is None or ink[place].mean() > 0.025:
                yield scene[place], answer
            elif not ink[place].any() and blur < 2:
                yield scene[place], NO_WRITING


def _drawn(dice: Dice, materials: Materials, kind: str, size: float) -> tuple[Array, Array]:
    """The light that a page gives back, and what its writing covers."""
    cover = writing(dice, materials, SHAPE, FINE * size)
    if dice.chance(0.35):  # A margin, or the end of a paragraph.
        cover = cover * (dice.slope(SHAPE) > 0)
    marks = cover
    if kind != "large" and dice.chance(0.25):
        marks = np.maximum(cover, forms.rules(dice, SHAPE, FINE * size)[0] * dice.between(0.2, 1))
    if kind == "legible" and dice.chance(0.2):
        back = blurred(writing(dice, materials, SHAPE, FINE * size)[:, ::-1].copy(), size / 4)
        marks = np.maximum(marks, back * dice.between(0.1, 0.5))
    light = 1 - marks * dice.scale(0.25, 0.95)
    if dice.chance(0.3):
        light = light * dice.cut(dice.pick(materials.papers)[..., 1], SHAPE) / 255
    return (1.05 - light if dice.chance(0.08) else light).astype(np.float32), cover


def _font_size(page: RealPage) -> float:
    marks = Regions.of(page.ink > 0)
    return 1.4 * float(np.median(marks.boxes()[2][marks.areas > 32]))


def _real(dice: Dice, grey_and_ink: ByteArray, own_size: float, size: float) -> tuple[Array, Array]:
    side = round(SIDE * own_size / size)
    part = dice.cut(grey_and_ink, (side, side), mirror=False)
    both = cv2.resize(part, SHAPE, interpolation=cv2.INTER_AREA).astype(np.float32) / 255
    return both[..., 0].copy(), both[..., 1].copy()


def _other(dice: Dice, materials: Materials) -> Array:
    kind = dice.weighted({"photos": 25, "desks": 15, "papers": 12, "figure": 20, "lines": 28})
    if kind not in ("figure", "lines"):
        side = round(dice.scale(50, 600))
        part = dice.cut(dice.pick(getattr(materials, kind))[..., 1], (side, side))
        return cv2.resize(part, SHAPE, interpolation=cv2.INTER_AREA).astype(np.float32) / 255
    if kind == "lines":  # Ruling, which blurs into much the same bands as lines of print.
        pitch = dice.scale(14, 200)
        line = figures.stripes(SHAPE[0], pitch, dice.scale(1, min(pitch / 6, 9)), pitch / 2)
        cover = np.maximum(line[:, None], line * dice.chance(0.3))
    elif dice.chance(0.3):
        cover = forms.rules(dice, SHAPE, dice.scale(8, 60))[0]
    else:
        drawings = figures.barcode, figures.solids, figures.hatching, figures.dot_screen
        cover = dice.pick([figures.barcode, *drawings])(dice, SHAPE, dice.scale(8, 60))
    return (1 - cover * dice.scale(0.15, 0.95)).astype(np.float32)


def _unsharp(light: Array, sigma: float, dice: Dice) -> Array:
    """Blurred, out of focus or shaken, so that it is about as legible as with this σ."""
    kind = dice.weighted({"blurred": 5, "out of focus": 2, "shaken": 3})
    if kind == "blurred" or sigma < 1:
        return blurred(light, sigma)
    reach = int(2.2 * sigma) + 2
    down, across = np.indices((2 * reach + 1,) * 2, np.float32) - reach
    if kind == "out of focus":
        kernel = (1.8 * sigma + 0.5 - np.hypot(down, across)).clip(0, 1)
    else:
        turned = (across + 1j * down) * np.exp(1j * dice.pick([0, dice.between(0, np.pi)]))
        kernel = (2.1 * sigma + 0.5 - abs(turned.real)).clip(0, 1) * (1 - abs(turned.imag)).clip(0)
    return cv2.filter2D(light, -1, (kernel / kernel.sum()).astype(np.float32))


def _turned(image: Array, degrees: float) -> Array:
    matrix = cv2.getRotationMatrix2D((SHAPE[1] / 2, SHAPE[0] / 2), degrees, 1)
    return cv2.warpAffine(image, matrix, SHAPE, borderMode=cv2.BORDER_REFLECT)


def _photographed(light: Array, dice: Dice) -> ByteArray:
    grey = resized(light, 1 / FINE)
    if dice.chance(0.08):  # A fax, or a result that is scanned again.
        low, high = np.percentile(grey, [2, 80])
        if high - low > 0.3:
            grey = step(grey - low - (high - low) * dice.between(0.5, 0.7), 0.01)
    if dice.chance(0.25):  # A shadow, or the sheet's edge.
        grey = grey * (1 - step(dice.slope(grey.shape), dice.scale(2, 80)) * dice.between(0, 0.6))
    grey = grey * dice.between(130, 280)
    if dice.chance(0.25):
        grey += (grey - blurred(grey, dice.between(0.7, 2))) * dice.between(0.3, 1.2)
    if dice.chance(0.7):
        grey += dice.noise(grey.shape, dice.pick([1, 1, 2])) * grey.std() * dice.scale(0.01, 0.25)
    scene: ByteArray = grey.clip(0, 255).round().astype(np.uint8)
    if dice.chance(0.4):
        _, data = cv2.imencode(".jpg", scene, [cv2.IMWRITE_JPEG_QUALITY, dice.whole(45, 95)])
        scene = np.asarray(cv2.imdecode(data, cv2.IMREAD_GRAYSCALE), np.uint8)
    return scene
