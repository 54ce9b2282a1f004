import io

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from otsu_cli import binarize
from tests.support import ink, noise, sample, to_bytes

SHAPE = 400, 600
DOWN, ACROSS = np.indices(SHAPE)
TEXT = ink("the quick brown fox jumps over a lazy dog " * 2, SHAPE, 20, rows=12)
CELLS = np.hypot(DOWN % 130 - 60, ACROSS % 170 - 80) < 9


def through_jpeg(grey):
    buffer = io.BytesIO()
    Image.fromarray(to_bytes(grey)).save(buffer, "JPEG", quality=80)
    return np.asarray(Image.open(buffer))


BLANK = {
    "noise": 230 + noise(SHAPE, 6),
    "shading": 220 + ACROSS / 70 + noise(SHAPE, 3),
    "vignette": 230 - np.hypot(DOWN - 200, ACROSS - 300) ** 2 / 15000 + noise(SHAPE, 3),
    "jpeg": through_jpeg(225 + noise(SHAPE, 3)),
    "grain": 225 + ndimage.gaussian_filter(noise(SHAPE, 8), 0.8),
    "clipped": 254 + noise(SHAPE, 3),
}
GRAIN = ndimage.gaussian_filter(noise(SHAPE, 18, 7), 1.5) + noise(SHAPE, 2)
TEXTURED = {
    "coarse grain": 225 + GRAIN,
    "mottling": 225 + ndimage.gaussian_filter(noise(SHAPE, 70, 8), 12) + noise(SHAPE, 2),
    "yellowed sides": through_jpeg(215 - (abs(ACROSS - 300) / 300) ** 4 * 7 + noise(SHAPE, 1.5)),
}
CONTENT = {
    "pencil on coarse grain": 225 + GRAIN - 9 * TEXT,
    "slanted pencil": 228 - 12 * ndimage.rotate(TEXT, 20, reshape=False) + noise(SHAPE, 3),
    "dim grain": 40 + GRAIN,
    "page number": 228 - 200 * ink("7", SHAPE, rows=1) + noise(SHAPE, 3),
    "pale page number": 228 - 18 * ink("17", SHAPE, 26, rows=1) + noise(SHAPE, 3),
    "pencil": 228 - 8 * TEXT + noise(SHAPE, 3),
    "ramp": ACROSS * 255 / 599,
    "gentle ramp": 100 + ACROSS / 15 + noise(SHAPE, 2),
    "17 on 18": 18.0 - CELLS,
    "16 and 17 on 18": 18.0 - CELLS - CELLS * (DOWN > 200),
    "dim cells": 20 + 10 * CELLS + noise(SHAPE, 4),
    "crowded cells": 20
    + 10 * (ndimage.gaussian_filter(noise(SHAPE, 1, 5), 4) > 0)
    + noise(SHAPE, 4),
    "two halves": 20 + 10 * (ACROSS > 256) + noise(SHAPE, 4),
    "hairline": 228 - 8 * (DOWN == 200) + noise(SHAPE, 3),
}


@pytest.mark.parametrize("name", BLANK)
def test_bare_paper_is_blank(name):
    result = binarize(to_bytes(BLANK[name]))
    assert result.warnings == ["blank"]
    assert result.white.all()


@pytest.mark.parametrize("method", ["otsu", "niblack"])
@pytest.mark.parametrize("name", TEXTURED)
def test_the_texture_of_paper_is_no_content(name, method):
    result = binarize(to_bytes(TEXTURED[name]), method)
    assert (result.warnings, result.black_fraction) == (["blank"], 0)


@pytest.mark.parametrize("name", CONTENT)
def test_content_is_never_blank(name):
    assert "blank" not in binarize(to_bytes(CONTENT[name])).warnings


@pytest.mark.parametrize("name", CONTENT)
def test_content_in_a_narrow_range_of_a_deep_page_is_not_blank(name):
    assert "blank" not in binarize(to_bytes(CONTENT[name]) * np.uint16(3) + 40000).warnings


