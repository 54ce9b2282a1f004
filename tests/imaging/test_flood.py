import numpy as np
from hypothesis import given
from scipy import ndimage

from otsu_cli.imaging.flood import nearest_in_line, reaching_edge
from tests.support import small_pages


@given(small_pages(1))
def test_what_reaches_the_edge_is_what_scipy_does_not_call_a_hole(grey):
    mask = grey > 0
    assert np.array_equal(reaching_edge(mask), ~ndimage.binary_fill_holes(~mask))


@given(small_pages(6))
def test_the_nearest_known_value_in_line(grey):
    places = list(np.ndindex(grey.shape))
    found = nearest_in_line(np.arange(grey.size, dtype=float).reshape(grey.shape), grey == 0)
    for y, x in places:
        in_line = [(v, u) for v, u in places if grey[v, u] == 0 and (v == y or u == x)]
        distances = {(v, u): abs(v - y) + abs(u - x) for v, u in in_line}
        if in_line:
            assert distances[places[int(found[y, x])]] == min(distances.values())
        else:
            assert np.isnan(found[y, x])
