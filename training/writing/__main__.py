"""python -m training.writing train DATA"""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import click
import cv2
import numpy as np
import torch

from otsu_cli.core.arrays import Array
from training import loop
from training.pages.materials import Materials
from training.writing import examples
from training.writing.model import Network

BATCH = 256
HELD_OUT_PAGES, HELD_OUT_SEED = 150, 1 << 30
UNLABELLED = "everyday", "photos"
"""Folders of pages without truths. Each is cut into two sets, such as `everyday-1`."""


@click.group(context_settings={"show_default": True})
def main() -> None:
    """Make the weights behind `faint-lost` from DATA's pages, and from drawn ones."""
    cv2.setNumThreads(1)


@main.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--hold-out", multiple=True, metavar="SET", help="Score it, and do not train on it.")
@click.option("--examples", "store", type=Path, default="build/writing", help="Made once.")
@loop.plan_options("writing", steps=15_000, suffix=".npy")
def train(data: Path, hold_out: tuple[str, ...], store: Path, **options: Any) -> None:
    """Train the network, and export its weights."""
    sets = _sets(data)
    for unknown in set(hold_out) - sets.keys():
        raise click.BadParameter(f"there is no set {unknown}; there are {', '.join(sets)}")
    stored = (_stored(store / f"{name}.npz", sets[name]) for name in sets if name not in hold_out)
    planes, measures, answers = (np.concatenate(each) for each in zip(*stored, strict=True))
    # Held-out sets where there are any, and otherwise drawn pages of another seed.
    others = {name: sets[name] for name in hold_out} or {"held-out": partial(_other_drawn, data)}
    unseen = [_stored(store / f"{name}.npz", make) for name, make in others.items()]
    plan = loop.Plan(**options)

    def learner(network: Network, step: int) -> loop.Learn:
        random = np.random.default_rng([plan.seed, step])

        def learn() -> float:
            batch = random.integers(len(answers), size=BATCH)
            patches = torch.from_numpy(planes[batch]) / examples.PLANE_STEPS
            patches = patches.flip(1) if random.random() < 0.5 else patches
            logits = network(patches, torch.from_numpy(measures[batch]))
            wanted = torch.from_numpy(answers[batch]).float()
            error = torch.nn.functional.binary_cross_entropy_with_logits(logits, wanted)
            torch.autograd.backward(error)
            return error.item()

        return learn

    def right_answers(network: Network) -> float:
        """The mean of the shares of lost writing and of other edges that it names rightly."""
        patches, others, is_writing = (np.concatenate(each) for each in zip(*unseen, strict=True))
        logits = network(torch.from_numpy(patches) / examples.PLANE_STEPS, torch.from_numpy(others))
        is_right = (logits.numpy() > 0) == is_writing
        return 50 * float(is_right[is_writing].mean() + is_right[~is_writing].mean())

    loop.train(plan, Network, learner, right_answers)


def _other_drawn(data: Path) -> list[Array]:
    return examples.drawn_examples(Materials.load(data, ()), HELD_OUT_PAGES, HELD_OUT_SEED)


def _sets(data: Path) -> dict[str, Callable[[], list[Array]]]:
    """How to make the examples of each set."""
    names = {path.name for path in data.glob("pages/*")}

    @cache
    def materials(only: str | None = None) -> Materials:
        return Materials.load(data, names - {only} if only else ())

    sets: dict[str, Callable[[], list[Array]]] = {
        name: partial(lambda name: examples.real_examples(materials(name)), name)
        for name in sorted(names)
    }
    for folder in UNLABELLED:
        paths = sorted(path for path in (data / folder).iterdir() if path.suffix != ".tsv")
        for half in 0, 1:
            sets[f"{folder}-{half + 1}"] = partial(examples.model_labelled_examples, paths[half::2])
    sets["drawn"] = lambda: examples.drawn_examples(materials())
    return sets | {"plain": lambda: examples.plain_examples(materials())}


def _stored(path: Path, make: Callable[[], list[Array]]) -> list[Array]:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(path, *make())
    with np.load(path) as arrays:
        return list(arrays.values())


if __name__ == "__main__":
    main()
