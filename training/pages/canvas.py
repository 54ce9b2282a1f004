"""A page in the making, with its truths."""

from dataclasses import dataclass, fields
from typing import Self

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.imaging.regions import Regions
from training.pages.dice import Dice, Shape, blurred, dilated

INK, LIGHT, MARK, PICTURE, LINE, PANEL, DESK, RULING = TRUTHS = range(8)
"""By pixels: what is black, light letters, and the strokes of either side of the sheet. By cells:
pictures, long thin lines, wide black shapes, what is not the sheet, and which lines are ruling."""
SIDE = 384
DOT_AREA = 0.04
"""A mark under this share of the font's square is a dot."""
LUMA = np.array([0.299, 0.587, 0.114], np.float32)


@dataclass(eq=False)
class Canvas:
    """All arrays have their channels first, and values from 0 to 1."""

    rgb: FloatArray
    truth: FloatArray
    """Above a half, the pixel belongs to that truth."""
    care: FloatArray
    """How much each truth counts at a pixel: 0 where either answer will do."""

    @classmethod
    def of(cls, rgb: FloatArray) -> Self:
        shape = len(TRUTHS), *rgb.shape[1:]
        return cls(rgb, np.zeros(shape, np.float32), np.ones(shape, np.float32))

    @property
    def shape(self) -> Shape:
        return self.rgb.shape[1:]

    @property
    def grey(self) -> FloatArray:
        return np.tensordot(LUMA, self.rgb, 1)

    def part(self, rows: slice, columns: slice) -> Self:
        """A view: what is drawn on it is drawn on this sheet."""
        return type(self)(*(getattr(self, each.name)[:, rows, columns] for each in fields(self)))

    def darken(self, cover: FloatArray, contrasts: Array) -> None:
        """Lay down a dye that takes these shares of red, green and blue."""
        for plane, contrast in zip(self.rgb, contrasts, strict=True):
            plane *= 1 - cover * float(contrast)

    def paint(self, cover: FloatArray, colour: Array) -> None:
        """Lay down an opaque colour, or a picture."""
        for plane, value in zip(self.rgb, colour, strict=True):
            plane += cover * (value - plane)

    def label(self, truth: int, where: Array) -> None:
        np.maximum(self.truth[truth], where, out=self.truth[truth])

    def label_lines(self, cover: FloatArray) -> None:
        near = dilated(outline_of(cover), 3)
        self.label(LINE, near)
        self.care[LINE][near > 0.5] = 1

    def stress(self, where: Array, weight: float) -> None:
        """Let it count so many times more that some paper, which looks like ink, is none."""
        self.care[INK][(where > 0.3) & (dilated(self.truth[INK], 3) < 0.1)] *= weight

    def write(self, dice: Dice, cover: FloatArray, contrasts: Array, size: float) -> None:
        """Put ink on the sheet, with the flaws of a pen or a press. Its truth has none."""
        truth = outline_of(cover)
        self.label(INK, truth)
        self.care[INK][truth > 0.5] = 1
        contrast = float(contrasts.max())
        if contrast > 0.2 and dice.chance(0.25):  # Pencil, a ribbon's weave or a worn print head.
            grain = dice.noise(self.shape, dice.scale(1, 1 + size / 14), dice.pick([1, 1, 4]))
            cover = cover * (0.85 + grain * dice.between(0.08, 0.33)).clip(0.1, 1.15)
        if dice.chance(0.3):  # Uneven pressure, or print that fades.
            patch, stretch = size * dice.scale(0.3, 6), dice.pick([1, 1, 0.1])
            patches = dice.noise(self.shape, patch / stretch, stretch)
            least = min(max(dice.between(0.15, 0.6), 0.17 / contrast), 1)
            cover = cover * (0.75 + patches * dice.between(0.1, 0.45)).clip(least, 1)
        elif contrast > 0.4 and dice.chance(0.15):  # Keys that struck unevenly.
            marks = Regions.of(cover > 0.15)
            strikes = dice.generator.uniform(size=marks.count) ** dice.between(0.2, 0.8)
            cover = paled(cover, marks, strikes.clip(max(0.25, 0.2 / contrast)))
        elif contrast > 0.4 and size > 14 and dice.chance(0.4):  # Dots that took less ink.
            marks = Regions.of(cover > 0.1)
            shares = dice.generator.uniform(max(0.2, 0.15 / contrast), 0.6, marks.count)
            cover = paled(cover, marks, np.where(marks.areas < DOT_AREA * size**2, shares, 1))
        if size > 13 and dice.chance(0.28):  # A carbon copy, or ink that ran.
            cover = blurred(cover, min(size * dice.between(0.015, 0.055), 3))
        if size > 18 and dice.chance(0.1):  # Ink that bled a halo into the paper.
            cover = np.maximum(cover, blurred(cover, size * dice.between(0.06, 0.15)) * 0.6)
        self.darken(cover.clip(0, 1), contrasts)

    def warp(self, across: FloatArray, down: FloatArray) -> None:
        """Take each pixel from another place."""
        for planes in self.rgb, self.truth, self.care:
            for plane in planes:
                if plane.min() < plane.max():
                    plane[:] = cv2.remap(plane, across, down, cv2.INTER_LINEAR, None, 4)


def paled(cover: FloatArray, marks: Regions, shares: Array) -> FloatArray:
    """With each of these marks at its share of the strength."""
    return np.asarray(cover * (1 - marks.paint((1 - shares).astype(np.float32))))


def outline_of(cover: FloatArray) -> FloatArray:
    """The truth of a cover: cut at half, or lower where that keeps a hairline whole."""
    return (cover / dilated(cover, 3).clip(0.55, 1)).clip(0, 1)


def ink_contrasts(dice: Dice, contrast: float) -> FloatArray:
    """What an ink takes of red, green and blue; `contrast` is the most."""
    kind = dice.weighted({"black": 55, "brown": 7, "blue": 12, "red": 9, "yellow": 4, "any": 13})
    hues = {"black": (1, 1, 1), "brown": (0.75, 0.9, 1), "blue": (1, 0.85, 0.35)}
    hues |= {"red": (0.15, 0.9, 1), "yellow": (0, dice.between(0, 0.5), 1)}
    hue = np.array(hues[kind]) + dice.colour(-0.06, 0.06) if kind in hues else dice.colour()
    least = 0.35 if kind == "yellow" else 0
    return (hue / hue.max() * max(contrast, least)).clip(0, 0.98).astype(np.float32)
