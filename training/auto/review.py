"""How well the network does: on real pages, and in a picture of the drawn ones it gets wrong."""

import numpy as np
import torch
from PIL import Image

from otsu_cli.core.arrays import ByteArray
from otsu_cli.imaging.resize import shrink
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.network import EVEN, STRIDE, score_page
from otsu_cli.methods.auto.strokes import LEAST_WINDOW
from training.auto.batches import draw, inputs_of
from training.auto.model import Network
from training.pages.canvas import INK
from training.pages.dice import Dice
from training.pages.example import CARE, Example
from training.pages.materials import Materials, RealPage

MIDDLE = 640
DRAWN = 200
ROWS, COLUMNS = 5, 3
COLOURS = np.array([(255, 255, 255), (255, 0, 0), (0, 90, 255), (0, 0, 0), (200, 255, 200)])
"""Paper, stray ink, lost ink, ink, and where either will do."""


def mean_f(pages: list[RealPage], network: Network) -> float:
    """Of the network's own ink, on a square in the middle of each page."""
    scores = []
    for page in pages:
        halves = np.minimum(page.ink.shape, MIDDLE) // (2 * STRIDE) * STRIDE
        middle = np.floor_divide(page.ink.shape, 2)
        box = tuple(map(slice, middle - halves, middle + halves))
        rgb, wanted = page.rgb[box].copy(), page.ink[box] > 0
        grey = np.asarray(Image.fromarray(rgb).convert("L"))
        inputs = Inputs.of(grey, shrink(rgb, 2), LEAST_WINDOW)
        maps, _ = network.logits(torch.from_numpy(inputs.planes()[None]))
        found = torch.pixel_shuffle(maps[:, INK], 2)[0, 0].numpy() > 0
        scores.append(200 * (found & wanted).sum() / (found.sum() + wanted.sum() + 1))
    return float(np.mean(scores))


def worst_pages(materials: Materials, seed: int) -> Image.Image:
    """Each beside its verdicts. One that no person could get right is a fault of the drawing."""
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
