"""A line is whole or gone: the rules of a form stay, and ruling goes."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from otsu_cli import binarize
from otsu_cli.imaging import resize
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.lines import settle_lines
from otsu_cli.methods.auto.ruling import is_ruling
from tests.methods.auto.drawing import COLUMNS, PAPER, ROWS, box, letters, printed, scan, tinted

PALE = 185
LEVEL, UPRIGHT = ROWS % 24 < 2, COLUMNS % 16 < 2
FRAME = box(24, 338, 32, 482)
TABLE = FRAME & (LEVEL | (COLUMNS % 112 // 2 == 16))
GRID = UPRIGHT | (ROWS % 16 < 2)
WORDS = letters("Quay 17.50 of barley", 45, 100) | letters("signed, Friday", 45, 200)
NEAR_WORDS = ndimage.binary_dilation(WORDS, iterations=10)


def settled(lines, taken, ink=PALE, drawn=WORDS):
    """The ink, if the network marks all lines and takes this share of their length for ink."""
    grey = scan(printed(drawn, on=printed(lines, ink, blur=0.4)), 2)
    found = drawn | lines & (100 * taken > (ROWS + COLUMNS) % 100)
    marked = ndimage.binary_dilation(lines | drawn & ~WORDS)
    score = resize.pool(marked, 2, np.maximum) * np.uint8(255)
    settle_lines(found := found * np.uint8(255), score, Inputs.of(grey, None, 41))
    return found > 127


@pytest.mark.parametrize(
    ("lines", "taken"),
    [
        pytest.param(TABLE, 0.4, id="a table"),
        pytest.param(TABLE, 0, id="a table that was missed"),
        pytest.param(FRAME & LEVEL, 0.4, id="rows within margins"),
        pytest.param(box(300, 302, 0, 520), 0.3, id="one rule across the page"),
        pytest.param((ROWS % 90 < 40) & (ROWS % 90 % 12 < 2) & FRAME, 0.5, id="staves"),
    ],
)
def test_rules_become_whole(lines, taken):
    found = settled(lines, taken)
    assert found[lines & ~ndimage.binary_dilation(WORDS, iterations=3)].mean() > 0.99
    assert not (found & ~ndimage.binary_dilation(lines | WORDS)).any()


@pytest.mark.parametrize(
    ("lines", "taken"),
    [
        pytest.param(LEVEL, 0.8, id="ruled from edge to edge"),
        pytest.param(UPRIGHT, 0.5, id="ruled, on its side"),
        pytest.param(GRID, 0.5, id="a grid"),
        pytest.param(GRID & box(16, 340, 32, 482), 0.3, id="a grid within margins"),
        pytest.param(FRAME & LEVEL, 0.1, id="ruled within margins"),
    ],
)
def test_ruling_goes_and_the_writing_on_it_stays(lines, taken):
    found = settled(lines, taken)
    assert found[lines & ~NEAR_WORDS].mean() < 0.01
    assert found[WORDS].all()


def test_the_short_rules_under_a_tables_header_are_no_ruling():
    columns = box(140, 200, 30, 490) & (COLUMNS % 64 < 2)
    background = np.where(box(130, 170, 30, 490), 110, 225).astype(np.uint8)
    assert not is_ruling(box(198, 200, 30, 490), columns, background, ink=0.2)


def test_ruling_as_dark_as_the_writing_stays_whole():
    assert settled(LEVEL, 0.5, ink=50)[LEVEL & (ROWS > 2)].mean() > 0.98


def test_a_line_drawn_along_the_ruling_stays():
    underline = box(287, 291, 100, 400)
    assert settled(LEVEL, 0.5, drawn=WORDS | underline)[underline].all()


def test_a_lone_streak_that_is_no_ink_is_not_drawn():
    streak = box(300, 302, 0, 520)
    assert not settled(streak, 0)[streak].any()


@pytest.mark.parametrize("scale", [None, 2])
@pytest.mark.parametrize("dots", [True, (ROWS + COLUMNS) % 6 < 3], ids=["solid", "dotted"])
def test_a_pale_form_keeps_its_rules(dots, scale):
    rules = box(28, 300, 20, 503) & ((ROWS % 90 // 2 == 14) | (COLUMNS % 240 // 2 == 10)) & dots
    white = binarize(
        scan(
            printed(
                letters("Quay 17.50", 45, 55) | letters("Friday", 290, 150), on=printed(rules, 170)
            ),
            2,
        ),
        "auto",
        scale=scale,
    ).white
    found = resize.pool(~white, scale or 1, np.maximum)
    assert ndimage.binary_dilation(found)[rules].mean() > 0.98


def test_a_red_underline_as_pale_as_the_blue_ruling_stays():
    underline = box(300, 303, 100, 400)
    rgb = tinted(underline, (225, 160, 160), on=tinted(LEVEL, (160, 190, 225)))
    rgb = scan(rgb * printed(WORDS)[..., None] / PAPER, 1)
    inputs = Inputs.of(np.asarray(Image.fromarray(rgb).convert("L")), resize.shrink(rgb, 2), 41)
    lines = resize.pool(ndimage.binary_dilation(LEVEL | underline), 2, np.maximum)
    ink = (WORDS | underline | LEVEL & (COLUMNS % 50 < 20)) * np.uint8(255)
    settle_lines(ink, lines * np.uint8(255), inputs)
    assert ink[underline].all()
    assert not ink[LEVEL & ~NEAR_WORDS].any()


def test_the_very_pale_rules_of_a_short_table_are_whole():
    rules = box(90, 300, 30, 490) & (ROWS % 50 < 2)
    found = settled(rules, 0, ink=203)
    assert ndimage.binary_dilation(found)[rules & ~NEAR_WORDS].mean() > 0.98
