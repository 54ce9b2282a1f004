import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw

from otsu_cli import OtsuError, binarize, binarize_pages, read_pages
from otsu_cli.core.page import Page
from otsu_cli.geometry.camera import Camera
from otsu_cli.geometry.scene import Scene
from otsu_cli.geometry.sheet import find_sheet
from otsu_cli.geometry.word_ink import WordInk
from tests.stages.scenes import (
    PHOTO,
    SHEET,
    desk,
    on_glass,
    photo,
    rim_of,
    seen_corners,
    spread,
    with_thumb,
)
from tests.stages.sheets import print_on, scanned
from tests.support import SAMPLES, Run, save, to_bytes

A4 = SHEET[1] / SHEET[0]
ASKEW = seen_corners(A4, (-20, 10), 8)
tilts = st.floats(-30, 30)


def shape_of(result):
    return result.white.shape[1] / len(result.white)


@given(st.floats(0.3, 1.5), tilts, tilts, st.floats(-40, 40), st.floats(0.55, 0.9))
def test_the_proportions_are_those_of_the_sheet_before_the_camera(aspect, x, y, turn, focus):
    corners = seen_corners(aspect, (x, y), turn, 1.6, focus)
    width, height = Camera(PHOTO).true_size(corners)
    assert width / height == pytest.approx(aspect, rel=0.06)
    top, right, bottom, left = np.hypot(*(corners - np.roll(corners, -1, axis=0)).T)
    assert width >= max(top, bottom) - 1
    assert height >= max(left, right) - 1


def test_a_long_lens_is_worked_out_from_the_corners():
    width, height = Camera(PHOTO).true_size(seen_corners(A4, (35, 25), 0, 3, focus=1.8))
    assert width / height == pytest.approx(A4, rel=0.01)


@pytest.mark.parametrize(
    ("x", "y", "turn", "colour"),
    [
        (0, 0, 0, (120, 85, 55)),
        (-30, 5, 20, (120, 85, 55)),
        (15, -25, -12, (25, 25, 30)),
        (-10, 20, 3, (70, 110, 160)),
    ],
)
def test_a_sheet_on_a_desk_is_found_and_leaves_no_rim(x, y, turn, colour):
    corners = seen_corners(A4, (x, y), turn, 1.45)
    result = binarize(photo(corners, ground=desk(colour)), crop=True)
    assert np.abs(result.corners - corners).max() < 2.5
    assert shape_of(result) == pytest.approx(A4, rel=0.03)
    assert rim_of(~result.white) == 0
    assert not result.warnings


def test_the_sample_photo_comes_out_as_a4():
    result = binarize(SAMPLES / "photos" / "letter.jpg", "sauvola", crop=True)
    assert shape_of(result) == pytest.approx(210 / 297, rel=0.01)
    assert rim_of(~result.white) == 0


def test_white_on_a_pale_desk():
    result = binarize(photo(ASKEW, ground=desk((200, 195, 185))), crop=True)
    assert np.abs(result.corners - ASKEW).max() < 4


def test_round_corners_leave_no_desk():
    card, mask = Image.fromarray(desk()), Image.new("L", SHEET[::-1])
    ImageDraw.Draw(mask).rounded_rectangle((0, 0, *mask.size), 36, 255)
    card.paste(Image.fromarray(scanned(print_on(SHEET))), (150, 180), mask)
    assert rim_of(~binarize(np.asarray(card), crop=True).white) == 0


def test_a_corner_may_be_out_of_the_picture():
    corners = seen_corners(A4, (-10, 0), 20, 1.25, aside=0.12)
    assert corners[:, 0].max() > PHOTO[0] + 30
    assert np.abs(binarize(photo(corners), crop=True).corners - corners).max() < 4


def test_a_side_out_of_the_picture_does_not_shear_the_page():
    corners = seen_corners(A4, turn=10) + np.array([0, 260])
    found = np.array(binarize(photo(corners), crop=True).corners)
    assert np.abs(found[:2] - corners[:2]).max() < 3
    assert np.abs((found[1] - found[0]) - (found[2] - found[3])).max() < 4


def test_a_thumb_comes_out_white():
    corners = seen_corners(A4)
    held = with_thumb(photo(corners), (corners[0, 0] + 42, 500))
    assert rim_of(~binarize(held, crop=True).white) < 20
    assert rim_of(~binarize(held, corners=corners).white) > 500


def test_a_straight_scan_keeps_its_pixels_and_its_resolution():
    page = scanned(print_on(SHEET))
    result = binarize(Page(on_glass(page), (200, 200)), "fixed", threshold=128, crop=True)
    (left, top), _, (right, bottom), _ = np.array(result.corners, int)
    assert [left, top, right, bottom] == [40, 40, 460, 634]
    wanted = np.pad(page > 128, 40, constant_values=True)[top:bottom, left:right]
    assert np.array_equal(result.white, wanted)
    assert result.dpi == (200, 200)


def test_the_strip_of_a_neighbour_is_cut_away():
    result = binarize(spread()[:, 320:], crop=True)
    assert np.array(result.corners)[[0, 3], 0] == pytest.approx([100, 100], abs=20)


