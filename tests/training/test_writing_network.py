"""The NumPy network of `faint-lost` is the one that PyTorch trains."""

import numpy as np
import pytest

from otsu_cli.checks import writing

PLANES = np.sin(np.arange(8 * 20 * 20 * 3) ** 1.1).reshape(8, 20, 20, 3).astype(np.float32) / 2
MEASURES = np.cos(np.arange(8 * 15) ** 1.3).reshape(8, 15).astype(np.float32)
LOGITS = [4.594, 1.131, -5.418, -3.604, 3.13, -7.516, -3.207, -0.456]
"""What `training.writing.model.Network` gives for those, with the shipped weights."""


def test_numpy_gives_what_pytorch_gave():
    chances = writing.chance_of_writing(PLANES, MEASURES)
    assert np.log(chances / (1 - chances)) == pytest.approx(LOGITS, abs=0.01)


def test_training_starts_from_the_shipped_weights_and_writes_them_back(tmp_path):
    torch = pytest.importorskip("torch", reason="only the extra `train` has PyTorch")
    from training.writing.model import Network

    network = Network()
    network.load(writing.WEIGHTS)
    logits = network(torch.from_numpy(PLANES), torch.from_numpy(MEASURES))
    assert logits.tolist() == pytest.approx(LOGITS, abs=0.01)
    network.to(memory_format=torch.channels_last).export(tmp_path / "again.npy")
    assert np.array_equal(np.load(tmp_path / "again.npy"), np.load(writing.WEIGHTS))
