import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from otsu_cli import binarize
from otsu_cli.core.errors import UsageError
from otsu_cli.core.page import Page
from tests.stages.sheets import print_on, scanned


@given(st.integers(1, 40), st.integers(1, 40), st.sampled_from([0, 90, 180, 270]))
def test_a_given_turn_moves_each_pixel_as_numpy_does(height, width, degrees):
    page = np.random.default_rng(0).integers(256, size=(height, width), dtype=np.uint8)
    result = binarize(page, "fixed", threshold=99, rotate=degrees)
    assert np.array_equal(result.white, np.rot90(page > 99, -degrees // 90))
    assert result.rotation == degrees


def test_the_resolutions_turn_with_the_page():
    fax = Page(scanned(print_on()), (204, 98))
    assert [binarize(fax, rotate=n).dpi for n in (90, 180)] == [(98, 204), (204, 98)]


def test_without_the_option_there_is_no_rotation():
    assert binarize(scanned(print_on())).rotation is None


@pytest.mark.parametrize("value", [45, -90, True, "left"])
def test_other_angles_are_refused(value):
    with pytest.raises(UsageError, match="--rotate must be one of auto, 0, 90, 180, 270"):
        binarize(scanned(print_on()), rotate=value)


def test_the_corners_start_at_the_results_top_left():
    corners = [[10, 20], [400, 20], [400, 500], [10, 500]]
    result = binarize(scanned(print_on()), corners=corners, rotate=90)
    assert result.corners == [[10, 500], [10, 20], [400, 20], [400, 500]]
