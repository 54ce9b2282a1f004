"""Writes a network as the ONNX file that `otsu_cli/models/runner.py` runs."""

import warnings
from pathlib import Path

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
