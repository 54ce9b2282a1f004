import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from otsu_cli.imaging.background import paper_grey
from tests.support import noise, small_pages, to_bytes


@given(small_pages(), st.sampled_from([1, 3, 7]))
def test_it_is_the_least_of_the_windows_greatest_greys(grey, side):
    greatest = sliding_window_view(np.pad(grey, side - 1, "edge"), (side, side)).max((2, 3))
    assert (paper_grey(grey, side) == sliding_window_view(greatest, (side, side)).min((2, 3))).all()


def test_softening_ignores_noise_and_keeps_an_edge():
    grey = to_bytes(200 + noise((80, 80), 6))
    grey[:, 50:] = 40
    paper = paper_grey(grey, 9, softening=2)
    assert paper[:, :45].mean() < 204 < 210 < paper_grey(grey, 9)[:, :45].mean()
    assert (paper[:, 50:] == 40).all()
