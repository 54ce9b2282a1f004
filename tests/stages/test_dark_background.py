"""What is background, and what is no loss, on a frame of bright objects."""

import numpy as np
import pytest
from scipy import ndimage

from otsu_cli import binarize, binarize_pages
from tests.support import ink, noise, to_bytes

SHAPE = 400, 400
DOWN, ACROSS = np.indices(SHAPE)
CELLS = np.hypot(DOWN % 80 - 40, ACROSS % 80 - 40) < 9
TEXT = ink("the quick brown fox jumps over", SHAPE, 24, rows=6)
TURNED = [(50, -50), (450, 50), (350, 450), (-50, 350)]


def frame(bright):
    return (200 + noise(SHAPE, 10) + 3000 * bright).astype(np.uint16)


def specks(side):
    return ndimage.maximum_filter(np.random.default_rng(0).random(SHAPE) < 0.0012, side)


@pytest.mark.parametrize("invert", [False, True])
def test_the_padding_of_an_empty_frame_is_background(invert):
    options = {"stack_all": True, "dark_background": True, "corners": TURNED, "invert": invert}
    cells, empty = binarize_pages([frame(CELLS), frame(0)], **options)
    assert (empty.white == invert).all()
    assert cells.white[0, 0] == invert
    assert 0.02 < (cells.white != invert).mean() < 0.05


@pytest.mark.parametrize("side", [1, 2, 4])
def test_hot_pixels_that_were_to_be_removed_are_no_loss(side):
    result = binarize(frame(CELLS | specks(side)), dark_background=True, despeckle=20)
    assert result.white[~CELLS].mean() < specks(side).mean() / 3
    assert result.warnings == []


@pytest.mark.parametrize(("side", "despeckle"), [(2, 4), (3, 9), (4, 16), (4, "auto")])
def test_nor_is_the_dust_on_a_page(side, despeckle):
    page = to_bytes(225 - 200 * np.maximum(TEXT, specks(side)) + noise(SHAPE, 3))
    assert binarize(page, despeckle=despeckle).warnings == []


def test_but_small_print_that_went_with_the_dust_is():
    small = np.roll(ink("paid on Tuesday 17 May, by cheque", SHAPE, 14, rows=3), 280, 0)
    page = to_bytes(225 - 200 * np.maximum(TEXT, small) + noise(SHAPE, 3))
    assert binarize(page, despeckle=30).warnings == ["faint-lost"]
