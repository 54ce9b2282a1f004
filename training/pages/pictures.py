"""Photographs and shaded drawings to put on a page."""

import cv2
import numpy as np

from otsu_cli.core.arrays import FloatArray
from training.pages.canvas import LUMA
from training.pages.dice import Dice, Shape, blurred, resized, step
from training.pages.figures import dot_screen
from training.pages.materials import Materials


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
    rgb = grey + (rgb - grey) * dice.pick([0, 0.4, 0.7, 1, 1.5])
    if dice.chance(0.3):  # Washes of colour, with pen lines.
        edges = cv2.Canny((blurred(grey, 1) * 255).astype(np.uint8), 30, 70) / np.float32(255)
        rgb = rgb.clip(0.02) ** dice.between(0.3, 0.7)
        rgb *= 1 - blurred(edges, 0.6) * dice.between(0.3, 1.5)
    elif dice.chance(0.12):
        rgb = rgb * (1.15 - dot_screen(dice, shape, 24) * dice.between(0.2, 0.6))
    return np.asarray(rgb.clip(0, 1) ** dice.scale(0.6, 1.3), np.float32)


def with_sky(dice: Dice, rgb: FloatArray) -> FloatArray:
    """Make one side of a photograph nearly even, as a sky or a studio's wall is."""
    shape = rgb.shape[1:]
    horizon = dice.slope(shape) + dice.clouds(shape, min(shape) / 3) * min(shape) / 8
    if (horizon > 0).mean() > 0.65:
        horizon = -horizon
    colour = dice.between(0.1, 0.85) * dice.colour(dice.pick([0.6, 1]), 1)
    sky = colour[:, None, None] * (1 + dice.slope(shape) / max(shape) * dice.between(0, 0.4))
    return np.asarray(rgb + step(horizon, dice.scale(1, 20)) * (sky.clip(0, 1) - rgb), np.float32)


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


def flat_colours(dice: Dice, shape: Shape) -> tuple[FloatArray, FloatArray]:
    """A cartoon or the bars of a chart: their colours, and where they are."""
    height, width = shape
    canvas = np.full((height, width, 4), (255, 255, 255, 0), np.uint8)
    colours = [(*(dice.colour(0.1, 1) ** 0.6 * 255).tolist(), 255) for _ in range(dice.whole(3, 8))]
    pens = [(40, 30, 30, 255)] * dice.pick([0, 1, 1])
    if dice.chance(0.35):
        bar = dice.whole(8, max(8, width / 6))
        for number, left in enumerate(range(0, width, bar + dice.pick([0, bar // 3]))):
            corners = (left, dice.whole(0, height * 0.9)), (left + bar, height - 1)
            cv2.rectangle(canvas, *corners, colours[number % len(colours)], -1)
            for pen in pens:
                cv2.rectangle(canvas, *corners, pen, 1)
    else:
        for number in range(dice.whole(8, 120)):
            reach = min(shape) / (2 + number / 6)
            middle = dice.whole(reach, width - reach), dice.whole(reach, height - reach)
            oval = middle, [dice.whole(reach / 5, reach) for _ in range(2)], dice.whole(0, 180)
            cv2.ellipse(canvas, *oval, 0, 360, dice.pick(colours), -1, cv2.LINE_AA)
            for pen in pens:
                cv2.ellipse(canvas, *oval, 0, dice.whole(90, 360), pen, 1, cv2.LINE_AA)
    planes = np.moveaxis(canvas, 2, 0).astype(np.float32) / 255
    wash = 1 + dice.clouds(shape, dice.scale(3, 20)) * dice.pick([0, 0.1, 0.3])
    return (1 - (1 - planes[:3]) * wash).clip(0, 1), planes[3]
