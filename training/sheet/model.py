"""A U-Net whose coarsest level also sees the mean of the whole view."""

from itertools import pairwise
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

from otsu_cli.geometry.scene import VIEW
from training.export import export_onnx

WIDTHS = 24, 40, 56, 72
"""Planes at a quarter, an eighth and so on of the view's size."""


def _layer(before: int, after: int, side: int = 3, stride: int = 1, gap: int = 1) -> nn.Module:
    convolution = nn.Conv2d(before, after, side, stride, gap, gap, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(after), nn.ReLU(inplace=True))


class Network(nn.Module):
    """Takes RGB from -1 to 1, and gives the logits of the sheet, the fingers and the gutter."""

    def __init__(self) -> None:
        super().__init__()
        self.down = nn.ModuleList(
            [_layer(3, WIDTHS[0], 6, 4), *(_layer(*pair, stride=2) for pair in pairwise(WIDTHS))]
        )
        self.across = nn.ModuleList(_layer(width, width) for width in WIDTHS)
        deepest = WIDTHS[-1]
        self.wide = nn.ModuleList(_layer(deepest, deepest, gap=gap) for gap in (2, 3, 1))
        self.whole = nn.Conv2d(deepest, deepest, 1)
        self.narrow = nn.ModuleList(nn.Conv2d(coarse, fine, 1) for fine, coarse in pairwise(WIDTHS))
        self.up = nn.ModuleList(
            _layer(width, after) for width, after in zip(WIDTHS, (16, *WIDTHS[1:-1]), strict=False)
        )
        self.head = nn.ConvTranspose2d(16, 3, 2, 2)
        self.head.bias = nn.Parameter(torch.tensor([0.5, -4, -4]))

    def forward(self, planes: Tensor) -> Tensor:
        levels = []
        for down, across in zip(self.down, self.across, strict=True):
            planes = down(planes)
            levels.append(planes := planes + across(planes))
        for wide in self.wide:
            gate = self.whole(functional.adaptive_avg_pool2d(planes, 1)).sigmoid()
            planes = planes + wide(planes) * gate
        for level in reversed(range(len(self.up))):
            coarse = functional.interpolate(self.narrow[level](planes), scale_factor=2.0)
            planes = self.up[level](levels[level] + coarse)
        logits: Tensor = self.head(planes)
        return logits

    def export(self, path: Path) -> None:
        export_onnx(self, path, (1, 3, *VIEW[::-1]), [0])
