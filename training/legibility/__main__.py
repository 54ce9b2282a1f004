"""python -m training.legibility train DATA"""

from pathlib import Path
from typing import Any

import click
import cv2
import numpy as np
import torch

from otsu_cli.checks.legibility import planes_of
from training import loop
from training.legibility.model import Network
from training.legibility.patches import examples
from training.pages.dice import Dice
from training.pages.materials import Materials

BATCH = 96
PATCHES, HELD_OUT_PATCHES, HELD_OUT_SEED = 60_000, 2000, 1 << 30
UNSEEN = ("dibco2013",)


@click.group(context_settings={"show_default": True})
def main() -> None:
    """Make the weights of `illegible` from DATA's pages/, paper/ and desks/, and drawn text."""
    cv2.setNumThreads(1)


@main.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--hold-out", multiple=True, default=UNSEEN, metavar="SET", help="Leave it out.")
@loop.plan_options("legibility", steps=4000)
def train(data: Path, hold_out: tuple[str, ...], **options: Any) -> None:
    """Train the network, and export its weights."""
    plan, materials = loop.Plan(**options), Materials.load(data, hold_out)
    patches, classes = examples(Dice(plan.seed), materials, PATCHES)
    other_patches, other_classes = examples(Dice(HELD_OUT_SEED), materials, HELD_OUT_PATCHES)

    def learner(network: Network, step: int) -> loop.Learn:
        random = np.random.default_rng([plan.seed, step])

        def learn() -> float:
            batch = random.integers(len(classes), size=BATCH)
            planes = np.rot90(planes_of(patches[batch]), int(random.integers(4)), (2, 3))
            logits = loop.logits_of(network, torch.from_numpy(planes.copy())).float()
            loss = torch.nn.functional.cross_entropy(logits, torch.from_numpy(classes[batch]))
            torch.autograd.backward(loss)
            return loss.item()

        return learn

    def right_classes(network: Network) -> float:
        found = network(torch.from_numpy(planes_of(other_patches))).argmax(1).numpy()
        return 100 * float(np.mean(found == other_classes))

    loop.train(plan, Network, learner, right_classes)


if __name__ == "__main__":
    main()
