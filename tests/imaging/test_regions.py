import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst
from scipy import ndimage

from otsu_cli.imaging.regions import Regions, reaching_edge, regions_touching, small_regions
from otsu_cli.methods.windowed import nearest_in_line
from tests.support import small_pages

MASKS = npst.arrays(bool, npst.array_shapes(min_dims=2, max_dims=2, max_side=14), fill=st.nothing())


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


@given(MASKS)
def test_regions_agree_with_scipy(mask):
    labels, _ = ndimage.label(mask, np.ones((3, 3)))
    regions = Regions.of(mask)
    assert np.array_equal(regions.pixels, np.flatnonzero(mask))
    assert np.array_equal(regions.owners + 1, labels[mask])
    boxes = [
        (rows.start, columns.start, rows.stop - rows.start, columns.stop - columns.start)
        for rows, columns in ndimage.find_objects(labels)
    ]
    assert list(zip(*regions.boxes(), strict=True)) == boxes
    found = Regions.of(mask)
    assert np.array_equal(found.paint(np.arange(1, found.count + 1)), labels)
    assert found.slices() == ndimage.find_objects(labels)
    on_edge = {*labels[0], *labels[-1], *labels[:, 0], *labels[:, -1]}
    assert found.enclosed().tolist() == [n + 1 not in on_edge for n in range(found.count)]


@given(MASKS, st.integers(1, 9))
def test_regions_are_chosen_by_size_and_by_seed(mask, count):
    labels, _ = ndimage.label(mask, np.ones((3, 3)))
    small = mask & (np.bincount(labels.ravel()) <= count)[labels]
    assert np.array_equal(small_regions(mask, count), small)
    seeds = np.arange(mask.size).reshape(mask.shape) % count == 1
    assert np.array_equal(regions_touching(mask, seeds), mask & np.isin(labels, labels[seeds]))
