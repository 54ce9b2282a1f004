"""The shape of a page that was cut out, and the doubts about it."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, ndimage

from otsu_cli import binarize, binarize_pages
from otsu_cli.core.page import Page
from otsu_cli.geometry import algebra
from otsu_cli.geometry.camera import Camera
from otsu_cli.geometry.gutter import find_gutter
from otsu_cli.geometry.scene import Scene
from otsu_cli.geometry.sheet import find_sheet
from tests.stages.scenes import PHOTO, SHEET, desk, photo, seen_corners, spread
from tests.stages.sheets import print_on, scanned
from tests.stages.test_flatten import bent
from tests.support import environment, save, to_bytes

A4 = SHEET[1] / SHEET[0]
FILM = 43.27


def proportions_of(black):
    rows, columns = np.nonzero(black)
    return np.ptp(columns) / np.ptp(rows)


@pytest.mark.parametrize("millimetres", [18, 26, 52])
def test_a_steep_photo_has_its_shape_with_the_lens_that_it_states(millimetres):
    corners = seen_corners(A4, (-48, 0), 0, millimetres / 24, millimetres / FILM)
    result = binarize(Page(photo(corners)[..., 1], focal_length=millimetres), corners=corners)
    assert result.width / result.height == pytest.approx(A4, rel=0.015)


@given(st.floats(-35, -20), st.floats(-10, 10), st.integers(0, 3), st.floats(-9, 9))
def test_a_corner_that_is_a_little_out_does_not_squeeze_the_page(tilt, turn, number, by):
    corners = seen_corners(A4, (tilt, 0), turn, 1.8)
    corners[number, 1] += by
    width, height = Camera(PHOTO).true_size(corners)
    assert width / height == pytest.approx(A4, rel=0.08)


def test_a_side_out_of_a_slanted_photo_follows_the_perspective():
    corners = seen_corners(A4 * 1.5, (-25, 0), 0, 1.3, aside=0.16)
    found = np.array(binarize(photo(corners), crop=True).corners)
    x, y = found[1] - found[2]
    assert corners[1:3, 0].min() > PHOTO[0]
    meeting = np.cross(*(np.cross([*corners[a], 1], [*corners[b], 1]) for a, b in ((0, 3), (1, 2))))
    towards = meeting[:2] / meeting[2] - found[2]
    assert x / y == pytest.approx(towards[0] / towards[1], abs=0.03)


@pytest.mark.parametrize("turns", [0, 1])
def test_a_torn_end_is_not_taken_for_perspective(turns):
    cover = np.pad(print_on((560, 300)), ((60, 0), (0, 0)))
    corners = seen_corners(300 / 620, (-10, 5), 3, 1.15)
    y, x = np.indices(cover.shape)
    is_there = photo(corners, np.uint8(255) * (y > x / 4), np.zeros_like(desk())) > 127
    picture = np.rot90(np.where(is_there, photo(corners, scanned(cover)), desk()), turns)
    black = np.rot90(~binarize(picture, crop=True).white, -turns)
    assert proportions_of(black) == pytest.approx(proportions_of(cover > 0.5), rel=0.04)
    lines = ndimage.find_objects(ndimage.label(ndimage.binary_closing(black, np.ones((1, 21))))[0])
    assert max(rows.stop - rows.start for rows, _ in lines) < 0.034 * len(black)


def test_print_that_is_askew_on_its_sheet_does_not_move_the_sides():
    cover = ndimage.rotate(print_on(SHEET), 4, reshape=False, order=1)
    corners = seen_corners(A4, (-15, 10), 5, 1.4)
    assert np.abs(binarize(photo(corners, scanned(cover)), crop=True).corners - corners).max() < 3


def test_corners_that_turn_a_fax_turn_its_resolutions():
    fax = Page(scanned(print_on((300, 440))), (204, 98))
    turned = binarize(fax, corners="0,300,0,0,440,0,440,300")
    assert (turned.dpi, turned.white.shape) == ((98, 204), (440, 300))


def test_four_sharp_edges_overrule_a_network_that_is_unsure():
    corners = seen_corners(A4, (-20, 10), 8, 1.5)
    scene = Scene.of(photo(corners))
    scene.paper[:] = np.where(scene.paper > 127, 255, 60)
    scene.paper[: int(corners[:2, 1].min()) - 4] = 125
    assert np.abs(find_sheet(scene).corners - corners).max() < 4


def test_a_gutter_without_a_shadow_is_not_cut_through_words():
    def gutter_in(cover):
        scene = Scene.of(scanned(cover))
        scene.paper[:], scene.gutter[:] = 255, 0
        scene.gutter[:, 412:428] = 255
        return find_gutter(scene)

    assert gutter_in(np.hstack([print_on(SHEET)] * 2))
    assert gutter_in(print_on((594, 840))) is None


def test_a_half_that_is_widened_does_not_show_the_facing_page():
    book = spread(0.5)
    book[:, 424:440] = np.where(np.arange(594)[:, None] % 20 < 8, 30, book[:, 424:440])
    book[:, :400] = scanned(ndimage.rotate(print_on((594, 400)), 4, reshape=False, order=1))
    first, _ = binarize_pages(book, threshold=80, split=True, deskew=True)
    assert first.skew > 3
    assert not ndimage.binary_erosion(~first.white, np.ones((5, 5))).any()


def test_a_half_is_never_upside_down_beside_the_other(monkeypatch):
    answers = iter([0, 2, 1])
    monkeypatch.setattr("otsu_cli.geometry.orientation.quarter_turns", lambda _: next(answers))
    halves = binarize_pages(spread(), split=True, rotate="auto")
    assert [each.rotation for each in halves] == [0, 90]


def test_a_page_that_curls_away_gets_its_true_widths():
    """Strokes at even steps along a cylinder, between lines of print that show its curve."""
    cover = print_on((900, 700)).copy()
    cover[420:480] = 0
    cover[435:465, 50:651] = np.arange(601) % 50 < 4
    y, x = (np.indices((1200, 900)) - np.reshape((600, 450), (2, 1, 1))) / (0.7 * 1500)
    radius, distance = 450, 1550
    depth = (distance - np.sqrt((radius**2 - x**2 * (distance**2 - radius**2)).clip(0))) / (
        1 + x**2
    )
    places = 450 + y * depth, 350 + radius * np.arcsin((x * depth / radius).clip(-1, 1))
    black = ~binarize(scanned(ndimage.map_coordinates(cover, places, order=1)), flatten=True).white
    strokes = ndimage.find_objects(
        ndimage.label(ndimage.binary_opening(black, np.ones((22, 1))))[0]
    )
    steps = np.diff(sorted(columns.start for _, columns in strokes))
    assert len(steps) == 12
    assert steps[[0, -1]].mean() / steps[5:7].mean() > 0.8  # It is 0.7 in the photo.


def test_flattening_gives_the_same_mesh_with_any_number_of_blas_threads(tmp_path):
    script = (
        "import sys, zlib, otsu_cli; result = otsu_cli.binarize(sys.argv[1], flatten=True);"
        "print(zlib.crc32(result._transform.steps[0].nodes.tobytes()))"
    )
    page = save(tmp_path / "a.png", scanned(bent(print_on((900, 700)), "wave")))
    one, two = (
        subprocess.check_output(
            [sys.executable, "-c", script, page],
            env=environment() | {"OPENBLAS_NUM_THREADS": count},
        )
        for count in "12"
    )
    assert one == two


@given(st.integers(1, 60), st.integers(0, 99))
def test_the_algebra_agrees_with_scipys(size, seed):
    rows = np.random.default_rng(seed).normal(size=(80, size))
    matrix = algebra.product(rows.T, rows)
    assert matrix == pytest.approx(rows.T @ rows, abs=1e-3)
    assert np.array_equal(matrix, algebra.product(rows[::-1].T, rows[::-1]))
    assert algebra.solve(matrix, rows[0]) == pytest.approx(linalg.solve(matrix, rows[0]))


@pytest.mark.parametrize(("turns", "degrees"), [(0, 0), (2, 180)])
def test_a_very_long_strip_is_judged_at_a_size_that_can_be_read(turns, degrees, monkeypatch):
    monkeypatch.setattr("otsu_cli.geometry.orientation.PIXELS", 200_000)
    strip = np.rot90(scanned(print_on((6000, 300), 16)), turns)
    assert binarize(strip, rotate="auto").rotation == degrees


@pytest.mark.parametrize("side", [5, 12])
def test_a_checkerboard_is_not_skewed(side):
    y, x = np.indices((900, 900)) // side
    assert binarize(to_bytes((x + y) % 2 * 255), deskew=True).skew == 0


def test_a_book_on_a_copy_stand_loses_its_ruler_and_its_label():
    stand = np.full((800, 1060), 170, np.uint8)
    stand[70:664, 110:950] = spread(0.3)
    stand[700:730] = scanned(print_on((594, 1060))[36:66], paper=250)
    stand[750:780, 300:600] = scanned(print_on(SHEET)[36:66, 30:330], paper=250)
    corners = binarize(stand, crop=True).corners
    assert np.abs(np.subtract(corners, [(110, 70), (950, 70), (950, 664), (110, 664)])).max() < 5


def test_a_faint_edge_is_found_where_the_others_show_white_on_white():
    corners = seen_corners(A4, (-15, 5), 10, 1.3)
    ground = np.broadcast_to(np.linspace(222, 195, PHOTO[1])[:, None, None], (*PHOTO[::-1], 3))
    scene = Scene.of(photo(corners, ground=to_bytes(ground)))
    sheet = photo(corners, np.full(SHEET, 255, np.uint8), np.zeros_like(desk()))[..., 0]
    scene.paper[:] = sheet
    top = scene.paper[: int(corners[:2, 1].max())]
    top[top < 150] = 150
    assert np.abs(find_sheet(scene).corners - corners).max() < 6


def test_a_side_that_is_not_found_on_a_desk_is_warned_of():
    corners = seen_corners(A4, turn=25) + np.array([0, 330])
    assert "odd-page" in binarize(photo(corners), crop=True).warnings


def test_so_are_two_sheets_that_are_left_whole():
    first, second = (seen_corners(A4, distance=2.6) + by * np.array([170, 240]) for by in (-1, 1))
    assert "odd-page" in binarize(photo(second, ground=photo(first)), crop=True).warnings


def test_a_scan_in_the_corner_of_the_glass_is_not():
    scan = np.pad(scanned(print_on(SHEET)), ((0, 90), (0, 70)), constant_values=20)
    result = binarize(scan, crop=True)
    assert result.corners
    assert not result.warnings
