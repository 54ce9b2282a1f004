from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import maximum_filter

from otsu_cli import binarize
from otsu_cli.imaging.extremes import window_maxima, window_minima
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.histogram import Classes, count_levels
from otsu_cli.imaging.variance import ClassStats, otsu_levels, scaled_between_variance
from otsu_cli.imaging.window_otsu import otsu_splits
from otsu_cli.imaging.windows import Windows
from tests.methods import definitions
from tests.support import noise, page, small_pages, to_bytes


@given(small_pages())
def test_counting_equals_bincount(grey):
    for view in grey, grey.T, grey[::-1, ::2]:
        assert np.array_equal(count_levels(view), np.bincount(view.ravel(), minlength=256))


@given(small_pages())
def test_the_variances_add_up_at_every_threshold(grey):
    levels, counts = np.unique(grey, return_counts=True)
    curve = scaled_between_variance(Classes(count_levels(grey)[None]))[0] / grey.size**2
    for dark in range(len(levels) + 1):
        split = ClassStats.of(levels, counts, dark)
        assert split.within + split.between == pytest.approx(grey.var())
        assert split.total == pytest.approx(grey.var())
        assert split.between == pytest.approx(curve[levels[dark - 1]], abs=1e-9)


@given(st.integers(10**7, 2 * 10**8), st.integers(1, 10**8), st.integers(-1, 1))
def test_near_ties_on_the_largest_page_are_settled_exactly(side, middle, tilt):
    held = {1: side, 32768: middle, 65535: side + tilt}
    counts = np.zeros((1, 65536), np.int64)
    counts[0, list(held)] = list(held.values())

    def between(threshold):
        parts = [{g: n for g, n in held.items() if (g > threshold) == up} for up in (False, True)]
        sizes = [sum(part.values()) for part in parts]
        means = [Fraction(sum(g * n for g, n in p.items()), sum(p.values())) for p in parts]
        return sizes[0] * sizes[1] * (means[0] - means[1]) ** 2

    assert otsu_levels(counts)[0] == max([1, 32768], key=between)


@pytest.mark.parametrize("side", [3, 63, 65, 2001])
@given(seed=st.integers(0, 10**6))
@settings(max_examples=15)
def test_skipping_blocks_of_levels_never_misses_otsus_threshold(side, seed):
    random = np.random.default_rng(seed)
    counts = np.zeros((200, 256), np.int64)
    for row in counts:
        low, span = random.integers(256), random.choice([2, 17, 40, 256])
        levels = (low + random.integers(span, size=random.choice([2, 3, 6, 60]))) % 256
        weights = random.dirichlet(np.full(len(levels), random.choice([0.1, 5])))
        np.add.at(row, levels, random.multinomial(side * side, weights))
    counts = counts[np.count_nonzero(counts, axis=1) > 1]
    folded = counts.reshape(-1, 16, 16).transpose(2, 0, 1)
    splits = otsu_splits(folded.astype(np.uint16 if side < 64 else np.int32, "C"))
    assert np.array_equal(splits.levels, otsu_levels(counts))
    dark, light = Classes(counts).means(splits.levels)
    assert np.allclose([splits.contrast, splits.mean], [light - dark, Classes(counts).mean])


@given(small_pages(), st.sampled_from([1, 3, 9, 41]), st.sampled_from([1, 5, 25]))
def test_window_extremes_are_those_of_mirrored_windows(grey, width, height):
    view, greys = definitions.windows(grey, width, height), Greys.of(grey)
    assert np.array_equal(window_maxima(greys, (width, height)), view.max(axis=(2, 3)))
    assert np.array_equal(window_minima(greys, (width, height)), view.min(axis=(2, 3)))


def test_window_extremes_carry_over_strips():
    grey = to_bytes(128 + noise((400, 3300), 40))
    assert np.array_equal(window_maxima(Greys.of(grey), (3, 7)), maximum_filter(grey, (7, 3)))


def window_stats(grey, size):
    strips = Windows(Greys.of(grey), size).map(lambda _, stats: (stats.mean, stats.deviation))
    return [np.vstack(each) for each in zip(*strips, strict=True)]


@given(small_pages(), st.sampled_from([1, 3, 9, 41]), st.sampled_from([1, 5, 25]))
def test_window_statistics_are_those_of_mirrored_windows(grey, width, height):
    view = definitions.windows(grey, width, height)
    mean, deviation = window_stats(grey, (width, height))
    assert np.allclose(mean, view.mean(axis=(2, 3)))
    assert np.allclose(deviation, view.std(axis=(2, 3)))


def test_window_statistics_carry_over_strips_and_bands():
    grey = np.clip(128 + noise((700, 3300), 60), 0, 255).astype(np.uint8)
    mean, deviation = window_stats(grey, (3, 5))
    view = definitions.windows(grey, 3, 5)[:, ::97]
    assert np.allclose(mean[:, ::97], view.mean(axis=(2, 3)))
    assert np.allclose(deviation[:, ::97], view.std(axis=(2, 3)))


def test_the_deviation_keeps_its_digits_in_the_largest_bright_window():
    grey = np.full((30, 2500), 65534, np.uint16)
    grey[7, 0] = 65533
    _, deviation = window_stats(grey, (2001, 2001))
    assert deviation[0, 0] == pytest.approx(definitions.windows(grey, 2001, 2001)[0, 0].std())
    assert not deviation[:, 1001:].any()


@pytest.mark.parametrize(
    ("values", "ends"),
    [
        (np.array([3, 90], np.uint16), (0, 255)),
        (np.array([3, 1000], np.uint16), (0, 1023)),
        (np.array([3, 4096], np.int32), (0, 8191)),
        (np.array([-32768, 32767], np.int16), (-32768, 32767)),
        (np.array([0.2, 0.7]), (0, 1)),
        (np.array([0.2, 7.0]), (0.2, 7)),
    ],
)
def test_the_grey_scale(values, ends):
    scale = Greys.of(values[None]).scale
    assert (scale.darkest, scale.lightest) == ends


@pytest.mark.parametrize(
    "deepen",
    [
        lambda g: g.astype(np.int16) * 100 - 9000,
        lambda g: g.astype(np.int32) + 10**6,
        lambda g: g.astype(np.int64) * 2**40 - 2**47,
        lambda g: g.astype(np.float16),
        lambda g: (g - 100.0) * 1e-30,
        lambda g: g * 1e200,
        lambda g: (g.astype(np.float32) - 128) * np.float32(2e36),
    ],
)
def test_the_threshold_is_in_the_pages_own_units(deepen):
    grey = deepen(page())
    result = binarize(grey)
    assert np.array_equal(result.white, grey.astype(float) > result.threshold)
    assert np.array_equal(result.white, binarize(page()).white)


def test_an_offset_follows_the_grey_scale():
    grey = (page() * 16.0 + noise((60, 160), 5)).astype(np.uint16)
    assert binarize(grey, offset=51).threshold == binarize(grey).threshold + 4095 // 5
