"""A stream of batches. Drawing a page takes longer than learning from it, so each is used often."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from otsu_cli.imaging.resize import shrink
from otsu_cli.methods.auto.inputs import Inputs
from training.pages.canvas import SIDE
from training.pages.dice import Dice
from training.pages.drawn import drawn_page
from training.pages.example import Example
from training.pages.materials import Materials
from training.pages.real import real_page

CROP = 256
USES = 10
"""How many crops a page gives, on average."""
POOL = 1500
FIRST_POOL = 300
REAL_SHARE = 0.38
FAR_SHARE = 0.13
TURNS = {0: 79.0, 1: 7, 2: 7, 3: 7}
"""Quarter turns, and their odds."""


class Crop(NamedTuple):
    planes: FloatArray
    truth: Array
    care: Array


def draw(dice: Dice, materials: Materials) -> Example:
    """One page of the mix that the network learns from."""
    if dice.chance(REAL_SHARE):
        return real_page(dice, materials, far=dice.chance(FAR_SHARE / 2))
    return drawn_page(dice, materials, far=dice.chance(FAR_SHARE * 1.3))


def crops(dice: Dice, materials: Materials) -> Iterator[Crop]:
    """Crops without end, from a pool of pages that is slowly renewed."""
    pool = deque((draw(dice, materials) for _ in range(FIRST_POOL)), POOL)
    while True:
        pool.append(draw(dice, materials))
        for _ in range(USES):
            yield _crop(dice, dice.pick(pool))


def inputs_of(rgb: ByteArray, example: Example, in_colour: bool = True) -> Inputs:
    """What the network is shown of a page, or of a part of it."""
    colour = shrink(rgb, 2) if in_colour else None
    inputs = Inputs.of(np.asarray(cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY)), colour, example.window)
    return replace(inputs, strongest=max(inputs.strongest, example.strongest))


def _crop(dice: Dice, example: Example) -> Crop:
    """Perhaps turned, and perhaps in grey. Only show-through is mirrored: that gives it away."""
    top, left = (int(np.clip(dice.whole(-30, SIDE - CROP + 30), 0, SIDE - CROP)) for _ in range(2))
    turns = dice.weighted(TURNS)

    def view(planes: Array) -> Array:
        return np.rot90(planes[:, top : top + CROP, left : left + CROP], turns, (1, 2))

    rgb = np.dstack(list(view(np.moveaxis(example.rgb, 2, 0))))
    inputs = inputs_of(rgb, example, in_colour=example.needs_colour or dice.chance(0.7))
    planes = inputs.planes()
    return Crop(planes, _in_cells(view(example.truth)), _in_cells(view(example.care)))


def _in_cells(planes: Array) -> Array:
    """As the network gives them: planes, by a cell's four pixels, by rows and columns."""
    return np.stack([planes[:, place // 2 :: 2, place % 2 :: 2] for place in range(4)], axis=1)
