"""A picture of the drawn pages that the network gets most wrong.

A page on it that no person could get right either is a fault of the drawing.
"""

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import ByteArray
from otsu_cli.methods.auto.network import EVEN, score_page
from training.auto.batches import draw, inputs_of
from training.pages.canvas import INK
from training.pages.dice import Dice
from training.pages.example import CARE, Example
from training.pages.materials import Materials

DRAWN = 200
ROWS, COLUMNS = 5, 3
COLOURS = np.array([(255, 255, 255), (255, 0, 0), (0, 90, 255), (0, 0, 0), (200, 255, 200)])
"""Paper, stray ink, lost ink, ink, and where either will do."""


def worst_pages(materials: Materials, seed: int) -> Image.Image:
    """Each page beside its verdicts."""
    dice = Dice(seed)
    judged = sorted((_judged(draw(dice, materials)) for _ in range(DRAWN)), key=lambda x: -x[0])
    tiles = [tile for _, tile in judged]
    rows = [np.hstack(tiles[row * COLUMNS :][:COLUMNS]) for row in range(ROWS)]
    return Image.fromarray(np.vstack(rows))


def _judged(example: Example) -> tuple[float, ByteArray]:
    found = score_page(inputs_of(example.rgb, example)).ink >= EVEN
    verdicts = np.where(example.care[INK] < CARE / 2, 4, found + 2 * example.truth[INK])
    _, stray, lost, right, _ = np.bincount(verdicts.ravel(), minlength=len(COLOURS))
    error = (stray + lost) / (stray + lost + 2 * right + 150)
    return error, np.hstack([example.rgb, COLOURS[verdicts].astype(np.uint8)])
