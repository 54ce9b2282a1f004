"""The U-Net of both of `auto`'s networks."""

from itertools import pairwise

from torch import Tensor, nn
from torch.nn import functional as F


class UNet(nn.Module):
    """`widths` has the channels of each level, which is half as fine as the one before."""

    def __init__(self, planes: int, widths: tuple[int, ...], outputs: int) -> None:
        super().__init__()
        layers = {"head": nn.Conv2d(widths[0], outputs, 1)}
        for level, width in enumerate(widths):
            layers[f"enter{level}"] = nn.Conv2d(width if level else planes, width, 3, padding=1)
            layers[f"leave{level}"] = nn.Conv2d(width, width, 3, padding=1)
        for level, (fine, coarse) in enumerate(pairwise(widths)):
            layers[f"down{level}"] = nn.Conv2d(fine, coarse, 2, stride=2)
            layers[f"up{level}"] = nn.Conv2d(coarse, fine, 1)
        for name, layer in layers.items():
            linear = name.startswith(("up", "head"))
            nn.init.kaiming_normal_(layer.weight, a=2 if linear else 0)
            nn.init.zeros_(layer.get_parameter("bias"))
        self.layers = nn.ModuleDict(layers)

    def forward(self, planes: Tensor) -> Tensor:
        head: Tensor = self.layers["head"](self.features(planes)[0])
        return head

    def features(self, x: Tensor, level: int = 0) -> list[Tensor]:
        """What this level and each coarser one end with."""
        x, coarser = self.layers[f"enter{level}"](x).relu_(), []
        if f"down{level}" in self.layers:
            coarser = self.features(self.layers[f"down{level}"](x).relu_(), level + 1)
            x = x + F.interpolate(self.layers[f"up{level}"](coarser[0]), scale_factor=2)
        return [self.layers[f"leave{level}"](x).relu_(), *coarser]
