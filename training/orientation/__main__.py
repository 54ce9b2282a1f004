"""python -m training.orientation train DATA"""

from pathlib import Path
from typing import Any

import click
import cv2
import torch

from training import loop
from training.orientation.model import Network
from training.orientation.patches import Scenes
from training.orientation.text import SCRIPTS
from training.pages.dice import Dice
from training.pages.materials import Materials

BATCH = 96
HELD_OUT_PATCHES, HELD_OUT_SEED = 4000, 1 << 30


@click.group(context_settings={"show_default": True})
def main() -> None:
    """Make the weights of `--rotate auto` from DATA's pages/, paper/ and desks/, and drawn text."""
    cv2.setNumThreads(1)


@main.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--hold-out", multiple=True, metavar="SET", help="Leave out this set of pages.")
@loop.plan_options("orientation", steps=37_000)
def train(data: Path, hold_out: tuple[str, ...], **options: Any) -> None:
    """Train the network, and export its weights."""
    plan, materials = loop.Plan(**options), Materials.load(data, hold_out)
    held_out = next(Scenes(Dice(HELD_OUT_SEED), materials).batches(HELD_OUT_PATCHES))

    def learner(network: Network, step: int) -> loop.Learn:
        batches = Scenes(Dice(plan.seed, step), materials).batches(BATCH)

        def learn() -> float:
            patches, classes = map(torch.from_numpy, next(batches))
            logits = loop.logits_of(network, patches).float()
            loss = torch.nn.functional.cross_entropy(logits, classes)
            torch.autograd.backward(loss)
            return loss.item()

        return learn

    def right_turns(network: Network) -> float:
        """The share of other patches with writing whose turn it names."""
        patches, classes = map(torch.from_numpy, held_out)
        odds = network(patches).softmax(1)[:, :-1].unflatten(1, (-1, 4)).sum(1)
        is_right = (odds.argmax(1) == classes % 4)[classes < 4 * len(SCRIPTS)]
        return 100 * float(is_right.float().mean())

    loop.train(plan, Network, learner, right_turns)


if __name__ == "__main__":
    main()
