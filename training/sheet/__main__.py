"""python -m training.sheet train|show DATA"""

from collections import deque
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

import click
import cv2
import numpy as np
import torch
from PIL import Image
from torch import Tensor
from torch.nn import functional

from otsu_cli.core.arrays import Array
from training import loop
from training.pages.dice import Dice
from training.sheet.model import Network
from training.sheet.pages import Stock
from training.sheet.scenes import scene, varied

BATCH = 12
NEW_SCENES, KEPT_SCENES = 2, 3000
"""Drawing costs as much as learning, so a step draws a few and takes the rest from before."""
HELD_OUT_SCENES, HELD_OUT_DESKS, HELD_OUT_SEED = 300, 10, 1 << 30
"""The score is from so many other scenes, on every tenth desk."""
DATA = click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))


@click.group(context_settings={"show_default": True})
def main() -> None:
    """Make the weights of --crop and --split from scenes that are drawn on DATA's desks/."""
    cv2.setNumThreads(1)


@main.command()
@DATA
@loop.plan_options("sheet", steps=22_000)
def train(data: Path, **options: Any) -> None:
    """Train the network, and export its weights."""
    plan = loop.Plan(**options)
    stock, other_dice = _stock(data, Dice(plan.seed)), Dice(HELD_OUT_SEED)
    other_stock = replace(stock, desks=stock.desks[::HELD_OUT_DESKS])
    held_out = [_tensors([scene(other_dice, other_stock)]) for _ in range(HELD_OUT_SCENES)]
    del stock.desks[::HELD_OUT_DESKS]

    def learner(network: Network, step: int) -> loop.Learn:
        dice = Dice(plan.seed, step)
        kept = deque((scene(dice, stock) for _ in range(KEPT_SCENES // 6)), KEPT_SCENES)

        def learn() -> float:
            kept.extend(scene(dice, stock) for _ in range(NEW_SCENES))
            planes, truth = _tensors([varied(dice, *dice.pick(kept)) for _ in range(BATCH)])
            error = loss(loop.logits_of(network, planes), truth)
            torch.autograd.backward(error)
            return error.item()

        return learn

    def overlap(network: Network) -> float:
        """The mean IoU of the paper."""
        pairs = ((network(planes)[0, 0] > 0, truth[0, 0] > 0.5) for planes, truth in held_out)
        return 100 * fmean(float((ours & true).sum() / (ours | true).sum()) for ours, true in pairs)

    loop.train(plan, Network, learner, overlap)


def _tensors(scenes: list[tuple[Array, Array]]) -> tuple[Tensor, Tensor]:
    batch = zip(*scenes, strict=True)
    rgb, truth = (torch.from_numpy(np.stack(each)).permute(0, 3, 1, 2) for each in batch)
    return rgb.float().div_(127.5).sub_(1), truth / 255


def loss(logits: Tensor, truth: Tensor) -> Tensor:
    """Cross-entropy, in which the sheet's edge, fingers and the gutter count more."""
    logits, truth = logits.contiguous().float(), truth.contiguous()
    around = functional.avg_pool2d(truth[:, :1], 5, 1, 2, count_include_pad=False)
    weights = 1 + 3 * truth
    weights[:, :1] = 1 + 12 * around * (1 - around)
    weights[:, 2] *= 2
    return 3 * functional.binary_cross_entropy_with_logits(logits, truth, weights)


@main.command()
@DATA
@click.option("--seed", default=0)
@click.argument("picture", type=click.Path(dir_okay=False, path_type=Path))
def show(data: Path, picture: Path, seed: int) -> None:
    """Save some scenes as one PICTURE, with the sheet, the fingers and the gutter outlined."""
    dice, views = Dice(seed), []
    stock = _stock(data, dice)
    for _ in range(50):
        rgb, truth = varied(dice, *scene(dice, stock))
        for plane, colour in zip(cv2.split(truth), 255 * np.eye(3), strict=True):
            mask = cv2.resize(plane, rgb.shape[1::-1]) // 128
            lines = cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
            cv2.drawContours(rgb, lines, -1, colour.tolist())
        views.append(rgb)
    Image.fromarray(np.vstack([np.hstack(views[row::5]) for row in range(5)])).save(picture)


def _stock(data: Path, dice: Dice) -> Stock:
    try:
        return Stock.load(data, dice)
    except OSError as error:
        raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    main()
