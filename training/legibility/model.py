"""The network: from a patch to the chances that it has no, legible, tiny or blurred writing."""

from pathlib import Path

from torch import nn

from otsu_cli.checks.legibility import BLURRED, PATCH
from training.classifier import PatchClassifier
from training.export import export_onnx

LAYERS = (16, 2), (32, 2), (32, 1), (48, 2), (64, 2)


class Network(PatchClassifier):
    def __init__(self) -> None:
        super().__init__(LAYERS, BLURRED + 1)

    def export(self, path: Path) -> None:
        export_onnx(nn.Sequential(self, nn.Softmax(1)), path, (1, 1, PATCH, PATCH), free=[0])
