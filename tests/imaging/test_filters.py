import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst
from scipy import ndimage

from otsu_cli.imaging.filters import dilate, erode, local_mean
from otsu_cli.imaging.resize import pool, shrink

SHAPES = npst.array_shapes(min_dims=2, max_dims=2, max_side=14)
PAGES = npst.arrays(np.uint8, SHAPES, fill=st.nothing())
REACHES = st.integers(0, 9)


@given(PAGES, REACHES, REACHES)
def test_filters_agree_with_scipy(page, down, across):
    sides = 2 * down + 1, 2 * across + 1
    assert np.array_equal(dilate(page, sides), ndimage.maximum_filter(page, sides, mode="nearest"))
    assert np.array_equal(erode(page, sides), ndimage.minimum_filter(page, sides, mode="nearest"))
    mean = ndimage.uniform_filter(page.astype(float), sides[0], mode="mirror")
    assert np.allclose(local_mean(page, sides[0]), mean, atol=1e-3)


@given(PAGES, st.integers(1, 4))
def test_block_reductions_agree_with_slicing(page, side):
    least, sums, means = (
        pool(page, side, np.minimum),
        pool(page, side, np.add, int),
        shrink(page, side),
    )
    assert least.shape == means.shape == page[::side, ::side].shape
    for row, column in np.ndindex(least.shape):
        block = page[row * side :, column * side :][:side, :side]
        assert (least[row, column], sums[row, column]) == (block.min(), block.sum())
        assert abs(means[row, column] - block.mean()) < 1
