import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst
from scipy import ndimage

from otsu_cli.checks.neighbourhoods import Regions, averaged, pooled, smoothed, spread

SHAPES = npst.array_shapes(min_dims=2, max_dims=2, max_side=14)
PAGES = npst.arrays(np.uint8, SHAPES, fill=st.nothing())
REACHES = st.integers(0, 9)


@given(PAGES, REACHES, REACHES)
def test_filters_agree_with_scipy(page, down, across):
    greatest = ndimage.maximum_filter(page, (2 * down + 1, 2 * across + 1), mode="nearest")
    assert np.array_equal(spread(page, np.maximum, down, across), greatest)
    mean = ndimage.uniform_filter(page.astype(float), 2 * down + 1, mode="nearest")
    assert np.allclose(smoothed(page, down), mean, atol=1e-3)


@given(PAGES, st.integers(1, 4))
def test_pooling_agrees_with_reshaping(page, side):
    side = min(side, *page.shape)
    down, across = page.shape[0] // side, page.shape[1] // side
    blocks = page[: down * side, : across * side].reshape(down, side, across, side)
    assert np.array_equal(pooled(page, side, np.minimum), blocks.min(axis=(1, 3)))
    assert np.array_equal(averaged(page, side), blocks.sum(axis=(1, 3)) // side**2)


@given(npst.arrays(bool, SHAPES, fill=st.nothing()))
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
