"""The network: from a patch to the odds of each quarter turn.

It learns the script too, since what marks the top in one marks the bottom in another. Told only
the turn, it learns several times more slowly.
"""

from pathlib import Path

import torch
from torch import nn

from otsu_cli.geometry.orientation import PATCH
from training.classifier import PatchClassifier
from training.export import export_onnx
from training.orientation.text import SCRIPTS

LAYERS = (20, 2), (32, 2), (32, 1), (64, 2), (64, 1), (128, 2)


class Network(PatchClassifier):
    """Scores each script in each turn, and last the absence of writing."""

    def __init__(self) -> None:
        super().__init__(LAYERS, 4 * len(SCRIPTS) + 1)

    def export(self, path: Path) -> None:
        by_turn = nn.Linear(self.head.out_channels, 4, bias=False)
        by_turn.weight.data = torch.eye(4).repeat(1, len(SCRIPTS) + 1)[:, :-3]
        by_turn.weight.data[:, -1] = 0
        odds = nn.Sequential(self, nn.Softmax(1), by_turn)
        export_onnx(odds, path, (1, 1, PATCH, PATCH), free=[0])
