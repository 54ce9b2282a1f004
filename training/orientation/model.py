"""The network: from a patch to the odds of each quarter turn.

It learns the script too, since what marks the top in one marks the bottom in another. Told only
the turn, it learns several times more slowly.
"""

from pathlib import Path

import torch
from torch import Tensor, nn

from otsu_cli.geometry.orientation import PATCH
from training.export import export_onnx
from training.orientation.text import SCRIPTS

LAYERS = (20, 2), (32, 2), (32, 1), (64, 2), (64, 1), (128, 2)
"""The planes and the stride of each convolution."""


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.body, before = nn.Sequential(), 1
        for planes, stride in LAYERS:
            side = 5 if before == 1 else 3
            convolution = nn.Conv2d(before, planes, side, stride, side // 2, bias=False)
            self.body.extend(nn.Sequential(convolution, nn.BatchNorm2d(planes), nn.ReLU(True)))
            before = planes
        self.head = nn.Conv2d(before, 4 * len(SCRIPTS) + 1, 1)

    def forward(self, patches: Tensor) -> Tensor:
        """The scores of each script in each turn, and last that of no writing."""
        features = nn.functional.adaptive_avg_pool2d(self.body(patches), 1)
        return torch.flatten(self.head(features), 1)

    def export(self, path: Path) -> None:
        by_turn = nn.Linear(self.head.out_channels, 4, bias=False)
        by_turn.weight.data = torch.eye(4).repeat(1, len(SCRIPTS) + 1)[:, :-3]
        by_turn.weight.data[:, -1] = 0
        odds = nn.Sequential(self, nn.Softmax(1), by_turn)
        export_onnx(odds, path, (1, 1, PATCH, PATCH), free=[0])
