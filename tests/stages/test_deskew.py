import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage

from otsu_cli import binarize
from otsu_cli.core.errors import InputError
from otsu_cli.core.page import Page
from otsu_cli.core.transform import Transform, turn
from otsu_cli.geometry.skew import skew_of
from otsu_cli.imaging.warp import border_of, padding_of, warp, warp_mask
from otsu_cli.stages.process import prepare
from otsu_cli.stages.settings import Settings
from tests.stages.sheets import SHAPE, drawn, print_on, scanned, softened, turned, written
from tests.support import noise, to_bytes


def staves(pen):
    for top in range(60, 500, 70):
        for line in range(5):
            pen.line((40, top + 7 * line, 400, top + 7 * line), 255)


def rings(pen):
    for left, top, side in np.random.default_rng(0).integers(10, (330, 450, 90), (14, 3)).tolist():
        pen.ellipse((left, top, left + side, top + side), outline=255, width=2)


def turning(degrees, shape, aspect=1):
    return Transform(shape[::-1]).then(turn(shape[::-1], degrees, aspect))


def added_by(transform):
    return padding_of(transform, border_of(transform, None))


def corners_of(white):
    return white[[0, 0, -1, -1], [0, -1, 0, -1]]


@pytest.mark.parametrize("degrees", [-15, -4.35, 0.45, 9.2])
@pytest.mark.parametrize("kind", ["print", "columns", "staves", "negative"])
def test_the_angle_is_found_to_a_tenth(kind, degrees):
    shape, columns = ((560, 900), 2) if kind == "columns" else (SHAPE, 1)
    page = scanned(
        turned(drawn(staves) if kind == "staves" else print_on(shape, 14, columns), degrees)
    )
    assert skew_of(~page if kind == "negative" else page) == pytest.approx(degrees, abs=0.1)


def test_the_edge_of_a_desk_does_not_outvote_the_print():
    page = scanned(turned(print_on(), 3), contrast=60)
    page[:25] = 20
    assert skew_of(page) == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize("cover", [print_on(), drawn(rings), np.zeros(SHAPE), np.eye(9)])
def test_a_page_that_is_level_or_has_no_lines_is_not_touched(cover):
    result = binarize(scanned(cover), deskew=True)
    assert abs(result.skew) < 0.05
    assert np.array_equal(result.white, binarize(scanned(cover)).white)


def test_the_result_is_level():
    result = binarize(scanned(turned(drawn(staves), 6)), deskew=True)
    assert np.count_nonzero((~result.white).sum(axis=1) > 340) >= 35


@pytest.mark.parametrize("degrees", [-14, 2.5])
def test_a_turn_is_the_one_that_scipy_makes(degrees):
    page = scanned(softened(print_on(), 1))
    ours = warp(page, turning(degrees, page.shape))
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    matrix = np.array([[cos, -sin], [sin, cos]])
    offset = np.subtract(page.shape, 1) / 2 - matrix @ np.subtract(ours.shape, 1) / 2
    theirs = ndimage.affine_transform(page.astype(float), matrix, offset, ours.shape, cval=228)
    assert np.abs(ours - theirs).mean() < 1
    assert np.abs(ours - theirs).max() < 16


@given(st.integers(1, 60), st.integers(1, 60), st.floats(-24, 24), st.sampled_from([0.5, 1, 2]))
def test_every_pixel_arrives_once(height, width, degrees, aspect):
    transform = turning(degrees, (height, width), aspect)
    mask = np.random.default_rng(height).random((height, width)) < 0.5
    mask ^= 2 * mask.sum() > mask.size  # The commoner value fills the corners.
    assert warp_mask(mask, transform).sum() == mask.sum()
    for corner in np.ndindex(2, 2) if mask.size > 1 else []:
        dot = np.zeros_like(mask)
        dot[-corner[0], -corner[1]] = True
        assert warp_mask(dot, transform).sum() == 1


