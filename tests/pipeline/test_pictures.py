"""`--pictures`, on a photograph that the network has never seen."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from skimage import data

from otsu_cli import binarize
from otsu_cli.methods.auto import pictures
from otsu_cli.methods.auto.scores import Scores
from tests.methods.auto.drawing import (
    PAPER,
    ROWS,
    TEXT,
    agreement,
    blurred,
    box,
    printed,
    scan,
    shadow,
)

WORDS = np.tile(TEXT, (2, 2))
PLACE = np.s_[60:320, 590:980]
INNER = np.s_[75:305, 605:965]
WORDS[:360, 520:] = False
PAGE = np.dstack([printed(WORDS)] * 3)
PAGE[PLACE] = np.asarray(Image.fromarray(data.coffee()).resize((390, 260))) * (PAPER / 255)
PAGE = scan(PAGE, 2)
GREY = np.asarray(Image.fromarray(PAGE).convert("L"))


def tone_error(white):
    seen, wanted = (ndimage.gaussian_filter(each / 1.0, 4)[INNER] for each in (white, GREY / PAPER))
    return np.abs(seen - wanted).mean()


def text_is_crisp(white):
    black = ~white
    black[50:330, 580:990] = False
    return agreement(black, WORDS) > 95


@pytest.mark.parametrize(
    "options",
    [
        {"method": "auto"},
        {"method": "auto", "despeckle": 4},
        {"method": "otsu", "pictures": "dither"},
        {"method": "sauvola", "pictures": "dither"},
    ],
)
def test_dots_show_the_tones_and_the_text_stays_crisp(options):
    white = binarize(PAGE, **options).white
    assert tone_error(white) < 0.04
    assert text_is_crisp(white)


@pytest.mark.parametrize(
    "options", [{"method": "otsu"}, {"method": "auto", "pictures": "threshold"}]
)
def test_threshold_makes_no_dots(options):
    def changes(white):
        return np.diff(white[INNER], axis=0).mean()

    dots = binarize(PAGE, options["method"], pictures="dither").white
    assert changes(binarize(PAGE, **options).white) < changes(dots) / 3


def test_white_leaves_paper():
    white = binarize(PAGE, "auto", pictures="white").white
    assert white[PLACE].mean() > 0.98
    assert text_is_crisp(white)


def test_invert_swaps_the_dots_too():
    assert np.array_equal(binarize(PAGE, "auto", invert=True).white, ~binarize(PAGE, "auto").white)


def test_a_stain_a_shadow_and_a_tint_are_no_pictures():
    stain, tint = blurred(box(60, 150, 80, 220), 14), blurred(box(215, 300, 25, 490))
    page = scan(printed(TEXT) * shadow(0.5, 30) * (1 - 0.4 * stain) * (1 - 0.3 * tint))
    plain = binarize(page, "auto", pictures="threshold").white
    assert np.array_equal(binarize(page, "auto").white, plain)


@pytest.mark.parametrize(("slope", "is_picture"), [(0, False), (0.3, True)])
def test_one_flat_colour_is_no_picture_however_sure_the_network_is(slope, is_picture):
    patch = box(60, 260, 100, 400)
    sure = patch * np.uint8(255)
    far = pictures.FarView(scan(np.where(patch, 90 + slope * ROWS, PAPER), 1), sure)
    nothing = np.zeros((720, 1040), np.uint8)
    found = pictures.find_pictures(far, Scores(nothing, nothing, sure), nothing.shape)
    assert (found is not None) == is_picture
