import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from otsu_cli import binarize
from otsu_cli.core.errors import UsageError
from otsu_cli.core.page import Page
from tests.stages.sheets import drawn, print_on, scanned, turned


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


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize(
    ("size", "contrast", "paper"), [(14, 190, 228), (60, 40, 150), (18, -150, 40)]
)
def test_writing_is_put_upright(size, contrast, paper, turns):
    page = scanned(turned(print_on((700, 600), size), 4), contrast, paper)
    result = binarize(np.rot90(page, turns), rotate="auto")
    assert result.rotation == 90 * turns
    assert np.array_equal(result.white, binarize(page).white)


def test_a_page_with_writing_both_ways_stays():
    cover = print_on((400, 500), 16)
    assert binarize(scanned(np.vstack([np.rot90(cover, 2), cover])), rotate="auto").rotation == 0


@pytest.mark.parametrize("turns", range(4))
def test_rules_and_rings_are_no_reason_to_turn(turns):
    def draw(pen):
        for at in range(40, 400, 30):
            pen.line((40, at, 400, at), 255)
            pen.ellipse((at, 440, at + 20, 460), outline=255, width=2)

    assert binarize(np.rot90(scanned(drawn(draw)), turns), rotate="auto").rotation == 0


@pytest.mark.parametrize("shape", [(1, 1), (2, 900), (12, 12), (25, 700), (400, 400)])
def test_noise_of_any_shape_stays(shape):
    page = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    assert binarize(page, rotate="auto").rotation == 0


@pytest.mark.parametrize("turns", range(4))
def test_a_page_that_repeats_one_word_is_too_little_to_go_by(turns):
    def draw(pen):
        for top in range(20, 480, 30):
            pen.text((20, top), "apply " * 8, 255, font_size=20)

    assert binarize(np.rot90(scanned(drawn(draw)), turns), rotate="auto").rotation == 0
