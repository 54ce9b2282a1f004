"""The training loop, which can stop at any time and go on from its checkpoint."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import torch

from training.batches import Crop, crops
from training.loss import slopes_of_loss
from training.model import Network
from training.muon import muon_step
from training.pages.dice import Dice
from training.pages.materials import Materials

BATCH = 8
AT_ONCE = 2
"""Crops in one pass. More would leave the processor's cache."""
MUON_RATE, ADAM_RATE = 0.005, 0.001
WARM_UP = 100
COOLING = 0.6
"""The rates fall to nothing over this last share of the steps."""
AVERAGED_STEPS = 200
"""What is exported is the running mean of the weights, which is steadier than any one step."""
SAVE_EVERY = 500


@dataclass(frozen=True)
class Plan:
    steps: int
    seed: int
    checkpoint: Path
    weights: Path
    start: Path | None
    """Exported weights to begin with, where there is no checkpoint yet."""
    minutes: float
    threads: int


class Trainer:
    """The network and its optimisers."""

    def __init__(self) -> None:
        self.network = Network().to(memory_format=torch.channels_last)
        named = dict(self.network.named_parameters())
        self.inner = [p for name, p in named.items() if p.ndim > 1 and "head" not in name]
        others = [p for name, p in named.items() if p.ndim == 1 or "head" in name]
        self.velocities = [torch.zeros_like(each) for each in self.inner]
        self.adam = torch.optim.Adam(others, betas=(0.9, 0.99))
        self.step = 0
        self.mean = Network()

    def learn(self, source: Iterator[Crop], pace: float) -> float:
        """Take one step, at this share of the full rates. Returns the Dice error."""
        total = 0.0
        for _ in range(BATCH // AT_ONCE):
            parts = zip(*islice(source, AT_ONCE), strict=True)
            planes, truth, care = (torch.from_numpy(np.stack(each)) for each in parts)
            with torch.autocast("cpu", enabled=torch.cpu._is_avx512_bf16_supported()):
                found = self.network(planes)
            slopes, error = slopes_of_loss(*found, truth, care)
            torch.autograd.backward(found, slopes)
            total += error * AT_ONCE / BATCH
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), BATCH / AT_ONCE)
        for weight, velocity in zip(self.inner, self.velocities, strict=True):
            muon_step(weight, velocity, MUON_RATE * pace)
        self.adam.param_groups[0]["lr"] = ADAM_RATE * pace
        self.adam.step()
        self.network.zero_grad()
        self.step += 1
        for mean, now in zip(self.mean.parameters(), self.network.parameters(), strict=True):
            mean.data.lerp_(now.data, 1 / min(self.step, AVERAGED_STEPS))
        return total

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


def train(plan: Plan, materials: Materials) -> None:
    """Train until the last step, or until the time is up."""
    torch.manual_seed(plan.seed)
    torch.set_num_threads(plan.threads)
    torch.set_flush_denormal(True)
    trainer, began = Trainer(), time.monotonic()
    if plan.checkpoint.exists():
        trainer.restore(plan.checkpoint)
    elif plan.start:
        trainer.network.load(plan.start)
    source, losses = crops(Dice(plan.seed, trainer.step), materials), []
    while trainer.step < plan.steps:
        left = 1 - trainer.step / plan.steps
        losses.append(trainer.learn(source, min((trainer.step + 1) / WARM_UP, 1, left / COOLING)))
        minutes = (time.monotonic() - began) / 60
        if trainer.step % SAVE_EVERY == 0 or trainer.step == plan.steps or minutes > plan.minutes:
            trainer.save(plan.checkpoint)
            trainer.mean.export(plan.weights)
            print(
                f"step {trainer.step}: error {np.mean(losses):.4f}, {minutes:.1f} min", flush=True
            )
            losses.clear()
        if minutes > plan.minutes:
            break
