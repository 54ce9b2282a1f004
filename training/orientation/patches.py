"""Patches to learn from: drawn text, real pages and things that are not writing, all worn."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from otsu_cli.geometry.orientation import PATCH, standardized
from training.orientation.text import SCRIPTS, SIZE, text_block
from training.pages import figures
from training.pages.dice import Dice, blurred, dilated, resized
from training.pages.materials import Materials

SIDE = 2 * PATCH
"""Of a scene, from which several patches are cut."""
PATCHES_PER_SCENE = 6
FONT_SIZES = 9, 32
"""In a patch's pixels. So wide a range that some level of a page's pyramid falls within them."""
POOL = 4000
LEAST_INK = 0.012


class Scene(NamedTuple):
    grey: FloatArray
    ink: Array
    """From 0 to 1, where there is upright writing."""
    script: str = ""


class Scenes:
    def __init__(self, dice: Dice, materials: Materials) -> None:
        self.dice, self.materials = dice, materials
        self.pages = [_at_font_size(page.rgb[..., 1], page.ink) for page in materials.pages]
        pictures = materials.photos + materials.papers + materials.desks
        self.pictures = [rgb[..., 1].copy() for rgb in pictures]

    def batches(self, size: int) -> Iterator[tuple[FloatArray, Array]]:
        """Patches and their classes. Each comes with its half turn, so that all else cancels."""
        source, dice = self._patches(), self.dice
        pool = [next(source) for _ in range(POOL)]  # Mixes the patches of different scenes.
        while True:
            patches, classes = [], []
            for number in range(size // 2):
                place = dice.whole(0, POOL - 1)
                (patch, script), pool[place] = pool[place], next(source)
                for turn in number % 2, number % 2 + 2:
                    patches.append(np.rot90(patch, turn))
                    classes.append(4 * SCRIPTS.index(script) + turn if script else 4 * len(SCRIPTS))
            yield standardized(np.stack(patches)), np.array(classes)

    def _patches(self) -> Iterator[tuple[ByteArray, str]]:
        dice = self.dice
        while True:
            make = dice.weighted({self._drawn: 74, self._real: 17, self._picture: 3, self._art: 6})
            grey, ink, script = make()
            photo = _photographed(dice, grey)
            for top, left in dice.generator.integers(SIDE - PATCH + 1, size=(PATCHES_PER_SCENE, 2)):
                place = np.s_[top : top + PATCH, left : left + PATCH]
                share = ink[place].mean()
                if share > LEAST_INK or (share == 0 and (not ink.any() or dice.chance(0.3))):
                    yield photo[place], script if share else ""

    def _drawn(self) -> Scene:
        dice, factor = self.dice, self.dice.scale(*FONT_SIZES) / SIZE
        block, script = text_block(dice, self.materials, int(1.3 * SIDE / factor))
        if dice.chance(0.08):  # As a till prints, or a fax.
            dots = (resized(block, dice.between(0.35, 0.6)) > 90) * np.uint8(255)
            block = np.asarray(cv2.resize(dots, block.shape, interpolation=cv2.INTER_NEAREST))
        if dice.chance(0.3):
            block = dilated(block, 2) if dice.chance(2 / 3) else ~dilated(~block, 2)
        [ink] = _warped(dice, [block], factor)
        shown = ink / max(float(ink.max()), 0.1)
        if dice.chance(0.25):  # Worn type, or a dry pen.
            shown *= (0.8 + 0.3 * dice.noise(ink.shape, dice.scale(1, 8))).clip(0, 1)
        if dice.chance(0.1):
            shown = np.maximum(shown, blurred(np.roll(shown[:, ::-1], 5, 0), 1) * 0.25)
        if dice.chance(0.25):
            shown = np.maximum(shown, _rules(dice) * dice.between(0.2, 1))
        paper = self._picture().grey * 0.4 + 0.6 if dice.chance(0.12) else 1
        return Scene(paper * (1 - shown * dice.between(0.3, 0.95)), ink, script)

    def _real(self) -> Scene:
        dice, factor = self.dice, self.dice.scale(*FONT_SIZES) / SIZE
        page, side = dice.pick(self.pages), int(1.3 * SIDE / factor)
        grey, ink = _warped(dice, cv2.split(dice.cut(_padded(page, side), (side, side))), factor)
        grey = 1 - ink if dice.chance(0.3) else grey
        return Scene(grey * (1 - 0.4 * _rules(dice)) if dice.chance(0.2) else grey, ink, "real")

    def _picture(self) -> Scene:
        side = self.dice.whole(SIDE, 4 * SIDE)
        part = self.dice.cut(self.dice.pick(self.pictures), (side, side))
        grey = cv2.resize(part, (SIDE, SIDE), interpolation=cv2.INTER_AREA) / np.float32(255)
        return Scene(grey, np.zeros_like(grey))

    def _art(self) -> Scene:
        """Rules, bar codes, blots, curves, music, a form's rings and writing too small to read."""
        dice, shape = self.dice, (SIDE, SIDE)
        kind = dice.pick(["rules", "bars", "blots", "curves", "tiny", "music", "music", "rings"])
        field = dice.noise(shape, dice.scale(2, 20), 100 if kind == "bars" else dice.scale(1, 2))
        ink: Array = (abs(field) < 0.12 if kind == "curves" else field > dice.between(0, 1.5)) * 1.0
        if kind == "tiny":
            small = resized(text_block(dice, self.materials, 400)[0], dice.between(0.07, 0.13))
            ink = dice.cut(small, shape) / np.float32(255)
        elif kind == "music":
            ink = np.maximum(*figures.music(dice, shape, dice.scale(6, 30)))
        elif kind == "rings":
            y, x = np.indices(shape) / dice.scale(8, 24) * [[[1]], [[dice.scale(0.7, 1.4)]]] % 1
            radii = np.hypot(y - 0.5, x - 0.5) - dice.between(0.2, 0.4)
            marked = (dice.noise(shape, 14) > dice.between(0, 2)) * (radii < 0)
            ink = np.maximum(1 - abs(radii) * 12, marked * dice.between(0.4, 1))
        grey = 1 - 0.8 * (_rules(dice) if kind == "rules" else blurred(ink, 0.6))
        return Scene(grey, np.zeros_like(grey))


