import numpy as np
import pytest
from scipy import ndimage

from otsu_cli import binarize
from otsu_cli.checks.rules import breaks_rules
from tests.stages.sheets import print_on, scanned, turned

SHAPE = 800, 600
DOWN, ACROSS = np.indices(SHAPE)
INSIDE = (abs(DOWN - 400) < 350) & (abs(ACROSS - 300) < 250)
RULES = INSIDE & (DOWN % 70 < 2)
PAGE = scanned(RULES, 30)


def is_broken(grey, black, ignored=None):
    return breaks_rules(grey, (~black).view(np.uint8), ignored)


@pytest.mark.parametrize("degrees", [0, 2.5, 90, -88])
def test_rules_with_gaps_are_broken_and_whole_ones_are_not(degrees):
    grey = scanned(turned(RULES, degrees), 30)
    assert not is_broken(grey, turned(RULES, degrees) > 0.4)
    assert is_broken(grey, turned(RULES & (ACROSS % 200 < 170), degrees) > 0.4)


def test_a_crooked_form_is_followed_at_a_high_resolution():
    whole, gapped = (
        ndimage.zoom(turned(each, 2.5), 3, order=1) for each in (RULES, RULES & (ACROSS < 400))
    )
    assert is_broken(scanned(whole, 40), gapped > 0.4)


def test_ruling_that_went_but_for_some_bits_is_not_broken():
    assert not is_broken(PAGE, np.zeros(SHAPE, bool))
    assert not is_broken(PAGE, RULES & (ACROSS % 100 < 24))
    assert is_broken(PAGE, RULES & (ACROSS % 100 < 45))


def test_ruling_that_went_beside_rules_that_stayed_is_not_broken():
    assert not is_broken(PAGE, RULES & (DOWN < 400))


def test_a_few_gaps_do_not_count():
    assert not is_broken(PAGE, RULES & (abs(ACROSS - 300) > 8) | RULES & (DOWN > 600))
    many = INSIDE & (DOWN % 20 < 2)
    assert not is_broken(scanned(many, 30), many & (abs(ACROSS - 300) > 8))
    one = RULES & (DOWN < 100)
    assert not is_broken(scanned(one, 30), one & (abs(ACROSS - 300) > 50))


def test_lines_that_are_hardly_there_or_in_a_picture_do_not_count():
    black = RULES & (ACROSS < 400)
    assert is_broken(PAGE, black)
    assert not is_broken(PAGE, black, ACROSS > 390)
    assert not is_broken(scanned(RULES, 12), black)


def test_dashes_and_print_are_no_rules():
    dashes = RULES & (ACROSS % 140 < 60)
    assert not is_broken(scanned(dashes, 30), dashes & (ACROSS % 140 < 35))
    text = print_on(SHAPE, 30)
    assert not is_broken(scanned(text), (text > 0.5) & (ACROSS % 50 < 35))


def test_a_form_whose_rules_fade_gets_the_warning():
    text = print_on(SHAPE, 20) * (abs(DOWN % 70 - 35) < 18)
    fading = RULES * np.interp(ACROSS, [200, 550], [0.9, 0.2])
    assert binarize(scanned(text + fading)).warnings == ["faint-lost"]
    assert binarize(scanned(text + 0.9 * RULES)).warnings == []


@pytest.mark.parametrize("turns", [0, 1])
def test_dividers_that_run_off_both_sides_may_break(turns):
    def with_gaps(lines):
        pair = scanned(lines, 30), lines & (ACROSS % 200 < 150)
        return (np.ascontiguousarray(np.rot90(each, turns)) for each in pair)

    assert not is_broken(*with_gaps(DOWN % 70 // 2 == 20))
    assert is_broken(*with_gaps((DOWN % 70 // 2 == 20) & (ACROSS < 540)))