def test_dense_text_is_not_taken_for_noise():
    dense = sample("clean")[:200, :300]
    assert "blank" not in binarize(dense * np.uint16(3) + 40000).warnings
    assert "blank" not in binarize(dense / 65535).warnings


def test_a_dark_blank_page_comes_out_black():
    result = binarize(to_bytes(15 + noise(SHAPE, 3)))
    assert (result.warnings, result.black_fraction) == (["blank"], 1)


def test_blank_keep_applies_the_same_threshold():
    grey = to_bytes(BLANK["noise"])
    kept = binarize(grey, blank="keep")
    assert np.array_equal(kept.white, grey > binarize(grey).threshold)
    assert kept.warnings == ["blank"]


@pytest.mark.parametrize("name", ["shadow", "stain"])
def test_a_global_method_warns_of_what_it_turned_black(name):
    assert "uneven-light" in binarize(sample(name)).warnings
    assert binarize(sample(name), "sauvola").warnings == []


def test_a_hard_edged_shadow_over_text_is_uneven_light():
    grey = (228 - 190 * TEXT) * np.where(ACROSS > 380, 0.35, 1) + noise(SHAPE, 2)
    assert binarize(to_bytes(grey)).warnings == ["uneven-light"]


@pytest.mark.parametrize("logo", [228, 38, 90])
def test_a_clean_scan_gets_no_warning_even_with_a_logo(logo):
    grey = 228 - 190 * TEXT
    grey[40:200, 380:560] = logo
    assert binarize(to_bytes(ndimage.gaussian_filter(grey, 0.6) + noise(SHAPE, 3))).warnings == []


@pytest.mark.parametrize("invert", [False, True])
def test_mostly_black_is_judged_before_inverting(invert):
    assert binarize(255 - sample("clean"), invert=invert).warnings == ["mostly-black"]
    assert binarize(sample("clean"), invert=invert).warnings == []


BOX = (abs(DOWN - 200) < 110) & (abs(ACROSS - 400) < 150)
FIGURES = {
    "photograph": np.clip(120 + ndimage.gaussian_filter(noise(SHAPE, 1100, 3), 7), 20, 200),
    "graded panel": 200 - (ACROSS - 250) / 2,
    "panel with light letters": 90 + 150 * TEXT,
}


@pytest.mark.parametrize("name", FIGURES)
def test_a_picture_or_a_panel_is_not_uneven_light(name):
    grey = np.where(BOX, FIGURES[name], 228 - 190 * TEXT) + noise(SHAPE, 2)
    assert binarize(to_bytes(grey)).warnings == []
    shadow = np.interp(ACROSS, [60, 200], [0.3, 1])
    assert "uneven-light" in binarize(to_bytes(grey * shadow)).warnings


def test_ink_as_sharp_as_its_pixels_is_not_uneven_light():
    # Every edge lies between the samples, as many do on a PDF's layer of text.
    large = (TEXT > 0.5).repeat(8, 0).repeat(8, 1)[:2048, :2048]
    assert binarize(to_bytes(np.where(large, 38, 230 + noise(large.shape, 0.5)))).warnings == []


def test_a_hard_edged_stain_over_text_is_uneven_light():
    stain = np.where(np.hypot(DOWN - 200, ACROSS - 300) < 110, 0.4, 1)
    grey = (228 - 190 * TEXT) * stain + noise(SHAPE, 2)
    assert binarize(to_bytes(grey)).warnings == ["uneven-light"]


@pytest.mark.parametrize("method", ["otsu", "li", "ridler", "triangle", "kapur"])
@pytest.mark.parametrize("paper", BLANK)
def test_a_page_number_does_not_come_out_as_noise_without_a_warning(paper, method):
    number = ink("7", SHAPE, rows=1)
    result = binarize(to_bytes(BLANK[paper] - 120 * number), method)
    if result.black_fraction > 0.02:
        assert {"noisy", "uneven-light"} & set(result.warnings)
    elif result.black_fraction < 0.001:
        assert result.warnings == []
