import numpy as np
import pytest
from PIL import Image

from otsu_cli import OtsuError, binarize_pages
from tests.stages.scenes import desk, on_glass, photo, rim_of, seen_corners, spread
from tests.stages.sheets import print_on, scanned
from tests.support import Run, save


def halves(picture, *method, **options):
    found = list(binarize_pages(picture, *method, split=True, **options))
    assert [each.part for each in found] == [1, 2]
    return found


def middle_of(result):
    return np.mean(result.corners, axis=0)


@pytest.mark.parametrize(("shadow", "left", "reach"), [(0.5, 420, 3), (0.5, 350, 3), (0, 420, 35)])
def test_the_halves_meet_in_the_gutter_and_hold_every_pixel(shadow, left, reach):
    book = spread(shadow, left)
    first, second = halves(book, "fixed", threshold=90)
    assert first.white.shape[1] == pytest.approx(left, abs=reach)
    assert np.array_equal(np.hstack([first.white, second.white]), book > 90)
    assert "edge-cut" not in first.warnings + second.warnings


def test_right_to_left_swaps_them():
    first, second = halves(spread(), right_to_left=True)
    assert middle_of(first)[0] > 420 > middle_of(second)[0]
    with pytest.raises(OtsuError, match="--right-to-left needs --split"):
        list(binarize_pages(spread(), right_to_left=True))


def test_a_slanted_gutter_is_followed():
    book = np.asarray(Image.fromarray(on_glass(spread())).rotate(4, Image.Resampling.BICUBIC))
    first, second = halves(book)
    for top, bottom in np.array(first.corners)[1:3], np.array(second.corners)[::3]:
        assert np.degrees(np.arctan2(*(bottom - top))) == pytest.approx(4, abs=0.4)
        assert np.interp(337, [top[1], bottom[1]], [top[0], bottom[0]]) == pytest.approx(460, abs=3)


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_a_turned_book_comes_out_in_reading_order(turns):
    first, second = halves(np.rot90(spread(left=370), turns), rotate="auto")
    assert first.rotation == second.rotation == 90 * turns
    assert [first.white.shape[1], second.white.shape[1]] == pytest.approx([370, 420], abs=3)


def test_the_order_follows_a_given_turn_and_without_one_the_picture():
    assert middle_of(halves(spread(), rotate=180)[0])[0] > 420
    assert middle_of(halves(np.rot90(spread(), 2))[0])[0] < 420


def test_the_command_records_each_half(here):
    save("book.png", np.rot90(spread()))
    run = Run("book.png", "--split", "--rotate", "auto", "--json")
    assert (run.column("part"), run.column("rotation")) == ([1, 2], [90, 90])


def test_a_letter_stays_whole_at_its_fold_and_at_a_gap():
    letter = scanned(np.vstack([print_on((297, 420)), print_on((297, 420), 13)]))
    folded = letter.copy()
    folded[296:298] = 195
    assert [len(list(binarize_pages(each, split=True))) for each in (letter, folded)] == [1, 1]


def test_a_blank_half_is_turned_with_its_book():
    book = spread()
    book[:, 450:] = 228
    assert [each.rotation for each in halves(np.rot90(book), rotate="auto")] == [90, 90]


def test_each_half_of_a_photo_is_cropped_to_its_own_shape():
    corners = seen_corners(840 / 594, (-18, 0), 5, 1.6, size=(960, 720))
    for half in halves(photo(corners, spread(0.2), desk(size=(960, 720))), crop=True):
        assert half.white.shape[1] / len(half.white) == pytest.approx(420 / 594, rel=0.04)
        assert rim_of(~half.white) == 0


def test_given_corners_are_those_of_the_whole_book():
    first, second = halves(on_glass(spread()), corners="40,40,880,40,880,634,40,634")
    assert middle_of(first) == pytest.approx([250, 337], abs=2)
    assert middle_of(second) == pytest.approx([670, 337], abs=2)


def test_words_across_a_gutter_are_warned_of():
    book = spread(0.3)
    book[200:220, 390:450] = np.minimum(book[200:220, 390:450], book[38:58, 470:530])
    book[300:320, 385:445] = np.minimum(book[300:320, 385:445], book[38:58, 470:530])
    assert all("edge-cut" in half.warnings for half in halves(book))


@pytest.mark.parametrize(
    ("shape", "columns"), [((594, 420), 1), ((594, 420), 2), ((594, 840), 1)], ids=str
)
def test_a_cover_two_columns_and_a_wide_page_stay_whole(shape, columns):
    [result] = binarize_pages(scanned(print_on(shape, 12, columns)), split=True)
    assert (result.part, result.corners, result.white.shape) == (None, None, shape)
