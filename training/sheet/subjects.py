"""What is photographed or scanned, lying flat: a sheet or an open book."""

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from training.pages.dice import Dice
from training.sheet.pages import Layout, Stock, any_colour, flat

AREA = 85_000
"""Of the paper, in pixels."""
BORDER = 36
"""Room around the paper, for a cover or the sheets below."""
SHAPES = {(0.68, 0.79): 62.0, (0.25, 0.6): 16, (0.55, 1.1): 8, (1.25, 1.8): 14}
"""Width over height, with the odds."""

Lift = Callable[[FloatArray, FloatArray], FloatArray]
"""The paper's height over the desk, at places from -1 to 1 across and down it."""


class Subject(NamedTuple):
    rgb: Array
    labels: Array
    """Four planes: all that hides the desk; the sheet or left page; the right page; the gutter."""
    lift: Lift


def sheet(dice: Dice, stock: Stock, bare: bool) -> Subject:
    """One sheet. A `bare` one is neither torn nor on a pile."""
    aspect = dice.between(*dice.weighted(SHAPES))
    height = int((AREA / aspect) ** 0.5 * min(1, 0.6 + aspect))
    layout = Layout.pick(dice, stock)
    page = layout.page((height, int(height * aspect)))
    folds = [
        np.linspace(-1, 1, dice.pick(counts) + 2) if dice.chance(0.3) else np.array([-1, 1])
        for counts in ([0, 1], [1, 2, 3])
    ]
    heights = [dice.generator.normal(0, 0.035, len(places)) for places in folds]
    curl, crumple = dice.generator.normal(0, dice.pick([0.003, 0.01, 0.05]), 4), dice.chance(0.18)

    def lift(x: FloatArray, y: FloatArray) -> FloatArray:
        bent = curl[0] * x * x + curl[1] * y * y + curl[2] * x**3 + curl[3] * x * y**3
        bent += np.interp(x, folds[0], heights[0]) + np.interp(y, folds[1], heights[1])
        return np.asarray(bent + crumple * dice.noise(x.shape, 4) * 0.012)

    light = np.ones(page.shape[:2], np.float32)
    if not bare or dice.chance(0.3):
        for lines, places in zip((light.T, light), folds, strict=True):
            for part in np.array_split(lines, len(places) - 1)[1:]:
                ramp = np.linspace(dice.between(0.75, 1.1), dice.between(0.9, 1.05), len(part))
                part *= ramp[:, None]
                part[0] *= dice.between(0.7, 1.1)
        if crumple:
            facets = dice.clouds(light.shape, dice.scale(20, 70))
            light *= 1 - (facets % 1.5) * dice.between(0.03, 0.15)
    rgb, labels = _bordered(shaded(page, light))
    if not bare:
        _trim(dice, labels)
        if dice.chance(0.2):
            _leaves_below(dice, rgb, labels, layout.paper, dice.between(1, 7))
        if dice.chance(0.07):
            _board(dice, rgb, labels)
    return Subject(rgb, labels, lift)


def book(dice: Dice, stock: Stock, bare: bool) -> Subject:
    """Two facing pages. `bare` ones lie flat, and often have no shadow between them."""
    aspect = dice.between(0.56, 0.85)
    height = int((AREA * 0.75 / aspect) ** 0.5)
    layout, width = Layout.pick(dice, stock, book=True), int(height * aspect)
    layout.margins[2] = max(layout.margins[2], 0.04)
    pages = [layout.page((height, width)) for _ in range(2)]
    if dice.chance(0.15):
        pages[0] = dice.pick([flat(pages[0].shape, layout.paper), pages[0][::-1]])
    shadowless = dice.chance(0.55 if bare else 0.1) and layout.kind not in ("scan", "cover")
    depth, shadow = dice.between(0.08, 0.85), dice.scale(2, 28)
    for number, page in enumerate(pages):
        if shadowless:
            if dice.chance(0.5):
                turn = cv2.getRotationMatrix2D((width / 2, height / 2), dice.between(-3, 3), 0.95)
                pages[number] = cv2.warpAffine(page, turn, (width, height), borderMode=1)
            continue
        away = np.arange(width, dtype=np.float32)
        light = 1 - depth * dice.between(0.6, 1) * np.exp(-((away / shadow) ** dice.pick([1, 2])))
        light[: dice.pick([0, 1, 1, 2, 3])] *= dice.between(0.35, 0.95)
        pages[number] = shaded(page, np.tile(light * dice.between(0.88, 1), (height, 1)))
    narrow = int(width * dice.pick([1, dice.between(0.75, 1)]))
    rgb, labels = _bordered(np.hstack([pages[0][:, :narrow][:, ::-1], pages[1]]))
    middle = BORDER + narrow
    labels[:, middle:, 2], labels[:, middle:, 1] = labels[:, middle:, 1], 0
    near = np.exp(-0.5 * ((np.arange(-15, 15) + 0.5) / 4) ** 2)
    labels[BORDER:-BORDER, middle - 15 : middle + 15, 3] = 255 * near
    if not bare and dice.chance(0.65):
        _leaves_below(dice, rgb, labels, layout.paper, dice.between(2, 22), upright=0.15)
    if not bare and dice.chance(0.5):
        _board(dice, rgb, labels)
    arches, reach = dice.colour(0, dice.pick([0.02, 0.1, 0.22])), dice.between(0.08, 0.35)

    def lift(x: FloatArray, y: FloatArray) -> FloatArray:
        arch = 1 - np.exp(-np.abs(x) / reach) - 2 * arches[2] * x * x
        return np.asarray(np.where(x < 0, arches[0], arches[1]) * arch)

    return Subject(rgb, labels, lift)


