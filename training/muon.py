"""Muon (Jordan and others, 2024), for convolutions, which PyTorch's own does not take.

It makes each step's matrix orthogonal, and so gets further than AdamW in the same time.
"""

import torch
from torch import Tensor

MOMENTUM = 0.92
DECAY = 0.02
NEWTON_SCHULZ = 3.4445, -4.775, 2.0315


@torch.no_grad()
def muon_step(weight: Tensor, velocity: Tensor, rate: float) -> None:
    """Move one layer's weights by their gradient."""
    assert weight.grad is not None
    velocity.lerp_(weight.grad, 1 - MOMENTUM)
    direction = _orthogonal(weight.grad.lerp(velocity, MOMENTUM).flatten(1))
    weight.mul_(1 - rate * DECAY).sub_(direction.view(weight.shape), alpha=rate)


def _orthogonal(matrix: Tensor) -> Tensor:
    a, b, c = NEWTON_SCHULZ
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(5):
        square = matrix @ matrix.T
        matrix = a * matrix + (b * square + c * square @ square) @ matrix
    return matrix
