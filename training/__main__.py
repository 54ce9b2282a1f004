"""python -m training DATA_DIR"""

import math
from pathlib import Path
from typing import Any

import click
import cv2
import torch

from training.loop import Plan, train
from training.pages.materials import Materials

FILE = click.Path(dir_okay=False, path_type=Path)


@click.command(context_settings={"show_default": True})
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--hold-out", multiple=True, metavar="SET", help="Leave out this set of pages.")
@click.option("--steps", default=30_000, help="Of the whole training, over all its runs.")
@click.option("--minutes", default=math.inf, help="Stop this run after so long.")
@click.option("--seed", default=0)
@click.option("--checkpoint", type=FILE, default="build/training.pt", help="Gone on from.")
@click.option("--weights", type=FILE, default="otsu_cli/methods/auto/weights.npz", help="Written.")
@click.option("--start", type=FILE, help="Begin with these weights, and not with random ones.")
@click.option("--threads", default=1)
def main(data: Path, hold_out: tuple[str, ...], threads: int, **plan: Any) -> None:
    """Train the network of `auto` on DATA's pages/ and paper/, and on drawn pages."""
    torch.set_num_threads(threads)
    cv2.setNumThreads(threads)
    try:
        train(Plan(**plan), Materials.load(data, hold_out))
    except OSError as error:
        raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    main()
