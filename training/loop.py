"""The training loop of every network. It can stop at any time, and go on from its checkpoint."""

import copy
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import numpy as np
import torch
from torch import Tensor, nn

from training.export import load_onnx
from training.muon import muon_step

MUON_RATE, ADAM_RATE = 0.005, 0.001
LARGEST_GRADIENT = 4.0
WARM_UP = 100
COOLING = 0.6
"""The rates fall to nothing over this last share of the steps."""
AVERAGED_STEPS = 200
"""What is exported is the running mean of the weights, which is steadier than any one step."""
SAVE_EVERY = 500

Learn = Callable[[], float]
"""Adds the gradients of one batch to the network, and gives its error."""
Score = Callable[[Any], float]
"""How well a network does on examples that it does not learn from, in percent."""


@dataclass(frozen=True)
class Plan:
    steps: int
    seed: int
    checkpoint: Path
    weights: Path
    start: Path | None
    """Exported weights to begin with. A run that goes on from a checkpoint needs them too."""
    minutes: float
    threads: int
    rate: float


def plan_options(name: str, steps: int, suffix: str = ".onnx") -> Callable[[Any], Any]:
    """Give a command the options that make a `Plan` for the network of this name."""
    file, weights = click.Path(dir_okay=False, path_type=Path), f"build/{name}{suffix}"
    options = [
        click.option("--steps", default=steps, help="Of the whole training, over all its runs."),
        click.option("--minutes", default=math.inf, help="Stop this run after so long."),
        click.option("--checkpoint", type=file, default=f"build/{name}.pt", help="Gone on from."),
        click.option("--weights", type=file, default=weights, help="Written."),
        click.option("--start", type=file, help="Begin with these weights, not random ones."),
        click.option("--rate", default=1.0, help="Multiplies the learning rates."),
        click.option("--seed", default=0),
        click.option("--threads", default=1),
    ]

    def add(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return add


def logits_of(network: Callable[[Tensor], Any], batch: Tensor) -> Any:
    """Run a network in bfloat16 where the processor has it, which halves the time of a step."""
    with torch.autocast("cpu", enabled=torch.cpu._is_avx512_bf16_supported()):
        return network(batch)


class Trainer:
    """A network and its optimisers. Layers with "head" in their name are trained by Adam."""

    def __init__(self, network: nn.Module) -> None:
        self.network, self.mean, self.step = network, copy.deepcopy(network), 0
        named = dict(network.named_parameters())
        self.inner = [p for name, p in named.items() if p.ndim > 1 and "head" not in name]
        others = [p for name, p in named.items() if p.ndim == 1 or "head" in name]
        self.velocities = [torch.zeros_like(each) for each in self.inner]
        self.adam = torch.optim.Adam(others, betas=(0.9, 0.99))

    def descend(self, pace: float) -> None:
        """Take one step along the gradients, at this share of the full rates."""
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), LARGEST_GRADIENT)
        for weight, velocity in zip(self.inner, self.velocities, strict=True):
            muon_step(weight, velocity, MUON_RATE * pace)
        self.adam.param_groups[0]["lr"] = ADAM_RATE * pace
        self.adam.step()
        self.network.zero_grad()
        self.step += 1
        states = self.mean.state_dict().values(), self.network.state_dict().values()
        for mean, now in zip(*states, strict=True):
            if mean.is_floating_point():
                mean.lerp_(now, 1 / min(self.step, AVERAGED_STEPS))

    def save(self, path: Path) -> None:
        state = self.network.state_dict(), self.adam.state_dict(), self.velocities, self.step
        path.parent.mkdir(parents=True, exist_ok=True)
        torch.save(state, partial := path.with_suffix(".partial"))
        partial.replace(path)

    def restore(self, path: Path) -> None:
        network, adam, self.velocities, self.step = torch.load(path)
        self.network.load_state_dict(network)
        self.mean.load_state_dict(network)
        self.adam.load_state_dict(adam)


def train(
    plan: Plan,
    make: Callable[[], Any],
    learner: Callable[[Any, int], Learn],
    score: Score | None = None,
) -> None:
    """Train until the last step, or until the time is up.

    `make` gives a network that has `export(path)`, and `load(path)` if that is no ONNX file.
    `learner` is given that network and the number of steps that it has had.
    """
    torch.manual_seed(plan.seed)
    torch.set_num_threads(plan.threads)
    torch.set_flush_denormal(True)
    network = make()
    if plan.start and plan.start.suffix == ".onnx":
        load_onnx(network, plan.start)
    elif plan.start:
        network.load(plan.start)
    trainer, began = Trainer(network.to(memory_format=torch.channels_last)), time.monotonic()
    if plan.checkpoint.exists():
        trainer.restore(plan.checkpoint)

    def report(*figures: str) -> None:
        with torch.no_grad():
            held_out = [f"held-out score {score(trainer.mean.eval()):.2f}"] if score else []
        print(f"step {trainer.step}:", ", ".join([*held_out, *figures]), flush=True)

    report()
    learn, errors = learner(trainer.network, trainer.step), []
    while trainer.step < plan.steps:
        left = 1 - trainer.step / plan.steps
        errors.append(learn())
        trainer.descend(plan.rate * min((trainer.step + 1) / WARM_UP, 1, left / COOLING))
        minutes = (time.monotonic() - began) / 60
        if trainer.step % SAVE_EVERY == 0 or trainer.step == plan.steps or minutes > plan.minutes:
            trainer.save(plan.checkpoint)
            plan.weights.parent.mkdir(parents=True, exist_ok=True)
            trainer.mean.export(plan.weights)
            report(f"error {np.mean(errors):.4f}", f"{minutes:.1f} min")
            errors.clear()
        if minutes > plan.minutes:
            break