def shaded(rgb: Array, light: Array) -> Array:
    planes = cv2.cvtColor(light.astype(np.float32), cv2.COLOR_GRAY2RGB)
    return np.asarray(cv2.multiply(rgb, planes, dtype=cv2.CV_8U), np.uint8)


def _bordered(page: Array) -> tuple[Array, Array]:
    rgb = cv2.copyMakeBorder(page, BORDER, BORDER, BORDER, BORDER, cv2.BORDER_REPLICATE)
    labels = np.zeros((*rgb.shape[:2], 4), np.uint8)
    far = rgb.shape[1] - BORDER - 1, len(rgb) - BORDER - 1
    cv2.rectangle(labels, (BORDER, BORDER), far, (255, 255, 0, 0), -1)
    return rgb, labels


def _trim(dice: Dice, labels: Array) -> None:
    """Round the corners, turn one down, or tear an edge."""
    if dice.chance(0.15):
        reach = dice.whole(4, 22)
        for corner in [labels, labels[::-1], labels[:, ::-1], labels[::-1, ::-1]][
            : dice.pick([1, 4])
        ]:
            away = np.arange(reach, 0, -1)
            corner[BORDER:, BORDER:][:reach, :reach][np.hypot(away, away[:, None]) > reach] = 0
    if dice.chance(0.15):
        edge = dice.pick([labels, labels[::-1], labels.swapaxes(0, 1)])[BORDER : BORDER + 12]
        torn = 4 + dice.clouds((1, edge.shape[1]), dice.scale(4, 60)) * dice.between(0.5, 3)
        edge[np.arange(12)[:, None] < torn] = 0


def _leaves_below(
    dice: Dice, rgb: Array, labels: Array, paper: Array, reach: float, upright: float = 1
) -> None:
    """The edges of a pad's or a book's other leaves."""
    left, top, width, height = cv2.boundingRect(labels[..., 0].copy())
    below, cover = np.zeros_like(rgb), np.zeros(rgb.shape[:2], np.uint8)
    sides = dice.generator.uniform(-0.3, 1, 4) * reach * (1, upright, 1, upright)
    colour = paper * dice.between(0.55, 1) * (1 - np.array([0, 0.5, 1]) * dice.between(0, 0.25))
    for share in np.linspace(1, 0, dice.whole(2, 8), endpoint=False):
        out = (sides * share).astype(int).tolist()
        box = (left - out[0], top - out[1]), (left + width + out[2], top + height + out[3])
        cv2.rectangle(below, *box, (colour * dice.between(0.85, 1)).tolist(), -1)
        cv2.rectangle(cover, *box, (255,), -1)
    edge = (colour * dice.between(0.6, 0.95)).tolist()
    cv2.rectangle(below, (left - 1, top - 1), (left + width, top + height), edge, 1)
    _lay_below(rgb, labels, below, cover)


def _board(dice: Dice, rgb: Array, labels: Array) -> None:
    """A book's cover, or a clipboard."""
    left, top, width, height = cv2.boundingRect(labels[..., 0].copy())
    cover, out = np.zeros(rgb.shape[:2], np.uint8), [dice.whole(1, 12) for _ in range(4)]
    cover[top - out[0] : top + height + out[1], left - out[2] : left + width + out[3]] = 255
    _lay_below(rgb, labels, flat(rgb.shape, any_colour(dice) * dice.between(0.2, 0.9)), cover)


def _lay_below(rgb: Array, labels: Array, below: Array, cover: Array) -> None:
    cv2.copyTo(below, cv2.subtract(cover, labels[..., 0]), rgb)
    labels[..., 0] |= cover
