import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from otsu_cli.checks.row_edges import RowEdges
from tests.support import noise, to_bytes


def steps(places, contrast, sigma=0):
    """Upright stripes whose sides lie at these columns, from dark to light and back."""
    dark = np.searchsorted(places, np.arange(120), "right") % 2
    return to_bytes(220 - contrast * dark + noise((60, 120), sigma))


@settings(max_examples=30)
@given(st.sets(st.integers(1, 13), min_size=1), st.integers(6, 200))
def test_each_step_is_one_edge_in_every_row_that_is_looked_at(eighths, contrast):
    places = sorted(8 * each for each in eighths)
    grey = steps(places, contrast)
    edges = RowEdges.of(grey, np.ones_like(grey))
    signs = [-1, 1] * 7
    wanted = [
        (row, column, 6 * contrast * sign)
        for row in range(1, 59, 2)
        for column, sign in zip(places, signs, strict=False)
    ]
    assert list(zip(edges.rows, edges.columns, edges.contrast, strict=True)) == wanted
    assert np.array_equal(edges.contrast_in(grey), edges.contrast)
    assert not edges.kept.any()


def test_an_edge_is_kept_if_the_result_has_one_within_three_pixels():
    for shift in range(-5, 6):
        edges = RowEdges.of(steps([60], 100), (steps([60 + shift], 100) > 170).view(np.uint8))
        assert set(edges.kept) == {abs(shift) <= 3}


def test_noise_and_rounding_have_hardly_an_edge():
    for grey in steps([], 0, sigma=8), steps([60], 4):
        assert len(RowEdges.of(grey, np.ones_like(grey)).rows) < 10


def test_a_sample_stands_for_all_edges():
    grey = np.hstack([steps(range(8, 113, 16), 20), steps(range(8, 113, 16), 180)[:, ::-1]])
    edges = RowEdges.of(grey, np.ones_like(grey))
    sample, weights = edges.sample(100)
    assert len(sample.rows) == 100
    assert (np.abs(sample.contrast) > 500).mean() > 0.8
    assert abs(weights.sum() / len(edges.rows) - 1) < 0.25


def test_a_mask_takes_the_edges_at_its_border_too():
    grey = steps([30, 60, 90], 100)
    mask = np.broadcast_to(np.arange(120) >= 61, grey.shape)
    assert set(RowEdges.of(grey, np.ones_like(grey)).outside(mask).columns) == {30}
