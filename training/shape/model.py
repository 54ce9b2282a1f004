"""The shape network, in PyTorch."""

from pathlib import Path

from otsu_cli.methods.auto.shape import FINER, PLANES
from training.export import export_onnx
from training.unet import UNet


class Network(UNet):
    """Gives the logit of the ink's coverage for each part of each pixel, row by row."""

    def __init__(self) -> None:
        super().__init__(PLANES, (24, 32, 48), FINER**2)

    def export(self, path: Path) -> None:
        export_onnx(self, path, (1, PLANES, 64, 64), free=[2, 3])
