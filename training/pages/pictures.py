"""Photographs and shaded drawings to put on a page."""

import cv2
import numpy as np

from otsu_cli.arrays import FloatArray
from training.pages.dice import Dice, Shape, blurred, resized
from training.pages.figures import dot_screen
from training.pages.materials import Materials
from training.pages.sheet import LUMA


def photograph(dice: Dice, materials: Materials, shape: Shape) -> FloatArray:
    """Part of a photograph with something to see in it, perhaps as a painting or a halftone."""
    for _ in range(5):
        photo = dice.pick(materials.photos)
        factor = max(shape[0] / photo.shape[0], shape[1] / photo.shape[1]) * dice.scale(1, 2.2)
        rgb = np.moveaxis(dice.cut(resized(photo, factor), shape), 2, 0).astype(np.float32) / 255
        if rgb[1].std() > 0.1:
            break
    if dice.chance(0.4):
        rgb = rgb[dice.generator.permutation(3)]
    grey = np.tensordot(LUMA, rgb, 1)
    rgb = grey + (rgb - grey) * dice.pick([0, 0.4, 0.7, 1])
    if dice.chance(0.25):  # Washes of colour, with pen lines.
        edges = cv2.Canny((blurred(grey, 1) * 255).astype(np.uint8), 30, 70) / np.float32(255)
        rgb = rgb ** dice.between(0.3, 0.7) * (1 - blurred(edges, 0.6) * dice.between(0.3, 1))
    elif dice.chance(0.12):
        rgb = rgb * (1.15 - dot_screen(dice, shape) * dice.between(0.2, 0.6))
    return np.asarray(rgb.clip(0, 1) ** dice.scale(0.6, 1.3), np.float32)


def shaded_bodies(dice: Dice, shape: Shape) -> tuple[FloatArray, FloatArray]:
    """Round things lit from one side: their colours, and where they are."""
    down, across = np.indices(shape[:2], np.float32)
    rgb, cover = np.ones((3, *shape[:2]), np.float32), np.zeros(shape[:2], np.float32)
    light = dice.between(-0.7, 0.7), dice.between(-0.7, 0.2)
    for _ in range(dice.whole(1, 3)):
        tall = shape[0] * dice.between(0.25, 0.48)
        wide = min(tall * dice.pick([1, dice.scale(0.3, 1.5)]), shape[1] * 0.45)
        y = (down - dice.between(tall, shape[0] - tall)) / tall
        x = (across - dice.between(wide, shape[1] - wide)) / wide
        if dice.chance(0.5):  # Turned on a lathe, and not a ball.
            x /= 0.7 + 0.3 * np.sin(y * dice.between(0, 5) + dice.between(0, 6))
            y = y**15
        inside = (x * x + np.minimum(y * y, 2) < 1).astype(np.float32)
        facing = np.sqrt((1 - x * x - np.minimum(y * y, 2)).clip(0, 1))
        shade = (x * light[0] + y.clip(-1, 1) * light[1] + 0.7 * facing).clip(0, 1)
        shade = dice.between(0.05, 0.3) + dice.between(0.55, 0.75) * shade
        colour = dice.colour(0.4, 1) if dice.chance(0.4) else np.ones(3, np.float32)
        rgb += inside * (colour[:, None, None] * shade - rgb)
        cover = np.maximum(cover, inside)
    return rgb.clip(0, 1), cover
