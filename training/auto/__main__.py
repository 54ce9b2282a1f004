"""python -m training.auto train|show DATA"""

from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import click
import cv2
import numpy as np
import torch

from training import loop
from training.auto.batches import crops
from training.auto.loss import slopes_of_loss
from training.auto.model import Network
from training.auto.review import mean_f, worst_pages
from training.pages.dice import Dice
from training.pages.materials import Materials, pages_named, read_page

BATCH = 8
AT_ONCE = 2
"""Crops in one pass. More would leave the processor's cache."""
DATA = click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))


@click.group(context_settings={"show_default": True})
def main() -> None:
    """Make the weights of `auto` from DATA's pages/, paper/ and desks/, and from drawn pages."""
    cv2.setNumThreads(1)


@main.command()
@DATA
@click.option("--hold-out", multiple=True, metavar="NAME", help="Leave out this set or page.")
@loop.plan_options("auto", steps=12_000)
def train(data: Path, hold_out: tuple[str, ...], **options: Any) -> None:
    """Train the network, and export its weights. Its score is F on the held-out pages."""
    plan, materials = loop.Plan(**options), _materials(data, hold_out)

    def learner(network: Network, step: int) -> loop.Learn:
        source = crops(Dice(plan.seed, step), materials)

        def one_pass() -> float:
            parts = zip(*islice(source, AT_ONCE), strict=True)
            planes, truth, care = (torch.from_numpy(np.stack(each)) for each in parts)
            found = loop.logits_of(network.logits, planes)
            slopes, error = slopes_of_loss(*found, truth, care)
            torch.autograd.backward(found, slopes)
            return error

        return lambda: float(np.mean([one_pass() for _ in range(BATCH // AT_ONCE)]))

    unseen = [read_page(path) for path in pages_named(data, hold_out)]
    loop.train(plan, Network, learner, partial(mean_f, unseen) if unseen else None)


@main.command()
@DATA
@click.option("--seed", default=0)
@click.argument("picture", type=click.Path(dir_okay=False, path_type=Path))
def show(data: Path, picture: Path, seed: int) -> None:
    """Draw pages, and save those that today's weights get most wrong as one PICTURE."""
    worst_pages(_materials(data, ()), seed).save(picture)


def _materials(data: Path, held_out: tuple[str, ...]) -> Materials:
    try:
        return Materials.load(data, held_out)
    except OSError as error:
        raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    main()
