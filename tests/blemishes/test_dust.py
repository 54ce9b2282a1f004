import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.extra import numpy as npst
from scipy import ndimage

from otsu_cli import binarize
from otsu_cli.blemishes.dust import find_dust
from tests.stages.sheets import SHAPE, drawn, print_on, scanned, turned, written

PRINT = np.pad(print_on((300, 440), 22), ((0, 260), (0, 0))) > 0.5


def dots(places, side=3):
    black = np.zeros(SHAPE, bool)
    for left, top in np.rint(places).astype(int):
        black[top : top + side, left : left + side] = True
    return black


DUST = dots([(30, 330), (200, 345), (390, 530), (12, 100)]) | dots([(90, 540), (300, 12)], 1)
WRITING = {
    "accents and stops": written("Mürz; ein Öl: 7.25 , fini !", (60, 400), 22) > 0.5,
    "a leader": dots([(left, 420) for left in range(60, 400, 15)], 2),
    "a spaced ellipsis": dots([(200, 420), (218, 420), (236, 420)]),
    "an upright dotted rule": dots([(250, top) for top in range(380, 500, 8)], 2),
    "a slanted dotted line": dots([(100 + 9.3 * step, 500 - 6.1 * step) for step in range(12)], 2),
    "a dash for an empty cell": drawn(lambda pen: pen.line([(200, 420), (207, 420)], 255, 2)) > 0,
    "a needle printer's letter": dots([(200, 420), (202, 422), (204, 424), (200, 426)], 1),
}


@pytest.mark.parametrize("name", WRITING)
def test_dust_goes_and_writing_stays(name):
    assert np.array_equal(find_dust(PRINT | WRITING[name] | DUST), DUST)


@pytest.mark.parametrize("factor", [2, 3])
def test_sizes_follow_the_print(factor):
    page, dust = (
        each.repeat(factor, 0).repeat(factor, 1) for each in (PRINT | WRITING["a leader"], DUST)
    )
    assert np.array_equal(find_dust(page | dust), dust)


def test_a_leader_stays_on_a_crooked_page():
    page = turned(PRINT | dots([(left, 420) for left in range(60, 400, 15)]), 4) > 0.4
    assert not find_dust(page).any()


def test_specks_that_lie_in_a_row_by_chance_go():
    specks = dots([(200, 420), (212, 420), (240, 420)]) | dots([(60, 500), (70, 500), (80, 500)], 1)
    assert np.array_equal(find_dust(PRINT | specks), specks)


def test_a_page_of_nothing_but_dust_comes_out_white():
    specks = dots([(30, 330), (200, 345), (390, 530)], 2)
    assert np.array_equal(find_dust(specks), specks)


@settings(max_examples=40)
@given(npst.arrays(bool, npst.array_shapes(min_dims=2, max_dims=2, max_side=24)))
def test_only_whole_marks_go(black):
    dust = find_dust(black)
    assert np.array_equal(ndimage.binary_propagation(dust, np.ones((3, 3)), black), dust)
    assert not (dust & ~black).any()


def test_the_option_takes_auto():
    page = PRINT | WRITING["a leader"]
    result = binarize(scanned(page | DUST), despeckle="auto")
    assert np.array_equal(~result.white, page)
    assert result.warnings == []
