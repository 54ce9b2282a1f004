"""How wrong the network is."""

import torch
from torch import Tensor

from training.pages.canvas import INK, PICTURE
from training.pages.example import CARE

SHARES = torch.tensor([1.0, 0.5, 0.6])[:, None, None, None]
"""Of ink, light letters and marks in the cross-entropy."""
CELL_SHARES = torch.tensor([0.5, 1.0, 0.3, 0.3, 2.0])[:, None, None]
"""Of pictures, lines, panels, the desk and ruling."""
RARE_WEIGHTS = torch.tensor([2.0, 2, 1, 1, 1])[:, None, None]
"""A cell of a picture or a line counts so many times more, since they are rare."""
DICE = 0.5
DICE_PIXELS = 150
"""Added to both sides of Dice's ratio, so that a speck on a blank crop is no total loss."""


@torch.no_grad()
def slopes_of_loss(
    maps: Tensor, cell_maps: Tensor, truth: Tensor, care: Tensor
) -> tuple[tuple[Tensor, Tensor], float]:
    """The loss's gradients for the network's two outputs, and the ink's mean Dice error.

    The loss is cross-entropy, plus Dice on each crop's ink, by which a crop's only word counts
    like a full page. Left to autograd, it took a third of the time of training.
    """
    chance, wanted, weight = maps.sigmoid(), truth[:, :PICTURE].float(), care[:, :PICTURE].float()
    slopes = (chance - wanted).mul_(weight).mul_(SHARES / (CARE * chance[:, INK].numel()))

    found, ink, weight = chance[:, INK], wanted[:, INK], weight[:, INK] / CARE
    both, either = (
        (each * weight).sum((1, 2, 3), keepdim=True) + DICE_PIXELS
        for each in (2 * found * ink, found + ink)
    )
    by_chance = (both / either - 2 * ink).mul_(weight).mul_(DICE / len(maps) / either)
    slopes[:, INK] += by_chance.mul_(found).mul_(1 - found)

    wanted = truth[:, PICTURE:, 0].float()
    cell_slopes = (cell_maps.sigmoid() - wanted) * (1 + (RARE_WEIGHTS - 1) * wanted)
    cell_slopes *= care[:, PICTURE:, 0] / CARE
    cell_slopes *= CELL_SHARES / wanted[:, 0].numel()
    return (slopes, cell_slopes), float(1 - (both / either).mean())
