"""What a scanner or a phone does to a page."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from training.pages.canvas import Canvas
from training.pages.dice import Dice, blurred, resized, step

LEGIBLE = 0.07
"""The palest ink keeps at least this share of white as its contrast."""


def bend(sheet: Canvas, dice: Dice) -> None:
    """Turn the sheet, and let it curl."""
    down, across = np.indices(sheet.shape, np.float32) - sheet.shape[0] / 2
    angle = dice.between(-1, 1) * dice.pick([0.03, 0.03, 0.12, 0.8])
    cos, sin, middle = float(np.cos(angle)), float(np.sin(angle)), sheet.shape[0] / 2
    curl = dice.noise(sheet.shape, 250) * dice.pick([0, 0, 5])
    sheet.warp(middle + across * cos - down * sin, middle + across * sin + down * cos + curl)


def light(sheet: Canvas, dice: Dice, palest: float) -> None:
    """A shadow, hard or soft: of an edge, of a hand, or in a book's gutter."""
    distance = dice.slope(sheet.shape)
    if dice.chance(0.5):
        distance = distance * dice.between(0, 1) + dice.noise(sheet.shape, dice.scale(60, 250)) * 60
    elif dice.chance(0.3):
        distance = dice.scale(8, 70) - np.abs(distance)
    softness = dice.scale(8, 300) if dice.chance(0.85) else dice.scale(1.5, 8)
    contrast = min(dice.between(0.15, 0.92 if softness > 60 else 0.7), 1 - LEGIBLE / palest)
    sheet.darken(step(distance, softness), (contrast + dice.colour(-0.05, 0.05)).clip(0, 0.94))


def photographed(sheet: Canvas, dice: Dice, size: float, palest: float) -> ByteArray:
    """Rows by columns by RGB. The flaws leave print of this size and contrast just legible."""
    rgb = np.ascontiguousarray(np.moveaxis(sheet.rgb, 0, 2))
    if dice.chance(0.12):  # Made on a computer.
        return _bytes(rgb)
    rgb = _focus(rgb, dice, size)
    least = min(1, 1.5 * LEGIBLE / palest / max(float(np.percentile(rgb[::8, ::8, 1], 35)), 0.01))
    flaw = dice.weighted({"none": 40, "dim": 32, "overexposed": 16, "hazy": 12})
    if flaw == "dim":
        rgb *= dice.scale(max(least, 0.25), 1) * dice.colour(0.85, 1)
        rgb *= dice.colour(0.3, 1) ** (dice.chance(0.25) and palest > 0.4)  # A coloured lamp.
    elif flaw == "overexposed":  # The paper is cut off at white, and the ink is pale.
        rgb *= dice.between(1, 1 + 0.5 * palest) / np.percentile(rgb[::8, ::8], 90)
        rgb = 1 - (1 - rgb) * dice.between(min(1, max(2 * least, 0.35)), 1)
    elif flaw == "hazy":
        veil = step(dice.slope(sheet.shape), 200)[..., None] if dice.chance(0.5) else 1
        rgb += (rgb.max() - rgb) * veil * dice.between(0, min(0.65, 1 - least))
    if dice.chance(0.1):  # The darkest greys are cut off.
        rgb -= np.percentile(rgb[::4, ::4], 1) * dice.between(0.5, 1.1) * min(1, palest + 0.3)
    if dice.chance(0.35):
        rgb = rgb.clip(1e-4, 1) ** dice.scale(0.65, 1.5)
    rgb += _noise(rgb, dice, palest)
    if dice.chance(0.25):  # Sharpened, with halos.
        rgb += (rgb - blurred(rgb, dice.between(0.8, 2.5))) * dice.between(0.3, 1.3)
    picture: Array = _bytes(rgb)
    if dice.chance(0.55):
        quality = dice.whole(20 if size > 18 and palest > 0.25 else 55, 95)
        _, data = cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, quality])
        picture = np.asarray(cv2.imdecode(data, cv2.IMREAD_COLOR), np.uint8)
    if size > 22 and dice.chance(0.15):  # Enlarged afterwards.
        small = resized(picture, 1 / dice.between(1.3, min(size / 11, 4)))
        picture = cv2.resize(small, sheet.shape[::-1], interpolation=cv2.INTER_CUBIC)
    return picture


def _focus(rgb: Array, dice: Dice, size: float) -> Array:
    most = float(np.clip(size * 0.075, 0.5, 3.2))
    rgb = blurred(rgb, most * dice.between(0.05, 1.05) ** dice.pick([1.5, 1.5, 1.5, 0.4]))
    if dice.chance(0.15):  # One side is out of focus.
        rgb += step(dice.slope(rgb.shape), 150)[..., None] * (blurred(rgb, most * 0.8) - rgb)
    elif dice.chance(0.07):  # The hand shook.
        rgb = cv2.blur(rgb, dice.pick([(1, 1 + 2 * round(most)), (1 + 2 * round(most), 1)]))
    if size > 12 and dice.chance(0.15):  # The colours do not quite meet.
        move = np.array([[1, 0, dice.between(-0.7, 0.7)], [0, 1, dice.between(-0.7, 0.7)]])
        channel = dice.pick([0, 2])
        rgb[..., channel] = cv2.warpAffine(rgb[..., channel], move, rgb.shape[1::-1], None, 1, 1)
    return rgb


def _noise(rgb: FloatArray, dice: Dice, palest: float) -> FloatArray:
    shape, grain = rgb.shape[:2], dice.pick([1, 1, 1.5, 2.5])
    brightness = blurred(rgb[..., 1], 2).clip(0.02, 1)
    sigma = min(dice.scale(0.002, 0.05), palest * float(brightness.mean()) / 7)
    noise = np.dstack([dice.noise(shape, grain)] * 3)
    if dice.chance(0.5):
        blobs = dice.scale(1, 6)
        noise = noise * 0.8 + np.dstack([dice.noise(shape, blobs) for _ in range(3)]) * 0.6
    return noise * (sigma * (brightness / brightness.mean()) ** dice.between(0, 0.5))[..., None]


def _bytes(rgb: FloatArray) -> ByteArray:
    return (rgb * 255 + 0.5).clip(0, 255).astype(np.uint8)
