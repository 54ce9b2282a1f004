"""The network's tiles against its definition, and its weights file."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from threadpoolctl import threadpool_info, threadpool_limits

from otsu_cli import OtsuError, binarize
from otsu_cli.imaging.strips import using_threads
from otsu_cli.methods.auto import scores, weights
from otsu_cli.methods.auto.blas import one_blas_thread
from otsu_cli.methods.auto.inputs import PLANES, Inputs
from otsu_cli.methods.auto.network import LEVELS, REACH, UNIT, Network
from tests.methods.auto.drawing import TEXT, printed, scan, shadow, tinted
from tests.support import noise, page

LAYERS = weights.load_layers(weights.FILE)


def convolution(name, x):
    """Of channels by rows by columns, one weight of the kernel at a time, in double precision."""
    kernel, bias = LAYERS[name]
    side = kernel.shape[-1]
    stride, pad = (2, 0) if side == 2 else (1, side // 2)
    height, width = x.shape[1] // stride, x.shape[2] // stride
    x = np.pad(x.astype(float), ((0, 0), (pad, pad), (pad, pad)))
    result = np.zeros((len(bias), height, width)) + bias[:, None, None]
    for down, across in np.ndindex(side, side):
        moved = x[:, down::stride, across::stride][:, :height, :width]
        result += np.tensordot(kernel[:, :, down, across], moved, 1)
    return result


def whole_network(x):
    skips = []
    for level in range(LEVELS):
        if level:
            x = convolution(f"down{level - 1}", x).clip(0)
        skips.append(x := convolution(f"enter{level}", x).clip(0))
    for level in reversed(range(LEVELS)):
        if level < LEVELS - 1:
            x = skips[level] + convolution(f"up{level}", x).repeat(2, 1).repeat(2, 2)
        x = convolution(f"leave{level}", x).clip(0)
    return convolution("head", x)


@settings(max_examples=12)
@given(st.integers(1, 5), st.integers(1, 3), st.integers(1, 40))
def test_tiles_of_any_height_give_what_the_whole_page_gives(units_down, units_across, tile):
    planes = noise((units_down * UNIT, PLANES, units_across * UNIT), 1).astype(np.float32)
    network, tops = Network(LAYERS), range(0, len(planes), tile)
    found = np.concatenate([network.feed(planes[t : t + tile], t == tops[-1]) for t in tops])
    wanted = whole_network(planes.swapaxes(0, 1)).swapaxes(0, 1)
    assert np.allclose(found, wanted, atol=1e-4 * np.abs(wanted).max())


def test_a_pixels_score_is_its_depth_times_a_gain_plus_an_offset():
    rgb = scan(tinted(TEXT, (200, 60, 40)))[30:121, 20:143]
    inputs = Inputs.of(rgb[..., 1].copy(), rgb[::2, ::2], 41)
    planes = inputs.planes(slice(0, 46)).swapaxes(0, 1)
    head = whole_network(np.pad(planes, ((0, 0), (0, 2), (0, 2)), "edge"))
    found = scores.score_page(inputs)
    for row, column in np.ndindex(91, 123):
        place, cell = 2 * (row % 2) + column % 2, (row // 2, column // 2)
        depth = planes[place, *cell]
        below = [
            int(a[cell]) - int(b[cell]) for a, b in zip(inputs.papers, inputs.cells, strict=True)
        ]
        deepest = depth + min(2 * (max(below) - below[0]) / (int(inputs.nearby[cell]) + 4), 0.75)
        clear = inputs.nearby[cell] > 0.2 * (int(inputs.papers[0][cell]) + 8)
        for score, first, benefit in (found.ink, 0, 2 * clear), (found.light, 5, 0):
            logit = head[first, *cell] * depth + head[first + 1 + place, *cell]
            logit += benefit * min(max(deepest, 0), 1)
            assert abs(score[row, column] - np.clip(128 + 8 * logit, 0, 255)) < 1.01


def test_no_cell_depends_on_one_beyond_the_reach():
    planes = noise((PLANES, 2 * REACH + 3 * UNIT, UNIT), 1)
    plain, first = whole_network(planes), REACH + UNIT
    planes[:, : first - REACH] = planes[:, first + UNIT + REACH :] = 1000
    own = slice(first, first + UNIT)
    assert np.array_equal(whole_network(planes)[:, own], plain[:, own])


def test_threads_leave_no_seam():
    tall = np.tile(scan(printed(TEXT) * shadow())[:, 200:330], (9, 1))
    inputs = Inputs.of(tall, None, 41)
    assert len(inputs.nearby) >= 3 * scores.LEAST_SHARE
    alone = scores.score_page(inputs)
    with using_threads(3):
        assert all(map(np.array_equal, scores.score_page(inputs), alone))


def test_the_matrix_library_has_one_thread_meanwhile_and_its_own_after(monkeypatch):
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2):
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        assert threads() <= {1}
        second.__exit__(None, None, None)
        assert threads() <= {2}


def test_the_weights_are_small():
    assert weights.FILE.stat().st_size < 2_000_000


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
def test_bad_weights_give_one_line(change, word, tmp_path, monkeypatch):
    file = tmp_path / "weights.npz"
    if change:
        file.write_bytes(change(weights.FILE.read_bytes()))
    monkeypatch.setattr(weights, "FILE", file)
    with pytest.raises(OtsuError, match=rf"^auto's weights are {word}: .*weights.npz; [a-z ]*$"):
        binarize(page(), "auto")


def test_the_network_is_the_one_that_is_trained():
    torch = pytest.importorskip("torch", reason="only the extra `train` has PyTorch")
    from training.auto.model import Network as Trained

    trained, planes = Trained(), noise((PLANES, 2 * UNIT, 3 * UNIT), 1).astype(np.float32)
    trained.load(weights.FILE)
    maps, picture = (each.detach().numpy()[0] for each in trained(torch.tensor(planes[None])))
    head = whole_network(planes)
    assert np.allclose(maps[0], head[0] * planes[:4] + head[1:5], atol=0.01)
    assert np.allclose(picture, head[-1], atol=0.01)
