"""Small print that is enlarged gets its true outlines, in a font that the network never saw."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from otsu_cli import binarize
from otsu_cli.imaging.strips import using_threads
from otsu_cli.methods.auto import shades, shape
from tests.methods.auto.drawing import agreement
from tests.support import noise, to_bytes

SIZE, FINE = (330, 200), 6
DIGITS = np.random.default_rng(1).integers(0, 10, (9, 24))


def set_in(size, places):
    """Ink six times finer than the page, from the left, top and text of each place."""
    image = Image.new("L", [FINE * side for side in SIZE])
    for left, top, text in places:
        font = ImageFont.load_default(FINE * size)
        ImageDraw.Draw(image).text((FINE * left, FINE * top), text, 255, font)
    return image


def photographed(fine, blur=0.6):
    cover = ndimage.gaussian_filter(np.asarray(fine.reduce(FINE)) / 255, blur)
    grey = to_bytes(220 - 170 * cover + noise(cover.shape, 3))
    Image.fromarray(grey).save(file := io.BytesIO(), "JPEG", quality=85)
    return np.asarray(Image.open(file))


def amounts(size):
    line = "minimum 18.20, limit 4.29; in 0.22 it is 1.6 " * 2
    return set_in(size, [(10 - top % 7, top, line) for top in range(10, 180, size * 3 // 2)])


@pytest.mark.parametrize("size", [12, 16, 22])
def test_small_print_keeps_its_weight_and_its_dots(size):
    truth = np.asarray((fine := amounts(size)).reduce(2)) > 127
    ink = ~binarize(photographed(fine), "auto", scale=3).white
    marks, _ = ndimage.label(truth, np.ones((3, 3)))
    dots = np.flatnonzero(np.bincount(marks.ravel()) < 0.25 * size**2)
    assert 0.9 < ink.sum() / truth.sum() < 1.15
    assert np.isin(dots, marks[ink]).mean() > 0.97


@pytest.mark.parametrize(("size", "blur"), [(9, 0.5), (10, 0.7), (13, 0.9), (16, 1.3)])
def test_no_digit_changes_that_the_greys_have_right(size, blur):
    def page_of(digits):
        places = np.ndindex(digits.shape)
        return set_in(size, [(9 + 13.17 * x, 8 + 20.3 * y, str(digits[y, x])) for y, x in places])

    def read(darkness, softness):
        """At each place, the digit whose own page correlates best."""
        likeness = np.zeros((10, *DIGITS.shape))
        for digit, page in enumerate(templates):
            soft = ndimage.gaussian_filter(page, softness)
            for y, x in np.ndindex(DIGITS.shape):
                box = np.s_[int(24 + 60.9 * y) :, int(24 + 39.51 * x) :]
                pair = (each[box][:58, :36].ravel() for each in (soft, darkness))
                likeness[digit, y, x] = np.corrcoef(*pair)[0, 1]
        return likeness.argmax(axis=0)

    templates = [np.asarray(page_of(0 * DIGITS + n).reduce(2), "f4") for n in range(10)]
    grey = photographed(page_of(DIGITS), blur)
    right = read(-ndimage.zoom(grey / 1.0, 3, grid_mode=True, mode="nearest"), 3 * blur) == DIGITS
    ink = ~binarize(grey, "auto", scale=3).white
    assert right.mean() > 0.9
    assert np.array_equal(read(ndimage.gaussian_filter(ink / 1.0, 1), 1)[right], DIGITS[right])


def test_light_print_on_a_bar_is_as_fine_as_dark_print():
    fine, bar = amounts(14), np.s_[48:120, :]
    page = np.pad(photographed(fine), 30, constant_values=220)
    page[30:-30, 30:-30][bar] = 270 - page[30:-30, 30:-30][bar].astype(int)
    white = binarize(page, "auto", scale=3).white[90:-90, 90:-90]
    assert agreement(white[170:340, 20:-20], np.asarray(fine.reduce(2))[170:340, 20:-20] > 127) > 80


def enlarging(name, planes):
    """Stands in for the network: each part of a pixel is ink if the pixel is dark."""
    return np.repeat(20 * np.sign(planes[:, :1]), shape.FINER**2, axis=1)


@settings(max_examples=20, deadline=None)
@given(st.integers(1, 320), st.integers(1, 320), st.sampled_from([1, 3]))
def test_every_outline_lands_on_its_own_pixel(height, width, factor):
    dots = (noise((height, width), 1) > 1) & (np.indices((height, width)).min(axis=0) > 3)
    ink = np.zeros((factor * height, factor * width), bool)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shape, "run_network", enlarging)
        patch.setattr(
            shape,
            "planes_of",
            lambda grey: np.stack([1 - grey / np.float32(110), 0 * grey, 0 * grey]),
        )
        shape.redraw(ink, ~dots * np.uint8(220), dots, np.zeros_like(dots), (factor, factor))
    assert np.array_equal(ink, dots.repeat(factor, 0).repeat(factor, 1))


def test_threads_change_no_outline():
    page = photographed(amounts(13))
    alone = binarize(page, "auto", scale=2.5).white
    with using_threads(3):
        assert np.array_equal(binarize(page, "auto", scale=2.5).white, alone)


@pytest.mark.parametrize("tones", ["gray", "color"])
def test_enlarged_shades_come_closer_to_the_print_and_pale_writing_stays(tones, monkeypatch):
    def contrast():
        return 255 - np.asarray(binarize(page, tones=tones, scale=3).to_pil().convert("L"), float)

    truth = np.asarray((fine := amounts(14)).reduce(2), float)
    grey = photographed(fine, 0.8).astype(float)
    grey[100:] = 220 - (220 - grey[100:]) / 8
    page = to_bytes(grey[..., None] * (1, 0.95, 0.85))
    sharp = contrast()
    monkeypatch.setattr(shades, "SHARE", 0)
    plain = contrast()
    new, old = (np.corrcoef(it[:280].ravel(), truth[:280].ravel())[0, 1] for it in (sharp, plain))
    assert new > old + 0.02
    assert np.array_equal(sharp[340:], plain[340:])
