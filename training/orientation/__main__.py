"""python -m training.orientation DATA"""

from pathlib import Path
from typing import Any

import click
import cv2
import torch

from training import loop
from training.orientation.model import Network
from training.orientation.patches import Scenes
from training.pages.dice import Dice
from training.pages.materials import Materials

BATCH = 96


@click.command(context_settings={"show_default": True})
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--hold-out", multiple=True, metavar="SET", help="Leave out this set of pages.")
@loop.plan_options("orientation", steps=37_000)
def main(data: Path, hold_out: tuple[str, ...], **options: Any) -> None:
    """Make the weights of `--rotate auto` from DATA's pages/, paper/ and desks/, and drawn text."""
    cv2.setNumThreads(1)
    plan, materials = loop.Plan(**options), Materials.load(data, hold_out)

    def learner(network: Network, step: int) -> loop.Learn:
        batches = Scenes(Dice(plan.seed, step), materials).batches(BATCH)

        def learn() -> float:
            patches, classes = map(torch.from_numpy, next(batches))
            logits = loop.logits_of(network, patches).float()
            loss = torch.nn.functional.cross_entropy(logits, classes)
            torch.autograd.backward(loss)
            return loss.item()

        return learn

    loop.train(plan, Network, learner)


if __name__ == "__main__":
    main()
