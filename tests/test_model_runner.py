"""Running a network on many images."""

import cv2
import numpy as np
import pytest

from otsu_cli.models import runner


@pytest.mark.parametrize("count", [1, runner.MOST_IMAGES, 3 * runner.MOST_IMAGES + 5])
def test_many_images_take_small_passes_and_give_what_one_pass_does(count, monkeypatch):
    batch = np.random.default_rng(count).normal(size=(count, 1, 48, 48)).astype(np.float32)
    network, passes = cv2.dnn.readNetFromONNX(runner.FOLDER / "legibility.onnx"), []
    network.setInput(batch)
    expected = network.forward().copy()

    class Watched:
        forward = network.forward

        def setInput(self, images):
            passes.append(len(images))
            network.setInput(images)

    monkeypatch.setattr(runner._of_thread, "legibility", Watched(), raising=False)
    assert np.allclose(runner.run_network("legibility", batch), expected, atol=1e-5)
    assert max(passes) <= runner.MOST_IMAGES
