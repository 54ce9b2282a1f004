"""Writes a network as the ONNX file that `otsu_cli/models/runner.py` runs, and reads one back."""

import warnings
from itertools import pairwise
from pathlib import Path

import onnx
import torch
from torch import nn

from otsu_cli.models.runner import with_checksum


def export_onnx(network: nn.Module, path: Path, shape: tuple[int, ...], free: list[int]) -> None:
    """The network takes one tensor of this shape, of any length on the `free` axes."""
    partial = path.with_suffix(".partial")
    with warnings.catch_warnings(action="ignore"):  # The newer exporter needs more packages.
        torch.onnx.export(
            network.eval(),
            (torch.zeros(shape),),
            partial,
            input_names=["planes"],
            dynamic_axes={"planes": free},
            opset_version=13,
            dynamo=False,
        )
    partial.write_bytes(with_checksum(partial.read_bytes()))
    partial.replace(path)


@torch.no_grad()
def load_onnx(network: nn.Module, path: Path) -> None:
    """Take exported weights. Outputs and last layers that were added since stay as they are."""
    graph = onnx.load(path).graph
    stored = {x.name: torch.tensor(onnx.numpy_helper.to_array(x)) for x in graph.initializer}
    nodes = [node for node in graph.node if node.op_type in ("Conv", "ConvTranspose")]
    _fold_batch_norms(network)
    for layer, node in zip(_convolutions_in_order(network), nodes, strict=False):
        for own, name in zip((layer.weight, layer.bias), node.input[1:], strict=True):
            own[: len(stored[name])] = stored[name]


def _fold_batch_norms(network: nn.Module) -> None:
    """Exporting has made them part of the convolutions before them, so training goes on without."""
    for layers in [each for each in network.modules() if isinstance(each, nn.Sequential)]:
        for number, (layer, following) in enumerate(pairwise(list(layers))):
            if isinstance(following, nn.BatchNorm2d):
                layer.bias, layers[number + 1] = following.bias, nn.Identity()


def _convolutions_in_order(network: nn.Module) -> list[nn.Module]:
    layers = [it for it in network.modules() if isinstance(it, nn.Conv2d | nn.ConvTranspose2d)]
    called: list[nn.Module] = []
    hooks = [it.register_forward_hook(lambda layer, *_: called.append(layer)) for it in layers]
    network(torch.zeros(1, min(layer.in_channels for layer in layers), 64, 64))
    for hook in hooks:
        hook.remove()
    return called
