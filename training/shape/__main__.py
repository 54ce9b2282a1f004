"""python -m training.shape train|show"""

from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
import cv2
import numpy as np
import torch
from PIL import Image
from torch import Tensor
from torch.nn import functional

from otsu_cli.methods.auto.shape import FINER, planes_of
from training import loop
from training.pages.dice import Dice
from training.shape.examples import Example, Print, example, set_print
from training.shape.model import Network

BATCH, AT_ONCE = 12, 4
"""More in one pass would leave the processor's cache."""
NEW_PRINTS, KEPT_PRINTS = 2, 4000
HELD_OUT, HELD_OUT_SEED = 96, 1 << 30


@click.group(context_settings={"show_default": True})
def main() -> None:
    """Make the weights that find the outlines of small and soft marks, from drawn print."""
    cv2.setNumThreads(1)


@main.command()
@loop.plan_options("shape", steps=20_000)
def train(**options: Any) -> None:
    """Train the network, and export its weights. Its score is F on other drawn print."""
    plan = loop.Plan(**options)
    held_out = _tensors(_fresh(Dice(HELD_OUT_SEED), HELD_OUT))

    def learner(network: Network, step: int) -> loop.Learn:
        dice = Dice(plan.seed, step)
        kept = deque((set_print(dice) for _ in range(200)), KEPT_PRINTS)

        def one_pass() -> float:
            planes, truth, care = _tensors(_photographed(dice, kept, AT_ONCE))
            logits = loop.logits_of(network, planes).float()
            error = 10 * functional.binary_cross_entropy_with_logits(logits, truth, care)
            torch.autograd.backward(error)
            return error.item()

        def learn() -> float:
            kept.extend(set_print(dice) for _ in range(NEW_PRINTS))
            return float(np.mean([one_pass() for _ in range(BATCH // AT_ONCE)]))

        return learn

    def score(network: Network) -> float:
        planes, truth, care = held_out
        found, wanted = (network(planes) > 0) & (care > 0), truth > 0.5
        return float(200 * (found & wanted).sum() / (found.sum() + wanted.sum()))

    loop.train(plan, Network, learner, score)


@main.command()
@click.option("--seed", default=0)
@click.argument("picture", type=click.Path(dir_okay=False, path_type=Path))
def show(picture: Path, seed: int) -> None:
    """Save some examples as one PICTURE, each beside its truth."""
    tiles = [
        np.hstack([cv2.resize(grey, truth.shape), 255 * (1 - truth) - 40 * (care < 0.5)])
        for grey, truth, care in _fresh(Dice(seed), 24)
    ]
    sheet = np.vstack([np.hstack(tiles[row::6]) for row in range(6)])
    Image.fromarray(sheet.clip(0).astype(np.uint8)).save(picture)


def _fresh(dice: Dice, count: int) -> list[Example]:
    prints = [set_print(dice) for _ in range(2 * count)]
    return _photographed(dice, prints, count)


def _photographed(dice: Dice, prints: Sequence[Print], count: int) -> list[Example]:
    return [example(dice, dice.pick(prints), dice.pick(prints)) for _ in range(count)]


def _tensors(examples: list[Example]) -> list[Tensor]:
    """The planes, and the truths and their weights in the order of the network's output."""
    greys, *fine = zip(*examples, strict=True)
    planes = torch.from_numpy(np.stack([planes_of(grey) for grey in greys]))
    maps = (torch.from_numpy(np.stack(each)[:, None]).float() for each in fine)
    tensors = planes, *(functional.pixel_unshuffle(each, FINER) for each in maps)
    return [each.contiguous(memory_format=torch.channels_last) for each in tensors]


if __name__ == "__main__":
    main()
