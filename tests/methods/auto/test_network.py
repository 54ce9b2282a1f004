"""The network's tiles, and its weights file."""

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from otsu_cli import OtsuError, binarize
from otsu_cli.imaging.strips import using_threads
from otsu_cli.methods.auto import network
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.network import EVEN, STRIDE, score_page
from otsu_cli.models import runner
from tests.methods.auto.drawing import TEXT, agreement, letters, printed, scan, shadow, text
from tests.support import noise, page

WEIGHTS = runner.FOLDER / "auto.onnx"
SHADED = Inputs.of(scan(printed(TEXT) * shadow()), None, 41)


def plain_threshold(name, batch):
    """Stands in for the network: ink is dark, light letters are light, and so are their cells."""
    assert batch.shape[2] % STRIDE == batch.shape[3] % STRIDE == 0
    assert max(batch.shape[2:]) <= network.TILE
    output = np.zeros((1, 20, *batch.shape[2:]), np.float32)
    output[0, 0], output[0, 5] = 9, -9
    output[0, 10], output[0, 11] = 9 * batch[0, 0], 9 * batch[0, 3]
    return output


@settings(max_examples=25, deadline=None)
@given(st.integers(9, 330), st.integers(9, 330), st.sampled_from([3, 4, 7]))
def test_every_score_lands_on_its_own_pixel(height, width, strides):
    dots = noise((height, width), 1) > 0.5
    white = np.full([-(-side // 2) for side in dots.shape], 220, np.uint8)
    inputs = Inputs(np.where(dots, 20, 220).astype(np.uint8), [white], [white], white - 20, 0.9)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(network, "run_network", plain_threshold)
        patch.setattr(network, "TILE", strides * STRIDE)
        scores = score_page(inputs)
    assert np.array_equal(scores.ink > EVEN, dots)
    assert np.array_equal(scores.mark > EVEN, dots)
    assert np.array_equal(scores.light > EVEN, ~dots)
    assert np.array_equal(scores.picture > EVEN, dots[::2, ::2])
    assert np.array_equal(scores.line[: height // 2, : width // 2] > EVEN, dots[1::2, 1::2])


def test_bare_paper_needs_no_network_but_a_pale_word_does(monkeypatch):
    seen = []
    monkeypatch.setattr(network, "TILE", 6 * STRIDE)
    monkeypatch.setattr(network, "run_network", lambda *x: seen.append(1) or plain_threshold(*x))
    heading, note = text([20]), letters("note", 400, 310)
    score_page(Inputs.of(scan(printed(heading), 1), None, 41))
    assert len(seen) == len(network._spans(260))
    found = score_page(Inputs.of(scan(printed(heading, on=printed(note, 200)), 1), None, 41))
    assert (found.ink[note] > EVEN).mean() > 0.8


def test_tiles_leave_no_seam(monkeypatch):
    whole = score_page(SHADED).ink >= EVEN
    monkeypatch.setattr(network, "TILE", 6 * STRIDE)
    assert agreement(score_page(SHADED).ink >= EVEN, whole) > 99.5


def test_threads_change_no_score(monkeypatch):
    monkeypatch.setattr(network, "TILE", 8 * STRIDE)
    alone, before = score_page(SHADED), cv2.getNumThreads()
    cv2.setNumThreads(3)
    try:
        with using_threads(3):
            assert all(map(np.array_equal, score_page(SHADED), alone))
    finally:
        cv2.setNumThreads(before)


def test_all_weights_together_are_small():
    files = [*runner.FOLDER.glob("*.onnx"), *runner.FOLDER.glob("*.npy")]
    assert sum(file.stat().st_size for file in files) < 5_000_000


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


@pytest.mark.parametrize(
    ("change", "word"),
    [
        (None, "missing"),
        (lambda data: b"", "damaged"),
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: flipped(data, len(data) // 2), "damaged"),
        (lambda data: b"version https://git-lfs.github.com/spec/v1\n", "damaged"),
        (lambda data: b"PK\5\6" + bytes(18), "damaged"),
    ],
)
def test_bad_weights_give_one_line(change, word, tmp_path, monkeypatch, capfd):
    for file in set(runner.FOLDER.glob("*.onnx")) - {WEIGHTS}:
        (tmp_path / file.name).write_bytes(file.read_bytes())
    if change:
        (tmp_path / WEIGHTS.name).write_bytes(change(WEIGHTS.read_bytes()))
    monkeypatch.setattr(runner, "FOLDER", tmp_path)
    monkeypatch.setattr(runner, "_of_thread", type(runner._of_thread)())
    with pytest.raises(OtsuError, match=rf"^auto's weights are {word}: .*auto.onnx; [a-z ]*$"):
        binarize(page(), "auto")
    assert capfd.readouterr() == ("", "")
