"""The network of `auto`, in PyTorch."""

from itertools import pairwise
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from otsu_cli.methods.auto.inputs import PIXEL_PLANES, PLANES
from training.export import export_onnx

WIDTHS = 16, 32, 48, 64, 80
"""Channels at each level. The first level has one place for each cell of 2 x 2 pixels."""
PIXEL_MAPS = 2
"""Ink and light letters. Each has a gain and four offsets a cell."""
CELL_MAPS = 2
"""Pictures and lines."""


class Network(nn.Module):
    """A U-Net whose last layer is a learned local threshold."""

    def __init__(self) -> None:
        super().__init__()
        layers = {"head": nn.Conv2d(WIDTHS[0], PIXEL_MAPS * (1 + PIXEL_PLANES) + CELL_MAPS, 1)}
        for level, width in enumerate(WIDTHS):
            layers[f"enter{level}"] = nn.Conv2d(width if level else PLANES, width, 3, padding=1)
            layers[f"leave{level}"] = nn.Conv2d(width, width, 3, padding=1)
        for level, (fine, coarse) in enumerate(pairwise(WIDTHS)):
            layers[f"down{level}"] = nn.Conv2d(fine, coarse, 2, stride=2)
            layers[f"up{level}"] = nn.Conv2d(coarse, fine, 1)
        for name, layer in layers.items():
            linear = name.startswith(("up", "head"))
            nn.init.kaiming_normal_(layer.weight, a=2 if linear else 0)
            nn.init.zeros_(layer.get_parameter("bias"))
        self.layers = nn.ModuleDict(layers)

    def forward(self, planes: Tensor) -> Tensor:
        """For each cell, the gain and offsets of each pixel map, and then the cell maps' logits."""
        head: Tensor = self.layers["head"](self._level(0, planes))
        return head

    def logits(self, planes: Tensor) -> tuple[Tensor, Tensor]:
        """Those of the pixel maps, for a cell's four pixels, and those of the cell maps."""
        head = self(planes.contiguous(memory_format=torch.channels_last)).contiguous().float()
        maps, cell_maps = head.split([len(head[0]) - CELL_MAPS, CELL_MAPS], 1)
        gains, offsets = maps.unflatten(1, (PIXEL_MAPS, -1)).split([1, PIXEL_PLANES], 2)
        return torch.addcmul(offsets, gains, planes[:, None, :PIXEL_PLANES]), cell_maps

    def _level(self, level: int, x: Tensor) -> Tensor:
        x = self.layers[f"enter{level}"](x).relu_()
        if level + 1 < len(WIDTHS):
            coarse = self._level(level + 1, self.layers[f"down{level}"](x).relu_())
            x = x + F.interpolate(self.layers[f"up{level}"](coarse), scale_factor=2)
        x = self.layers[f"leave{level}"](x).relu_()
        return x

    def export(self, path: Path) -> None:
        export_onnx(self, path, (1, PLANES, 64, 64), free=[2, 3])
