"""The network: from a patch to the chances that it has no, legible, tiny or blurred writing."""

from pathlib import Path

import torch
from torch import Tensor, nn

from otsu_cli.checks.legibility import BLURRED, PATCH
from training.export import export_onnx

LAYERS = (16, 2), (32, 2), (32, 1), (48, 2), (64, 2)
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
        self.head = nn.Conv2d(before, BLURRED + 1, 1)

    def forward(self, patches: Tensor) -> Tensor:
        features = nn.functional.adaptive_avg_pool2d(self.body(patches), 1)
        return torch.flatten(self.head(features), 1)

    def export(self, path: Path) -> None:
        export_onnx(nn.Sequential(self, nn.Softmax(1)), path, (1, 1, PATCH, PATCH), free=[0])
