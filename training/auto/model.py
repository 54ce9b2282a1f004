"""The decision network of `auto`, in PyTorch."""

from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from otsu_cli.methods.auto.inputs import PIXEL_PLANES, PLANES
from training.export import export_onnx
from training.unet import UNet

WIDTHS = 16, 32, 48, 64, 80
"""Channels at each level. The first level has one place for each cell of 2 x 2 pixels."""
THRESHOLD = 1 + PIXEL_PLANES
"""A pixel map is a learned local threshold: a gain, and an offset for each pixel of the cell."""
OUTPUTS = [THRESHOLD, THRESHOLD, 2, THRESHOLD, 3]
"""Ink; light letters; pictures and lines; what a mark has over ink; panels, desk and ruling."""


class Network(UNet):
    """The last three outputs need no detail, so they come from the second level."""

    def __init__(self) -> None:
        super().__init__(PLANES, WIDTHS, sum(OUTPUTS[:-1]))
        self.wide_head = nn.Conv2d(WIDTHS[1], OUTPUTS[-1], 1)
        # So that they do not disturb weights which were trained without them.
        nn.init.zeros_(self.layers["head"].weight[-THRESHOLD:])
        nn.init.zeros_(self.wide_head.weight)

    def forward(self, planes: Tensor) -> Tensor:
        fine, coarse, *_ = self.features(planes)
        head = self.layers["head"](fine)
        return torch.cat([head, F.interpolate(self.wide_head(coarse), scale_factor=2)], 1)

    def logits(self, planes: Tensor) -> tuple[Tensor, Tensor]:
        """Those of the pixel maps, for a cell's four pixels, and those of the cell maps."""
        head = self(planes.contiguous(memory_format=torch.channels_last)).contiguous().float()
        ink, light, narrow, more, wide = head.split(OUTPUTS, 1)
        gains, offsets = torch.stack([ink, light, ink + more], 1).split([1, PIXEL_PLANES], 2)
        maps = torch.addcmul(offsets, gains, planes[:, None, :PIXEL_PLANES])
        return maps, torch.cat([narrow, wide], 1)

    def export(self, path: Path) -> None:
        export_onnx(self, path, (1, PLANES, 64, 64), free=[2, 3])
