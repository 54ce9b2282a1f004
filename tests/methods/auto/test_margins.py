"""Slivers of a scanner's lid, whatever the network made of them."""

import numpy as np
import pytest

from otsu_cli.methods.auto.margins import slivers
from tests.methods.auto.drawing import NOTHING, ROWS, box


def page_of(dark):
    return np.where(dark, 10, 220).astype(np.uint8)


@pytest.mark.parametrize("turns", range(4))
def test_a_sliver_is_found_on_any_edge(turns):
    sliver = np.rot90(box(30, 300, 0, 3), turns)
    crumbs = sliver & np.rot90(ROWS % 5 == 0, turns)
    assert np.array_equal(slivers(page_of(sliver), crumbs, 7), sliver)


@pytest.mark.parametrize(
    "dark",
    [box(30, 60, 0, 3), box(30, 300, 0, 40), box(30, 300, 2, 5)],
    ids=["a cut letter", "a shadow with room for writing", "a rule beside the edge"],
)
def test_what_is_short_wide_or_off_the_edge_is_no_sliver(dark):
    assert not slivers(page_of(dark), NOTHING, 7).any()


def test_a_bar_at_the_edge_that_is_ink_stays():
    bar = box(30, 300, 0, 3)
    assert not slivers(page_of(bar), bar, 7).any()
