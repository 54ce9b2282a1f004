"""`--pictures`, on a photograph that the network has never seen."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from skimage import data

from otsu_cli import binarize
from otsu_cli.methods.auto import pictures
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.network import EVEN, PER_LOGIT, ScoreMaps
from otsu_cli.methods.auto.overview import Overview
from tests.methods.auto.drawing import (
    COLUMNS,
    PAPER,
    ROWS,
    TEXT,
    agreement,
    blurred,
    box,
    letters,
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
CORNER = box(60, 110, 100, 150) & (ROWS < COLUMNS - 40)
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
    assert np.diff(binarize(PAGE, **options).white[INNER], axis=0).mean() < 0.1


def test_white_leaves_paper():
    white = binarize(PAGE, "auto", pictures="white").white
    assert white[PLACE].mean() > 0.995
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
        pytest.param(CORNER, 1, 9, True, id="small and certain"),
        pytest.param(CORNER, 1, 2, False, id="small and only likely"),
    ],
)
def test_what_the_network_marks_must_look_like_a_picture(patch, slope, logits, is_picture):
    marked = patch * np.uint8(EVEN + logits * PER_LOGIT)
    overview = Overview(scan(np.where(patch, 90 + slope * ROWS, PAPER), 1), None)
    nothing, cells = np.zeros_like(marked), marked[::2, ::2]
    near = ScoreMaps(*[nothing] * 3, *[0 * cells] * 4)
    overview.scores = near = near._replace(picture=cells, desk=patch[-1].all() * cells)
    found = pictures.find_pictures(overview, near, Inputs.of(nothing, None, 41), nothing > 0)
    assert (found is not None) == is_picture


def plate():
    """A photograph with an even sky and an even dark foot, which takes most of its page."""
    photo = np.empty((560, 440))
    photo[140:420] = np.asarray(Image.fromarray(data.coffee()[..., 1]).resize((440, 280)))
    photo[:140], photo[420:] = 150, 15
    page = printed(np.vstack([np.zeros_like(TEXT), TEXT & (ROWS > 280)]))
    page[40:600, 40:480] = 10 + photo * 0.55
    return scan(page, 2)


def test_a_dark_picture_is_taken_whole_and_its_page_stays_white():
    result = binarize(plate(), "auto", pictures="white")
    assert result.params["polarity"] == "dark"
    assert result.white[:620].mean() > 0.99
    assert agreement(~result.white[640:], TEXT[280:] & (ROWS[280:] > 280)) > 95


def test_an_even_sky_keeps_its_tone():
    white = binarize(plate(), "auto").white
    assert white[50:170, 50:470].mean() == pytest.approx(92 / PAPER, abs=0.04)


def test_a_tinted_sheet_is_no_picture_although_it_carries_one():
    on_white = np.pad(
        (PAGE * 0.8).astype(np.uint8), [(40, 40), (40, 40), (0, 0)], constant_values=250
    )
    white = binarize(on_white, "auto").white[40:-40, 40:-40]
    assert text_is_crisp(white)


@pytest.mark.parametrize("lying", [False, True])
@pytest.mark.parametrize(("width", "depth"), [(25, 0.5), (50, 0.3), (50, 0.65)])
def test_the_shadow_of_a_gutter_is_no_picture(width, depth, lying):
    words = np.pad(np.tile(TEXT, (4, 1)), [(60, 300), (200, 60)])
    light = np.ones(words.shape)
    light[:-50, 30:] -= depth * np.exp(-np.arange(words.shape[1] - 30) / width)
    page = scan(printed(words) * light, 1)
    white = binarize(page.T, "auto").white.T if lying else binarize(page, "auto").white
    assert white[:, :180].mean() > 0.998


def test_a_narrow_photograph_is_no_shadow():
    page = np.where(np.arange(PAGE.shape[1])[:, None] // 90 == 8, PAGE, np.uint8(PAPER))
    page[:, :560] = PAGE[:, :560]
    assert np.diff(binarize(page, "auto").white[75:305, 730:800], axis=0).mean() > 0.3


@pytest.mark.parametrize(("slope", "is_picture"), [(0, False), (0.4, True)])
def test_a_panel_is_no_picture_for_its_bare_part(slope, is_picture):
    panel, words = box(20, 160, 20, 500), letters("Booking 3456", 40, 35)
    overview = Overview(scan(printed(panel & ~words, 80 + slope * ROWS), 2), None)
    overview.scores = ScoreMaps(*[box(20, 160, 300, 500)[::2, ::2] * np.uint8(255)] * 7)
    assert pictures.rectangles_of(overview).any() == is_picture
