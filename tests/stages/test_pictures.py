"""`--pictures`, on a photograph that the network has never seen."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from skimage import data

from otsu_cli import binarize
from otsu_cli.methods.auto import pictures
from otsu_cli.methods.auto.scores import EVEN, PER_LOGIT, Scores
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
    assert white[PLACE].mean() > 0.99
    assert text_is_crisp(white)


def test_invert_swaps_the_dots_too():
    assert np.array_equal(binarize(PAGE, "auto", invert=True).white, ~binarize(PAGE, "auto").white)


def test_a_stain_a_shadow_and_a_tint_are_no_pictures():
    stain, tint = blurred(box(60, 150, 80, 220), 14), blurred(box(215, 300, 25, 490))
    page = scan(printed(TEXT) * shadow(0.5, 30) * (1 - 0.4 * stain) * (1 - 0.3 * tint))
    plain = binarize(page, "auto", pictures="threshold").white
    assert np.array_equal(binarize(page, "auto").white, plain)


@pytest.mark.parametrize(
    ("patch", "slope", "logits", "is_picture"),
    [
        pytest.param(box(60, 260, 100, 400), 0.3, 2, True, id="shaded"),
        pytest.param(box(60, 260, 100, 400), 0, 9, False, id="one flat colour"),
        pytest.param(box(0, 260, 0, 400), 0.3, 9, True, id="off the page"),
        pytest.param(~box(0, 290, 0, 440), 0.3, 9, False, id="a desk round the sheet"),
        pytest.param(box(60, 100, 100, 140), 1, 9, True, id="small and certain"),
        pytest.param(box(60, 100, 100, 140), 1, 2, False, id="small and only likely"),
    ],
)
def test_what_the_network_marks_must_look_like_a_picture(patch, slope, logits, is_picture):
    marked = patch * np.uint8(EVEN + logits * PER_LOGIT)
    far = pictures.FarView(scan(np.where(patch, 90 + slope * ROWS, PAPER), 1), marked)
    nothing = np.zeros((720, 1040), np.uint8)
    found = pictures.find_pictures(far, Scores(nothing, nothing, marked), nothing.shape)
    assert (found is not None) == is_picture
