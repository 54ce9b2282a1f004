import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from otsu_cli import binarize
from otsu_cli.checks.faint import loses_writing
from otsu_cli.checks.gather import warnings_for
from otsu_cli.core.page import Page
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.registry import make_method
from tests.support import ink, noise, to_bytes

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


@pytest.mark.parametrize(("faint", "warns"), [(None, True), ("keep", True), ("drop", False)])
def test_a_loss_that_was_asked_for_gets_no_warning(faint, warns):
    page = LOSSES["paragraph"]
    method = make_method("auto", {"faint": faint} if faint else {})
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
