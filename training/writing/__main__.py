"""python -m training.writing DATA"""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import click
import cv2
import numpy as np
import torch
from torch import Tensor, nn

from otsu_cli.checks.writing import LAYERS, PLANES
from otsu_cli.core.arrays import Array
from training import loop
from training.pages.materials import Materials
from training.writing import examples

BATCH = 256
UNLABELLED = "everyday", "photos"
"""Folders of pages without truths. Each is cut into two sets, such as `everyday-1`."""


class Network(nn.Module):
    """`otsu_cli/checks/writing.py` runs the same with NumPy."""

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Conv2d(PLANES, LAYERS[0][1], 4, stride=2)
        self.second = nn.Conv2d(LAYERS[0][1], LAYERS[1][1], 3, stride=2)
        self.third, self.fourth, self.head = (nn.Linear(*sizes) for sizes in LAYERS[2:])

    def forward(self, planes: Tensor, measures: Tensor) -> Tensor:
        """Logits, from planes whose channels come last."""
        features = self.second(self.first(planes.movedim(3, 1)).relu_()).relu_()
        features = self.third(features.movedim(1, 3).flatten(1)).relu_()
        logits: Tensor = self.head(self.fourth(torch.hstack([features, measures])).relu_())
        return logits.squeeze(1)

    def export(self, path: Path) -> None:
        """Write each layer's matrix and then its biases, as one array of half precision."""
        parts = (
            each.movedim(1, -1).flatten(1).T.flatten() if each.ndim > 1 else each
            for each in self.state_dict().values()
        )
        np.save(path, torch.cat(list(parts)).half().numpy())


@click.command(context_settings={"show_default": True})
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--hold-out", multiple=True, metavar="SET", help="Leave out this set of pages.")
@click.option("--examples", "store", type=Path, default="build/writing", help="Made once.")
@loop.plan_options("writing", steps=15_000, suffix=".npy")
def main(data: Path, hold_out: tuple[str, ...], store: Path, **options: Any) -> None:
    """Make the weights behind `faint-lost` from DATA's pages, and from drawn ones."""
    cv2.setNumThreads(1)
    sets = _sets(data)
    for unknown in set(hold_out) - sets.keys():
        raise click.BadParameter(f"there is no set {unknown}; there are {', '.join(sets)}")
    stored = (_stored(store / f"{name}.npz", sets[name]) for name in sets if name not in hold_out)
    planes, measures, answers = (np.concatenate(each) for each in zip(*stored, strict=True))
    plan = loop.Plan(**options)

    def learner(network: Network, step: int) -> loop.Learn:
        random = np.random.default_rng([plan.seed, step])

        def learn() -> float:
            batch = random.integers(len(answers), size=BATCH)
            patches = torch.from_numpy(planes[batch]) / examples.PLANE_STEPS
            patches = patches.flip(1) if random.random() < 0.5 else patches
            logits = network(patches, torch.from_numpy(measures[batch]))
            wanted = torch.from_numpy(answers[batch]).float()
            error = nn.functional.binary_cross_entropy_with_logits(logits, wanted)
            torch.autograd.backward(error)
            return error.item()

        return learn

    loop.train(plan, Network, learner)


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
