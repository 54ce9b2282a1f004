"""python -m training train|show DATA"""

import math
from pathlib import Path
from typing import Any

import click
import cv2

from training.pages.materials import Materials

FILE = click.Path(dir_okay=False, path_type=Path)
DATA = click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
SEED = click.option("--seed", default=0)


@click.group(context_settings={"show_default": True})
def main() -> None:
    """Make the weights of `auto` from DATA's pages/ and paper/, and from drawn pages."""
    cv2.setNumThreads(1)


@main.command()
@DATA
@SEED
@click.option("--hold-out", multiple=True, metavar="SET", help="Leave out this set of pages.")
@click.option("--steps", default=30_000, help="Of the whole training, over all its runs.")
@click.option("--minutes", default=math.inf, help="Stop this run after so long.")
@click.option("--checkpoint", type=FILE, default="build/training.pt", help="Gone on from.")
@click.option("--weights", type=FILE, default="otsu_cli/methods/auto/weights.npz", help="Written.")
@click.option("--start", type=FILE, help="Begin with these weights, and not with random ones.")
@click.option("--threads", default=1)
def train(data: Path, hold_out: tuple[str, ...], **plan: Any) -> None:
    """Train the network, and export its weights."""
    from training import loop

    loop.train(loop.Plan(**plan), _materials(data, hold_out))


@main.command()
@DATA
@SEED
@click.argument("picture", type=FILE)
def show(data: Path, picture: Path, seed: int) -> None:
    """Draw pages, and save those that today's weights get most wrong as one PICTURE."""
    from training.review import worst_pages

    worst_pages(_materials(data, ()), seed).save(picture)


def _materials(data: Path, held_out: tuple[str, ...]) -> Materials:
    try:
        return Materials.load(data, held_out)
    except OSError as error:
        raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    main()
