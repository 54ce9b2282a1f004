"""Line art, as the share of each pixel that it covers."""

import cv2
import numpy as np

from otsu_cli.core.arrays import ByteArray, FloatArray
from training.pages.dice import Dice, Shape, blurred

FINE = 3
"""Figures are drawn so many times larger, and reduced."""
FULL = (255,)


def _canvas(shape: Shape) -> ByteArray:
    return np.zeros((shape[0] * FINE, shape[1] * FINE), np.uint8)


def _cover(canvas: ByteArray) -> FloatArray:
    size = canvas.shape[1] // FINE, canvas.shape[0] // FINE
    return cv2.resize(canvas, size, interpolation=cv2.INTER_AREA).astype(np.float32) / 255


def _point(dice: Dice, canvas: ByteArray) -> tuple[int, int]:
    return dice.whole(0, canvas.shape[1]), dice.whole(0, canvas.shape[0])


def stripes(length: int, pitch: float, width: float, start: float) -> FloatArray:
    """A profile across evenly spaced lines."""
    distance = np.abs((np.arange(length, dtype=np.float32) - start) % pitch - pitch / 2)
    return (width / 2 + 0.5 - distance).clip(0, min(width, 1))


def music(dice: Dice, shape: Shape, size: float) -> tuple[FloatArray, FloatArray]:
    """Staves, and the notes on them."""
    staves, notes = _canvas(shape), _canvas(shape)
    gap = int(FINE * np.clip(size * dice.between(0.3, 0.7), 4, 26))
    width, pitch = dice.whole(2, max(3, gap / 7)), int(gap * dice.between(8, 13))
    for top in range(dice.whole(0, 3 * gap), len(staves), pitch):
        for line in range(5):
            staves[top + line * gap : top + line * gap + width] = 255
        spacing = int(gap * dice.between(2, 6))
        for x in range(gap, staves.shape[1] if dice.chance(0.8) else 0, spacing):
            y, rise = top + dice.whole(-2, 10) * gap // 2, dice.pick([-3, 3]) * gap
            fill, side = dice.pick([-1, -1, width + 2]), x - int(np.sign(rise) * gap * 0.6)
            cv2.ellipse(notes, (x, y), (int(gap * 0.68), gap // 2), -20, 0, 360, FULL, fill)
            cv2.line(notes, (side, y), (side, y + rise), FULL, width)
            if dice.chance(0.3):
                end = side + spacing, y + rise + dice.whole(-gap, gap)
                cv2.line(notes, (side, y + rise), end, FULL, gap // 2)
    return _cover(staves), _cover(notes)


def barcode(dice: Dice, shape: Shape, size: float) -> FloatArray:
    """Bars, or the squares of a matrix code."""
    canvas, unit = _canvas(shape), FINE * dice.scale(1.3, 10)
    height, width = (dice.whole(side / 3, side) for side in canvas.shape)
    rows = 1 if dice.chance(0.6) else int(height / unit) + 1
    bits = (dice.noise((rows, int(width / unit) + 1)) > 0) * np.uint8(255)
    canvas[:height, :width] = cv2.resize(bits, (width, height), interpolation=cv2.INTER_NEAREST)
    return _cover(canvas)


def scribbles(dice: Dice, shape: Shape, size: float) -> FloatArray:
    """Pen lines: signatures, rings, sketches and the lines of a diagram."""
    canvas, width = _canvas(shape), dice.whole(3, FINE * max(1.5, size / 6))
    for _ in range(dice.whole(1, 7)):
        if dice.chance(0.35):
            cv2.line(canvas, _point(dice, canvas), _point(dice, canvas), FULL, width)
        elif dice.chance(0.25):
            cv2.circle(canvas, _point(dice, canvas), int(FINE * dice.scale(4, 90)), FULL, width)
        else:
            turns = blurred(dice.noise((2, 200)).T.reshape(200, 1, 2), dice.between(2, 9))[:, 0]
            path = np.cumsum(turns * dice.scale(15, 90) + (dice.between(0, 4), 0), axis=0)
            cv2.polylines(canvas, [(path + _point(dice, canvas)).astype(int)], False, FULL, width)
    return _cover(canvas)


def solids(dice: Dice, shape: Shape, size: float) -> FloatArray:
    """Bullets, bars and the shapes of logos."""
    canvas = _canvas(shape)
    for _ in range(dice.whole(1, 5)):
        (x, y), reach = _point(dice, canvas), int(FINE * dice.scale(3, 60))
        if dice.chance(0.3):
            cv2.circle(canvas, (x, y), reach, FULL, dice.pick([-1, reach // 3 + 1]))
        elif dice.chance(0.6):
            canvas[y : y + reach, x // 2 : x // 2 + int(reach * dice.scale(1, 20))] = 255
        else:
            corners = dice.noise((dice.whole(3, 5), 2)) * reach + (x, y)
            cv2.fillPoly(canvas, [corners.astype(int)], FULL)
    return _cover(canvas)


def hatching(dice: Dice, shape: Shape, size: float) -> FloatArray:
    """An engraving or an ornament: winding lines that swell and thin out."""
    pitch = dice.scale(max(4, size / 5), max(14, size / 4))
    phase = dice.slope(shape) + dice.noise(shape, dice.scale(20, 90)) * dice.scale(2, 20)
    swell = dice.clouds(shape, dice.scale(20, 80)) * 0.6 + dice.between(-0.6, 0.2)
    return ((np.sin(phase * (2 * np.pi / pitch)) + swell) * pitch / 5 + 0.5).clip(0, 1)


def dot_screen(dice: Dice, shape: Shape, size: float) -> FloatArray:
    """The dots with which a press or a laser printer makes a tint, under print of a size."""
    coarsest = min(3 + size / 8, 9)
    pitch = dice.pick([dice.whole(3, coarsest), dice.between(2.5, coarsest)])
    angle = dice.pick([0, 0, np.pi / 4, np.pi / 4, dice.between(0, 1.5)])
    down, across = np.indices(shape[:2], np.float32) + dice.pick([0, 0.5])
    down, across = (each * np.float32(2 * np.pi / pitch) for each in (down, across))
    cos, sin = float(np.cos(angle)), float(np.sin(angle))
    waves = np.cos(across * cos + down * sin) + np.cos(down * cos - across * sin)
    return ((waves - dice.between(0.3, 1.4)) * pitch / dice.scale(2, 5) + 0.5).clip(0, 1)
