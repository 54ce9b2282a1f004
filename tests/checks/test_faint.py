import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage

from otsu_cli import binarize
from otsu_cli.checks import writing
from otsu_cli.checks.faint import loses_writing
from otsu_cli.checks.gather import warnings_for
from otsu_cli.core.page import Page
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.registry import make_method
from tests.support import ink, noise, small_pages, to_bytes

SHAPE = 400, 600
DOWN, ACROSS = np.indices(SHAPE)
TEXT = ink("the quick brown fox jumps over a lazy dog " * 2, SHAPE, 22, rows=11)
LOWER, RIGHT = DOWN > 273, ACROSS > 400


def scanned(grey):
    return to_bytes(ndimage.gaussian_filter(grey, 0.6) + noise(grey.shape, 3))


def pale_where(part, depth=45, blur=0):
    return scanned(228 - 190 * TEXT * ~part - depth * ndimage.gaussian_filter(TEXT * part, blur))


def is_lost(grey, black, colour=None, **options):
    return loses_writing(Greys.of(grey, colour), (~black).view(np.uint8), **options)


LOSSES = {
    "paragraph": pale_where(LOWER),
    "soft column": pale_where(RIGHT, 70, blur=1.2),
    "every third line": pale_where((DOWN - 9) // 33 % 3 == 1),
    "fading print": scanned(228 - TEXT * np.interp(ACROSS, [300, 600], [190, 30])),
    "dim on a dark panel": scanned(np.where(LOWER, 30 + 55 * TEXT, 228 - 190 * TEXT)),
    "white on a tint": scanned(np.where(LOWER, 185 + 65 * TEXT, 228 - 190 * TEXT)),
    "dark on a panel": scanned(
        (228 - 200 * TEXT) * np.where((abs(DOWN - 290) < 84) & (abs(ACROSS - 300) < 270), 0.4, 1)
    ),
}


@pytest.mark.parametrize("turns", [0, 1])
@pytest.mark.parametrize("name", LOSSES)
def test_the_default_method_warns_of_what_it_loses(name, turns):
    assert binarize(np.rot90(LOSSES[name], turns)).warnings == ["faint-lost"]


@pytest.mark.parametrize("method", ["sauvola", "local-otsu", "nick"])
def test_other_methods_warn_too(method):
    page = scanned(228 - 190 * TEXT * ~LOWER - 25 * TEXT * LOWER)
    assert "faint-lost" in binarize(page, method).warnings


def test_pencil_is_lost_only_by_the_method_that_loses_it():
    pencil = scanned(228 - 35 * TEXT)
    assert binarize(pencil, "sauvola").warnings == ["faint-lost"]
    assert binarize(pencil).warnings == []


@pytest.mark.parametrize("top", range(2440, 2449, 2))
def test_the_loss_of_a_few_pale_words_on_an_a4_page_is_seen_wherever_they_lie(top):
    page = np.tile(scanned(228.0 - 190 * TEXT), (9, 4))
    page[2400:] = np.tile(scanned(np.full(SHAPE, 228.0)), (3, 4))
    assert not is_lost(page, page < 130)
    page[top : top + 70, 300:900] = scanned(228.0 - 75 * ink("paid on Tuesday", (70, 600), 38))
    assert is_lost(page, page < 130)


@pytest.mark.parametrize("factor", [3, 6])
def test_a_finer_scan_gets_the_same_verdict(factor):
    image = Image.fromarray(LOSSES["paragraph"])
    page = np.asarray(image.resize((600 * factor, 400 * factor), Image.Resampling.BICUBIC))
    assert is_lost(page, page < 130)
    assert not is_lost(page, page < 207)


@pytest.mark.parametrize(
    "deep", [lambda page: page * np.uint16(3) + 40000, lambda page: page / 255]
)
def test_deep_pages_get_the_same_verdict(deep):
    assert binarize(deep(LOSSES["paragraph"])).warnings == ["faint-lost"]
    assert binarize(deep(scanned(228 - 190 * TEXT))).warnings == []


def test_writing_with_very_wide_strokes():
    letters = ndimage.grey_dilation(ink("Sea 38", (420, 1100), 300, rows=1), 8)
    page = scanned(228 - 150 * letters)
    assert is_lost(page, np.zeros(page.shape, bool))
    assert not is_lost(page, letters > 0.5)


def test_one_dark_word_is_enough():
    word = (abs(DOWN - 122) < 16) & (abs(ACROSS - 130) < 45)
    assert is_lost(scanned(228 - 190 * TEXT), (TEXT > 0.5) & ~word)


def test_a_page_number_is_enough_where_it_is_all_there_is():
    number = ink("38", SHAPE, 26, rows=1)
    page = scanned(228 - 45 * np.roll(number, (340, 280), (0, 1)))
    assert binarize(page, "sauvola").warnings == ["faint-lost"]


def test_writing_that_only_colour_shows():
    colour = np.stack([scanned(200 + gain * TEXT * LOWER) for gain in (25, 0, -70)], axis=-1)
    grey, black = np.asarray(Image.fromarray(colour).convert("L")), np.zeros(SHAPE, bool)
    assert is_lost(grey, black, colour)
    assert not is_lost(grey, black)
    assert not is_lost(grey, (TEXT > 0.5) & LOWER, colour)


BACKGROUNDS = {
    "nothing": np.zeros(SHAPE),
    "ruling": 0.3 * (DOWN % 33 < 2),
    "grid": 0.25 * ((DOWN % 20 < 2) | (ACROSS % 20 < 2)),
    "tilted grid": 0.25 * (((DOWN + ACROSS / 8) % 30 < 2) | ((ACROSS - DOWN / 8) % 30 < 2)),
    "dashes": 0.3 * ((DOWN % 33 < 3) & (ACROSS % 16 < 9)),
    "dot screen": 0.5 * ((DOWN % 5 < 2) & (ACROSS % 5 < 2)),
    "show-through": 0.3 * ndimage.gaussian_filter(np.roll(TEXT[:, ::-1], 15, 0), 1.8),
    "mottling": np.abs(ndimage.gaussian_filter(noise(SHAPE, 0.6, 2), 2)),
}


@pytest.mark.parametrize("name", BACKGROUNDS)
def test_a_background_that_comes_out_white_is_no_loss(name):
    assert not is_lost(scanned((228 - 190 * TEXT) * (1 - BACKGROUNDS[name])), TEXT > 0.5)


def test_a_redaction_is_no_loss():
    bar = abs(DOWN - 122) < 16
    assert binarize(scanned((228 - 190 * TEXT) * np.where(bar, 0.17, 1))).warnings == []


def test_pictures_and_missing_values_are_left_out():
    page = LOSSES["paragraph"]
    assert not is_lost(page, page < 130, ignored=LOWER)
    assert is_lost(page, page < 130, ignored=~LOWER)
    holed = np.where((TEXT > 0.5) & LOWER, np.inf, scanned(228 - 190 * TEXT * ~LOWER) / 255)
    assert binarize(holed).warnings == ["not-finite"]


@pytest.mark.parametrize(("option", "warns"), [(None, True), ("keep", True), ("drop", False)])
def test_a_loss_that_was_asked_for_gets_no_warning(option, warns):
    page = LOSSES["paragraph"]
    method = make_method("auto", {"faint": option} if option else {})
    classes = (page > 130).view(np.uint8)
    codes = warnings_for(Page(page), Greys.of(page), method, classes, blank=False)
    assert codes == ["faint-lost"] * warns


def test_writing_in_any_class_but_its_grounds_is_kept():
    page = pale_where(LOWER, 70)
    assert binarize(page, "multi-otsu", classes=2).warnings == ["faint-lost"]
    assert binarize(page, "multi-otsu", classes=3).warnings == []


@pytest.mark.parametrize("size", [10, 12, 14])
def test_small_print_that_is_all_there_is_no_loss(size):
    text = ink("the quick brown fox jumps over a lazy dog " * 3, SHAPE, size, rows=18)
    assert binarize(to_bytes(255 - 255 * text)).warnings == []


def test_one_pale_ornament_beside_kept_text_is_no_loss():
    ring = abs(np.hypot(DOWN - 335, ACROSS - 300) - 35) < 11
    text = TEXT * (DOWN < 240)
    assert not is_lost(scanned(228 - 190 * text - 40 * ring), text > 0.5)


@pytest.mark.parametrize(
    ("chance", "bars", "height", "warns"),
    [
        (0.85, 7, 60, True),
        (0.85, 5, 60, False),
        (0.6, 18, 60, True),
        (0.6, 14, 60, False),
        (0.49, 90, 60, False),
        (0.92, 1, 20, True),
        (0.88, 1, 20, False),
        (0.92, 1, 10, False),
    ],
)
def test_the_verdict_follows_from_the_networks_chances(chance, bars, height, warns, monkeypatch):
    """Of a hundred bars, some are lost down to a row. A word needs no share, but more certainty."""
    monkeypatch.setattr(writing, "chance_of_writing", lambda edges, _: np.full(len(edges), chance))
    down, across = np.indices((60, 2000))
    drawn = abs(across % 20 - 10) < 4
    lost = (across < 20 * bars) & (down < height)
    assert is_lost(to_bytes(228 - 190 * drawn), drawn & ~lost) is warns


@pytest.mark.parametrize(("contrast", "warns"), [(60, True), (25, False)])
def test_very_pale_edges_count_for_less(contrast, warns, monkeypatch):
    monkeypatch.setattr(writing, "chance_of_writing", lambda edges, _: np.full(len(edges), 0.85))
    across = np.indices((60, 2000))[1]
    drawn, lost = abs(across % 20 - 10) < 4, across < 160
    assert is_lost(to_bytes(228 - np.where(lost, contrast, 190) * drawn), drawn & ~lost) is warns


def test_strokes_that_came_out_bolder_are_no_loss(monkeypatch):
    monkeypatch.setattr(writing, "chance_of_writing", lambda edges, _: np.ones(len(edges)))
    from_middle = abs(np.indices((60, 2000))[1] % 50 - 25)
    assert not is_lost(to_bytes(228 - 190 * (from_middle < 8)), from_middle < 13)


def test_one_sure_edge_among_doubtful_ones_is_no_word(monkeypatch):
    monkeypatch.setattr(writing, "chance_of_writing", lambda planes, _: np.eye(len(planes))[0])
    assert not is_lost(scanned(228 - 190 * TEXT), (TEXT > 0.5) & (DOWN > 40))


@pytest.mark.parametrize("invert", [False, True])
def test_the_result_is_judged_after_despeckling(invert):
    page = scanned(38 + 190 * TEXT if invert else 228 - 190 * TEXT)
    assert "faint-lost" in binarize(page, despeckle=200, invert=invert).warnings
    assert "faint-lost" not in binarize(page, despeckle=2, invert=invert).warnings


def test_a_speckled_desk_that_went_white_is_no_loss():
    specks = ndimage.gaussian_filter(noise(SHAPE, 1, 3), 1.5) > 0.3
    grey = scanned(np.where(RIGHT, 150 - 70 * specks, 228 - 190 * TEXT))
    assert not is_lost(grey, (TEXT > 0.5) & ~RIGHT)


def test_one_lost_speck_on_bare_paper_is_no_loss(monkeypatch):
    monkeypatch.setattr(writing, "chance_of_writing", lambda edges, _: np.ones(len(edges)))
    grey = to_bytes(228 - 150 * ((DOWN == 201) & (abs(ACROSS - 300) < 2)))
    assert not is_lost(grey, np.zeros(SHAPE, bool))


def test_writing_that_lies_in_black_is_left_to_the_warning_of_uneven_light():
    grey, black = LOSSES["dark on a panel"], LOSSES["dark on a panel"] < 130
    assert is_lost(grey, black)
    assert not is_lost(grey, black, in_black=False)


def test_nothing_in_the_padding_counts():
    def codes(grey, padding):
        classes = np.where(RIGHT, 1, grey > 130).astype(np.uint8)
        judged = Page(grey), Greys.of(grey), make_method("otsu", {}), classes
        return warnings_for(*judged, blank=False, padding=padding)

    assert codes(scanned(228 - 190 * TEXT), None) == ["faint-lost"]
    assert codes(scanned(228 - 190 * TEXT), RIGHT) == []
    dark = scanned(np.where(ACROSS < 250, 30.0, 228))
    assert (codes(dark, None), codes(dark, RIGHT)) == ([], ["mostly-black"])


@settings(max_examples=60, deadline=None)
@given(small_pages(side=40), st.integers(0, 255))
def test_a_result_that_has_every_edge_loses_nothing_and_no_page_is_too_odd(grey, threshold):
    is_lost(grey, grey < threshold)
    two_levels = np.where(grey < threshold, 20, 230).astype(np.uint8).repeat(4, 0)
    columns = two_levels[:1].repeat(len(two_levels), 0)
    assert not is_lost(columns, columns < 128)


@pytest.mark.parametrize("method", ["otsu", "sauvola"])
def test_thermal_print_that_loses_strokes_along_one_side(method):
    shape = 500, 1000
    across = np.indices(shape)[1]
    text = ndimage.grey_dilation(ink("weighed 17.50 of barley, signed " * 3, shape, 28, 11), 2)
    even = text * np.interp(across, [0, 1000], [200, 110])
    streaked = even * np.where((across > 800) & (across % 45 < 24), 0.4, 1)
    assert binarize(scanned(228 - streaked), method).warnings == ["faint-lost"]
    assert binarize(scanned(228 - even), method).warnings == []
