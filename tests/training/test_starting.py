"""Training can start from the shipped weights, and OpenCV runs the network that is trained."""

from importlib import import_module

import numpy as np
import pytest

from otsu_cli.models import runner
from tests.support import noise

pytest.importorskip("torch", reason="only the extra `train` has PyTorch")
SHAPES = {
    "auto": (13, 32, 48),
    "shape": (3, 32, 48),
    "sheet": (3, 256, 192),
    "orientation": (1, 48, 48),
}


@pytest.mark.parametrize("name", SHAPES)
def test_loaded_weights_give_the_shipped_outputs(name, tmp_path, monkeypatch):
    import torch

    from training.export import load_onnx

    planes = noise((1, *SHAPES[name]), 0.5).astype(np.float32)
    shipped = runner.run_network(name, planes)
    network = import_module(f"training.{name}.model").Network()
    load_onnx(network, runner.FOLDER / f"{name}.onnx")
    if name != "orientation":  # Its export has one more step.
        assert np.allclose(network(torch.tensor(planes)).detach(), shipped, atol=0.01)
    network.export(tmp_path / f"{name}.onnx")
    monkeypatch.setattr(runner, "FOLDER", tmp_path)
    monkeypatch.setattr(runner, "_of_thread", type(runner._of_thread)())
    assert np.allclose(runner.run_network(name, planes), shipped, atol=0.01)