def _at_font_size(grey: ByteArray, ink: ByteArray) -> Array:
    """A real page and its truth as two planes, with writing about as large as the drawn."""
    boxes = cv2.connectedComponentsWithStats(ink)[2][1:]
    height = np.median(np.repeat(boxes[:, 3], np.sqrt(boxes[:, 4]).astype(int)))
    return resized(np.dstack([grey, ink]), 0.75 * SIZE / height)


def _padded(page: Array, side: int) -> Array:
    """With paper around it, since mirrored writing would teach the wrong thing."""
    down, across = (max(0, side - have + 1) // 2 for have in page.shape[:2])
    if not down and not across:
        return page
    paper = float(np.median(page[::8, ::8, 0])), 0
    return cv2.copyMakeBorder(page, down, down, across, across, cv2.BORDER_CONSTANT, value=paper)


def _warped(dice: Dice, planes: Sequence[Array], factor: float) -> list[FloatArray]:
    """The middle of each plane, scaled, tilted, slanted, and unsteady as a hand is."""
    small, angle = [resized(plane, factor) for plane in planes], dice.pick([0.02, 0.1, 0.35])
    angle, slant = dice.between(-angle, angle), dice.pick([0, 0, dice.between(-0.2, 0.3)])
    y, x = np.indices((SIDE, SIDE), np.float32) - SIDE / 2
    x, y = (x + y * (slant - angle)) * dice.scale(0.8, dice.pick([1.2, 1.2, 1.7])), y + x * angle
    if dice.chance(0.35):
        shake = factor * dice.between(0.6, 2)
        x, y = (each + shake * dice.noise(x.shape, 14 * factor) for each in (x, y))
    middle = len(small[0]) / 2
    return [
        cv2.remap(plane, x + middle, y + middle, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        / np.float32(255)
        for plane in small
    ]


def _rules(dice: Dice) -> FloatArray:
    canvas, lean = np.zeros((SIDE, SIDE), np.uint8), dice.whole(-5, 5)
    for across in dice.pick([[True], [True], [False], [True, False]]):
        for at in range(dice.whole(0, 40), SIDE, dice.whole(10, 80)):
            ends = ((0, at), (SIDE, at + lean)) if across else ((at, 0), (at - lean, SIDE))
            cv2.line(canvas, *ends, (255,), 1, cv2.LINE_AA)
    return canvas / np.float32(255)


def _photographed(dice: Dice, grey: FloatArray) -> ByteArray:
    if dice.chance(0.1):
        grey = 1.1 - grey
    if dice.chance(0.3):
        grey = grey * (0.8 + 0.2 * np.tanh(dice.slope(grey.shape) / dice.scale(2, 80)))
    grey = blurred(grey, dice.pick([0, 0, dice.between(0.3, 0.9)]))
    grey = grey * dice.scale(90, 250) + dice.noise(grey.shape) * dice.scale(0.3, 5)
    return np.asarray(grey.clip(0, 255), np.uint8)
