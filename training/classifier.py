"""A small stack of convolutions that gives each grey patch one score for each class."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn


class PatchClassifier(nn.Module):
    def __init__(self, layers: Sequence[tuple[int, int]], classes: int) -> None:
        """`layers` has the planes and the stride of each convolution."""
        super().__init__()
        self.body, before = nn.Sequential(), 1
        for planes, stride in layers:
            side = 5 if before == 1 else 3
            convolution = nn.Conv2d(before, planes, side, stride, side // 2, bias=False)
            self.body.extend(nn.Sequential(convolution, nn.BatchNorm2d(planes), nn.ReLU(True)))
            before = planes
        self.head = nn.Conv2d(before, classes, 1)

    def forward(self, patches: Tensor) -> Tensor:
        features = nn.functional.adaptive_avg_pool2d(self.body(patches), 1)
        return torch.flatten(self.head(features), 1)
