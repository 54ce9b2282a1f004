"""The evenly lit page is held against the print as it was drawn, before the light fell on it."""

from functools import cache

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst
from numpy.testing import assert_array_equal
from PIL import Image, ImageDraw, ImageFont

from otsu_cli.imaging.light import evenly_lit
from tests.support import ink, noise, to_bytes

SHAPE = 900, 700
ROWS, COLUMNS = np.mgrid[: SHAPE[0], : SHAPE[1]]
AREAS = {
    "bar to the edges": (np.s_[:50, :], (30, 70, 140)),
    "narrow bar": (np.s_[240:254, 60:640], (200, 60, 50)),
    "pale panel": (np.s_[290:400, 60:330], (232, 232, 232)),
    "tinted panel": (np.s_[290:400, 370:640], (250, 225, 140)),
    "dark panel": (np.s_[700:780, 380:640], (70, 70, 70)),
}
PHOTO, PENCIL = np.s_[440:660, 60:360], np.s_[800:860, 60:380]


def blurred(values, sigma):
    return cv2.GaussianBlur(np.asarray(values, np.float32), (0, 0), sigma)


def shadow(where, sigma, colour):
    return 1 - blurred(where, sigma)[..., None] * np.subtract(1, colour)


LIGHTS = {
    "even": lambda: np.ones(3),
    "lamp": lambda: np.linspace(0.95, 0.45, SHAPE[1])[:, None] * (1, 0.85, 0.6),
    "two lights": lambda: shadow(ROWS + COLUMNS > 1150, 25, (0.4, 0.55, 0.8)) * (1, 0.9, 0.75),
    "hard shadow": lambda: shadow(ROWS + 2 * COLUMNS > 1950, 1.5, (0.45, 0.45, 0.5)),
    "round shadow": lambda: shadow(np.hypot(ROWS - 550, COLUMNS - 520) < 80, 25, (0.5,) * 3),
    "fold": lambda: shadow(ROWS > 420, 1, (0.9,) * 3),
}


@cache
def printed():
    page = np.full((*SHAPE, 3), 255.0)
    for place, colour in AREAS.values():
        page[place] = colour
    texture = np.add(blurred(noise((220, 300, 3), 400), 4), (90, 120, 70))
    sky = np.linspace((250, 252, 255), (130, 170, 220), 220)[:, None]
    page[PHOTO] = np.where(np.arange(220)[:, None, None] > 130, texture, sky)
    page[70:220] *= 1 - 0.9 * ink("Quay 17 of barley " * 4, (150, 700), 18, 5)[..., None]
    page[PENCIL] *= 1 - 0.07 * ink("Pale pencil in the margin", (60, 320), 24, 1)[..., None]
    return page


def photographed(page, light):
    return to_bytes(blurred(0.9 * page * light, 0.6) + noise(page.shape, 1.5))


@pytest.mark.parametrize("light", LIGHTS)
def test_paper_is_white_and_print_keeps_its_tones(light):
    page = printed()
    even = evenly_lit(photographed(page, LIGHTS[light]()))
    is_paper = cv2.erode(page.min(axis=2), np.ones((9, 9))) == 255
    assert np.mean(even[is_paper].min(axis=1) > 235) > 0.98
    for name, (place, colour) in AREAS.items():
        assert np.median(even[place], axis=(0, 1)) == pytest.approx(colour, abs=14), name
    assert np.abs(blurred(even[PHOTO] - page[PHOTO], 2)).mean() < 10
    is_pencil = page[PENCIL] < 240
    assert even[PENCIL][~is_pencil].mean() - even[PENCIL][is_pencil].mean() > 8


def test_pale_print_gets_darker_than_it_was():
    cover = ink("Quay 17 of barley " * 3, (300, 500), 20, 8)
    grey = to_bytes(170 - 70 * cover + noise(cover.shape, 2))
    even = evenly_lit(grey)
    assert np.median(even[cover > 0.9]) < np.median(grey[cover > 0.9]) - 40
    assert np.median(even[cover == 0]) == 255


def test_a_blurred_dot_gets_sharper():
    grey = np.full((300, 300), 255.0)
    grey[40:200:20, 40:260] = grey[41:200:20, 40:260] = grey[42:200:20, 40:260] = 0
    grey[249:252, 149:152] = 0
    soft = to_bytes(blurred(grey, 1.2))
    even = evenly_lit(soft)
    assert even[250, 150] < soft[250, 150] - 60 and even[250, 153] >= soft[250, 153]


@pytest.mark.parametrize("sigma", [0.5, 3])
def test_strokes_wider_than_the_window_are_not_hollowed(sigma):
    cover = ink("Hi 17", (400, 820), 300, 1)
    even = evenly_lit(to_bytes(blurred(220 - 170 * cover, sigma) + noise(cover.shape, 2)))
    assert even[blurred(cover, 3) > 0.99].max() < 110


def test_pale_writing_on_a_label_that_is_lighter_than_the_paper_stays():
    grey = 150 * (1 - 0.8 * ink("Quay 17 of barley " * 4, (600, 600), 18, 10))
    pencil = ink("Pencil", (60, 120), 24, 1)
    grey[400:460, 200:320] = 240 - 25 * pencil
    label = evenly_lit(to_bytes(grey + noise(grey.shape, 1)))[400:460, 200:320]
    assert np.median(label[pencil == 0]) - np.median(label[pencil > 0.9]) > 15


def test_a_pale_coloured_corner_is_no_shadow():
    page = printed().copy()
    page[ROWS + COLUMNS > 1480] = 190, 220, 252
    even = evenly_lit(photographed(page, 1))
    assert np.median(even[870:, 670:], axis=(0, 1)) == pytest.approx((190, 220, 252), abs=10)


def test_a_cover_with_light_and_dark_writing_is_left_alone():
    cover = Image.new("RGB", (500, 700), (60, 130, 80))
    for top, colour in (100, (240, 230, 170)), (400, (10, 20, 10)):
        font = ImageFont.load_default(60)
        ImageDraw.Draw(cover).text((40, top), "The harbour\nand the bridge", colour, font)
    assert_array_equal(evenly_lit(np.asarray(cover)), cover)


def test_a_picture_without_paper_is_left_alone():
    picture = to_bytes(blurred(noise((300, 400), 900), 8) + 120)
    assert_array_equal(evenly_lit(picture), picture)


@settings(max_examples=25)
@given(st.data(), st.integers(1, 40), st.integers(1, 40), st.sampled_from([(), (3,)]))
def test_any_page_keeps_its_shape(data, height, width, channels):
    page = data.draw(npst.arrays(np.uint8, (height, width, *channels)))
    even = evenly_lit(page, data.draw(st.none() | npst.arrays(bool, (height, width))))
    assert (even.shape, even.dtype) == (page.shape, np.uint8)
    assert not np.shares_memory(even, page)


def test_coloured_words_that_jpeg_has_smeared_are_darkened_alike():
    words = ink("Christmas tree decoration with bell " * 3, (600, 700), 13, 30)
    page = np.full((*SHAPE, 3), 230.0)
    page[150:750] *= 1 - 0.3 * blurred(words, 0.5)[..., None]
    page[150:750, 350:, 2] *= 1 - 1.1 * blurred(words, 2.2)[:, 350:]
    even = evenly_lit(to_bytes(page))[150:750, :, 1]
    left, right = (even[:, half][words[:, half] > 0.9].mean() for half in np.s_[:340, 360:])
    assert right == pytest.approx(left, abs=12)