def framed(fill, width):
    image = Image.fromarray(scanned(print_on(SHEET)))
    ImageDraw.Draw(image).rectangle((30, 140, 390, 480), fill, 30, width)
    return np.asarray(image)


@pytest.mark.parametrize(
    "page",
    [
        scanned(print_on(SHEET)),
        255 - scanned(print_on(SHEET)),
        framed(None, 3),
        framed(90, 0),
        np.full((300, 200), 255, np.uint8),
        np.zeros((300, 200), np.uint8),
        np.zeros((1, 1), np.uint8),
        scanned(print_on((100, 1200))),
    ],
    ids=["print", "negative", "frame", "panel", "white", "black", "pixel", "strip"],
)
def test_a_page_with_nothing_around_it_is_not_touched(page):
    [result] = binarize_pages(page, crop=True, split=True)
    assert result.corners is None
    assert np.array_equal(result.white, binarize(page).white)


@pytest.mark.parametrize(("paper", "ink"), [(30, 240), (255, 0)], ids=["header", "margin"])
def test_a_band_with_writing_is_kept_even_if_the_network_takes_it_for_a_desk(paper, ink):
    page = to_bytes(200 - 170 * np.pad(print_on((484, 420)), ((110, 0), (0, 0))))
    page[:110] = to_bytes(paper + (ink - paper) * print_on((110, 420)))
    scene = Scene.of(page)
    scene.paper[:110], scene.paper[110:], scene.fingers[:] = 0, 255, 0
    assert find_sheet(scene) is None
    scene.rgb[:110] = paper
    assert find_sheet(scene._replace(words=scene.words.within(scene.paper))).corners[0, 1] > 105


def test_of_two_sheets_neither_is_cut_off():
    first, second = (seen_corners(A4, distance=2.3, aside=aside) for aside in (-0.48, 0.48))
    found = binarize(photo(second, ground=photo(first)), crop=True).corners
    assert found is None or np.ptp(np.array(found)[:, 0]) > second[1, 0] - first[0, 0] - 20


@given(st.integers(0, 20), st.integers(0, 20), st.integers(2, 20), st.integers(2, 20))
def test_a_given_box_is_a_slice(left, top, width, height):
    page = np.random.default_rng(0).integers(256, size=(40, 40), dtype=np.uint8)
    right, bottom = left + width, top + height
    corners = [[left, top], [right, top], [right, bottom], [left, bottom]]
    result = binarize(page, "fixed", threshold=99, corners=corners)
    assert np.array_equal(result.white, page[top:bottom, left:right] > 99)
    assert result.corners == corners


def test_given_corners_undo_the_perspective_and_overrule_crop():
    result = binarize(photo(ASKEW), corners=ASKEW, crop=True)
    assert np.abs(result.corners - ASKEW).max() <= 0.05
    black = Image.fromarray(~result.white).convert("F").resize(SHEET[::-1], Image.Resampling.BOX)
    assert np.corrcoef(np.ravel(black), print_on(SHEET).ravel())[0, 1] > 0.8
    assert not result.warnings


@pytest.mark.parametrize(
    ("marks", "chance", "warns"), [(1, 125, False), (1, 200, True), (3, 125, True), (3, 20, False)]
)
def test_marks_left_on_the_desk_warn_if_they_may_be_on_paper(marks, chance, warns):
    scene = Scene.of(photo(ASKEW))
    places = np.array([(20 + 12 * mark, 20) for mark in range(marks)])
    scene.paper[15:25, 15:50] = chance
    words = WordInk(
        np.vstack([scene.words.places, places]),
        np.append(scene.words.numbers, scene.words.numbers.max() + 1 + np.arange(marks)),
    )
    assert find_sheet(scene._replace(words=words)).cuts_writing == warns


def test_a_cut_through_writing_is_warned_of():
    result = binarize(scanned(print_on(SHEET)), corners="0,0,200,0,200,594,0,594")
    assert "edge-cut" in result.warnings


@pytest.mark.parametrize(
    "corners",
    ["1,2,3", "0,0,0,9,9,9,9,0", "0,0,9,9,9,0,0,9", "0,0,0,0,0,0,0,0", "0,0,9,0,9,nan,0,9", "a", 7],
)
def test_corners_that_are_no_clockwise_four_are_refused(corners):
    with pytest.raises(OtsuError, match="--corners must be the x,y of four corners, clockwise"):
        binarize(scanned(print_on()), corners=corners)


def test_corners_beside_the_page_are_refused():
    with pytest.raises(OtsuError, match="--corners lie outside the page of 440 x 560 pixels"):
        binarize(scanned(print_on()), corners="500,0,600,0,600,99,500,99")


def test_the_command_records_the_corners_and_resumes_by_them(here):
    save("photo.png", photo(ASKEW))
    given = ["photo.png", "--json", "--resume", "--corners"]
    [record] = Run(*given, "9,9,99.5,9,99,99,9,99").records
    assert record["corners"] == [[9, 9], [99.5, 9], [99, 99], [9, 99]]
    assert next(iter(read_pages(record["output"]))).grey.shape == (
        record["height"],
        record["width"],
    )
    assert Run(*given, "9,9,99.5,9,99,99,9,99").column("status") == ["skipped"]
    assert Run(*given, "9,9,99,9,99,99,9,99").column("status") == ["ok"]
