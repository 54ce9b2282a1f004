"""The marks of business papers: rules, tick boxes, leaders and stamps, as coverage from 0 to 1."""

import cv2
import numpy as np

from otsu_cli.core.arrays import FloatArray
from training.pages.dice import Dice, Shape
from training.pages.figures import stripes
from training.pages.materials import Materials
from training.pages.writing import writing


def rules(dice: Dice, shape: Shape, size: float) -> tuple[FloatArray, FloatArray]:
    """A table, a box or lines to fill in: as printed, and with the gaps of dotted rules closed."""
    printed, solid = np.zeros((2, *shape), np.float32)
    width, size = dice.scale(0.8, max(1.6, size / 6)), max(size, 8)
    pitch = max(width * dice.between(2, 4), 3) * dice.pick([1, 1, 2.5])
    dash = dice.pick([max(width, 1.5), pitch * 0.6]) if dice.chance(0.38) else pitch + 1
    spacings = [size * dice.scale(1.5, 5), size * dice.scale(2, 14)]
    for axis in range(dice.pick([1, 2, 2, 2])):
        across, along = shape[axis], shape[1 - axis]
        places, even = [width], dice.chance(0.7 - 0.5 * axis)
        while places[-1] < across - 2 * spacings[axis]:
            places.append(places[-1] + spacings[axis] * (1 if even else dice.between(0.7, 2)))
        places = np.round([*places, across - 1 - width], dice.pick([0, 2])).tolist()
        distance = np.abs(np.arange(across)[:, None] - places).min(axis=1, keepdims=True)
        profile, dashes = (width / 2 + 0.5 - distance).clip(0, 1), stripes(along, pitch, dash, 0)
        for cover, lines in (printed, profile * dashes), (solid, profile):
            np.maximum(cover, lines.T if axis else lines, out=cover)
    return printed, solid


def tick_boxes(dice: Dice, shape: Shape, size: float) -> FloatArray:
    """Columns of small squares or rings."""
    canvas, half = np.zeros(shape, np.uint8), int(max(size, 9) * dice.between(0.35, 0.6))
    width, is_round = dice.whole(1, 1 + size / 16), dice.chance(0.35)
    for x in {dice.whole(0, shape[1]) for _ in range(dice.whole(1, 2))}:
        for y in range(2 * half, shape[0], int(half * dice.between(2.6, 6))):
            if is_round:
                cv2.circle(canvas, (x, y), half, (255,), width, cv2.LINE_AA)
            else:
                cv2.rectangle(canvas, (x - half, y - half), (x + half, y + half), (255,), width)
    return canvas.astype(np.float32) / 255


def with_leaders(dice: Dice, words: FloatArray, size: float) -> FloatArray:
    """Replace a stretch of each line with dots on its baseline, as in a table of contents."""
    cover, (height, width) = words.copy(), words.shape
    radius = max(0.7, size * dice.between(0.04, 0.085))
    pitch = max(size * dice.between(0.25, 0.8), 4 * radius)
    written = np.flatnonzero(words.max(axis=1) > 0.3)
    in_columns, start = dice.chance(0.5), dice.between(0, pitch)
    for line in np.split(written, np.flatnonzero(np.diff(written) > 1) + 1) if written.size else []:
        ink = words[line].sum(axis=1)
        baseline = line[np.flatnonzero(ink >= ink.max() / 2)[-1]]
        across = (np.arange(width) + (start if in_columns else dice.between(0, pitch))) % pitch
        distance = np.hypot(across - pitch / 2, np.arange(height)[line, None] - baseline + radius)
        left, right = dice.whole(-width, width / 2), dice.whole(width * 0.7, width * 1.5)
        gap = slice(max(left, 0), right)
        cover[line, gap] = (radius + 0.5 - distance[:, gap]).clip(0, 1)
    return cover


def stamp(dice: Dice, materials: Materials, shape: Shape, size: float) -> FloatArray:
    """Words in a ring or a box, at an angle."""
    size = float(np.clip(size * dice.between(0.9, 2.2), 14, 70))
    middle = dice.whole(0, shape[1]), dice.whole(0, shape[0])
    reach = np.array([dice.between(2.5, 5), dice.between(1.2, 3)]) * size
    down, across = np.indices(shape, np.float32)
    x, y = np.abs(across - middle[0]), np.abs(down - middle[1])
    beyond = (
        np.hypot(x, y) - reach[0] if dice.chance(0.5) else np.maximum(x - reach[0], y - reach[1])
    )
    frame = (size * dice.between(0.04, 0.12) + 0.5 - np.abs(beyond)).clip(0, 1)
    cover = np.maximum(frame, writing(dice, materials, shape, size) * (beyond < -size / 3))
    turn = cv2.getRotationMatrix2D(middle, dice.between(-35, 35), 1)
    return np.asarray(cv2.warpAffine(cover.astype(np.float32), turn, shape[::-1]), np.float32)
