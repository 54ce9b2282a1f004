"""The network, as PyTorch trains it. `otsu_cli/checks/writing.py` runs the same with NumPy."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from otsu_cli.checks.writing import LAYERS, PLANES


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Conv2d(PLANES, LAYERS[0][1], 4, stride=2)
        self.second = nn.Conv2d(LAYERS[0][1], LAYERS[1][1], 3, stride=2)
        self.third, self.fourth, self.head = (nn.Linear(*sizes) for sizes in LAYERS[2:])

    def forward(self, planes: Tensor, measures: Tensor) -> Tensor:
        """Logits, from planes whose channels come last."""
        features = self.second(self.first(planes.movedim(3, 1)).relu_()).relu_()
        features = self.third(features.movedim(1, 3).flatten(1)).relu_()
        logits: Tensor = self.head(self.fourth(torch.hstack([features, measures])).relu_())
        return logits.squeeze(1)

    def export(self, path: Path) -> None:
        """Write each layer's matrix and then its biases, as one array of half precision."""
        parts = (
            each.movedim(1, -1).flatten(1).T.flatten() if each.ndim > 1 else each
            for each in self.state_dict().values()
        )
        np.save(path, torch.cat(list(parts)).half().numpy())

    @torch.no_grad()
    def load(self, path: Path) -> None:
        """Take the weights that `export` wrote."""
        tensors, stored = list(self.parameters()), torch.from_numpy(np.load(path))
        for own, part in zip(tensors, stored.split([x.numel() for x in tensors]), strict=True):
            as_written = own.movedim(1, -1).movedim(0, -1) if own.ndim > 1 else own
            as_written.copy_(part.reshape(as_written.shape))