@pytest.mark.parametrize("method", ["otsu", "niblack", "sauvola", "multi-otsu", "auto"])
def test_no_mark_is_cut_off_and_the_corners_are_paper(method):
    cover = turned(print_on(), -12)
    for rows in slice(2, 12), slice(-12, -2):
        cover[rows, 2:12] = cover[rows, -12:-2] = 1
    page = scanned(cover, 130, paper=165)
    result = binarize(page, method, deskew=True)
    transform = turning(result.skew, page.shape)
    assert result.white[added_by(transform)].all()
    squares = warp_mask(ndimage.binary_erosion(cover == 1, np.ones((5, 5))), transform)
    assert ndimage.label(squares, np.ones((3, 3)))[1] == 4
    assert not result.white[squares > 0].any()


def test_a_shadow_at_the_side_leaves_no_line_along_the_old_edge():
    cover = turned(print_on(), 5)
    page = to_bytes(scanned(cover) * np.linspace(1, 0.4, cover.shape[1]))
    result = binarize(page, "sauvola", deskew=True)
    rim = ndimage.binary_dilation(added_by(turning(result.skew, page.shape)), iterations=10)
    assert result.white[rim].all()


def test_a_scanners_edge_neither_takes_pale_print_nor_becomes_a_line():
    cover = turned(print_on(), 12)
    page = scanned(cover, 70)
    page[:, -1] = page[-1] = 0
    result = binarize(page, deskew=True)
    assert result.threshold == pytest.approx(binarize(page).threshold, abs=5)
    page[:, -1] = page[-1] = 170
    [prepared] = prepare(Page(page), Settings("sauvola", deskew=True))
    assert prepared.grey[-1, -1] == 170


@pytest.mark.parametrize("method", ["otsu", "sauvola", "auto"])
def test_a_scanners_bar_gets_no_longer(method):
    page = scanned(turned(print_on(), 3))
    page[-30:, :250] = 15
    lengths = [
        np.count_nonzero(~binarize(page, method, deskew=each).white[-48:].all(axis=0))
        for each in (False, True)
    ]
    assert lengths[1] <= lengths[0] + 5


@pytest.mark.parametrize("degrees", [-6.3, 2.2])
@pytest.mark.parametrize("turns", [1, 3])
def test_a_page_on_its_side_is_made_square(turns, degrees):
    page = scanned(np.rot90(turned(print_on(), degrees), turns))
    assert skew_of(page) == pytest.approx(degrees, abs=0.1)


@pytest.mark.parametrize("degrees", [0, -3])
def test_slanted_lines_inside_a_photograph_do_not_count(degrees):
    y, x = np.indices((380, 340))
    cover = written("The ferry in the fog", (50, 460)).copy()
    cover[50:430, 50:390] = 0.4 + 0.15 * np.sin(x / 40) + 0.4 * ((y + x / 8) % 12 < 4)
    assert skew_of(scanned(turned(cover, degrees))) == pytest.approx(degrees, abs=0.1)


def test_print_on_a_dark_panel_counts():
    cover = turned(print_on(), 3) / 2
    cover[15:-15, 15:-15] += 0.4
    assert skew_of(scanned(cover)) == pytest.approx(3, abs=0.1)


def test_the_corners_of_a_negative_are_its_ground():
    negative = ~scanned(turned(print_on(), 4))
    assert not corners_of(binarize(negative, deskew=True).white).any()
    assert corners_of(binarize(negative, deskew=True, invert=True).white).all()


def test_a_black_and_white_page_keeps_every_dot():
    page = (turned(print_on(), 3) < 0.5) & (noise(turned(print_on(), 3).shape, 1) < 3)
    page[[0, -1]] = page[:, [0, -1]] = True
    assert np.count_nonzero(~binarize(page, "niblack", deskew=True).white) == np.count_nonzero(
        ~page
    )


def test_pixels_that_are_not_square_are_turned_as_on_paper():
    page = Image.fromarray(scanned(turned(print_on(size=20), 5)))
    fax = np.asarray(page.resize((page.width, page.height // 2), Image.Resampling.BOX))
    result = binarize(Page(fax, (200, 100)), deskew=True)
    assert result.skew == pytest.approx(5, abs=0.15)
    assert abs(skew_of(result.levels * np.uint8(255))) < 0.1


def test_the_limit_counts_the_turned_page():
    page = scanned(turned(print_on(), 10))
    with pytest.raises(InputError, match="--max-pixels"):
        binarize(page, deskew=True, max_pixels=page.size)
