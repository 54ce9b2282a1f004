import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from skimage import filters

from otsu_cli import binarize
from tests.methods import definitions
from tests.support import noise, sample, small_pages, to_bytes

PAGES = st.one_of(small_pages(6, side=6), small_pages(255, side=6))
SAMPLES = ["clean", "faint", "noise", "shadow", "stain"]


@pytest.mark.parametrize("name", ["otsu", "ridler", "triclass", "kittler", "kapur"])
@given(grey=PAGES)
def test_threshold_is_that_of_the_definition(name, grey):
    result = binarize(grey, name)
    assert result.threshold == getattr(definitions, name)(grey.ravel().tolist())
    assert np.array_equal(result.white, grey > result.threshold)


@pytest.mark.parametrize("name", ["huang", "imagej", "mean", "moments", "percentile", "shanbhag"])
@given(grey=PAGES | small_pages(6, side=6).map(lambda grey: 255 - grey))
def test_imagejs_methods_are_those_of_their_definitions(name, grey):
    definition = getattr(definitions, "mean_grey" if name == "mean" else name)
    assert binarize(grey, name).threshold == definition(grey.ravel().tolist())


@pytest.mark.parametrize("name", ["intermodes", "minimum"])
@given(grey=PAGES)
@settings(max_examples=12)
def test_the_methods_of_two_peaks_are_those_of_their_definitions(name, grey):
    assert binarize(grey, name).threshold == getattr(definitions, name)(grey.ravel().tolist())


def test_only_intermodes_trims_the_histogram():
    grey = to_bytes(np.concatenate([10 + noise(500, 9), 180 + noise(4500, 25)]).clip(30, 215))
    for name in "intermodes", "minimum":
        assert binarize(grey[None], name).threshold == getattr(definitions, name)(grey.tolist())


@given(PAGES)
def test_renyi_is_the_blend_of_its_definition(grey):
    blend = definitions.renyi_blend(grey.ravel().tolist())
    # As in ImageJ, a whole number can come out a hair too low, and is then rounded down.
    assert blend - 1 <= binarize(grey, "renyi").threshold <= blend


@given(PAGES, st.integers(0, 100))
def test_percentile_takes_any_share(grey, percent):
    expected = definitions.percentile(grey.ravel().tolist(), percent)
    assert binarize(grey, "percentile", percent=percent).threshold == expected


@given(PAGES, st.sampled_from([1, 50]), st.sampled_from([0.5, 20]), st.sampled_from([0, 9]))
def test_ght_is_that_of_the_definition(grey, nu, tau, kappa):
    options = {"nu": nu, "tau": tau, "kappa": kappa, "omega": 0.2}
    expected = definitions.ght(grey.ravel().tolist(), **options)
    assert binarize(grey, "ght", **options).threshold == expected


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("otsu", {"nu": 1e60, "tau": 1e-15, "kappa": 0}),
        ("kittler", {"nu": 0, "kappa": 0}),
        ("percentile", {"nu": 1, "kappa": 1e30, "omega": 0.5}),
    ],
)
@given(grey=st.sampled_from(SAMPLES).map(sample) | PAGES)
def test_the_special_cases_of_ght(name, options, grey):
    assert binarize(grey, "ght", **options).threshold == binarize(grey, name).threshold


def test_ghts_defaults_do_not_depend_on_the_size_of_the_page():
    small = sample("stain")[::4, ::4]
    assert binarize(small, "ght").threshold == binarize(np.tile(small, (9, 9)), "ght").threshold


@given(PAGES)
def test_otsus_split_is_the_best_two_means_split(grey):
    assert [binarize(grey).threshold] == definitions.k_means(grey.ravel().tolist(), 2)


@given(small_pages(65535, side=5, dtype=np.uint16))
def test_otsu_has_one_bin_for_each_of_16_bits(grey):
    assert binarize(grey).threshold == definitions.otsu(grey.ravel().tolist())


@pytest.mark.parametrize(("name", "slack"), [("otsu", 0), ("li", 1), ("yen", 1), ("triangle", 1)])
@pytest.mark.parametrize("page", SAMPLES)
@pytest.mark.parametrize("negative", [False, True])
def test_agrees_with_scikit_image(name, slack, page, negative):
    grey = 255 - sample(page) if negative else sample(page)
    theirs = getattr(filters, f"threshold_{name}")(grey)
    assert abs(binarize(grey, name).threshold - theirs) <= slack


@given(PAGES, st.integers(2, 40))
def test_triclass_stops_at_its_tolerance(grey, tolerance):
    expected = definitions.triclass(grey.ravel().tolist(), tolerance)
    assert binarize(grey, "triclass", tolerance=tolerance).threshold == expected


def test_triclass_keeps_weak_objects_that_otsu_loses():
    objects = sample("faint", "truth") == 0
    kept = {m: (~binarize(sample("faint"), m).white)[objects].mean() for m in ("otsu", "triclass")}
    assert kept["triclass"] > kept["otsu"] + 0.04


@given(small_pages(7, side=5).filter(lambda grey: len(np.unique(grey)) > 2))
def test_otsu2d_is_that_of_the_definition(grey):
    corner, white = definitions.otsu2d(grey)
    result = binarize(grey, "otsu2d")
    assert result.threshold == corner
    assert np.array_equal(result.white, white)


def test_otsu2d_makes_several_times_fewer_errors_in_noise():
    truth = sample("noise", "truth") > 0
    errors = {m: (binarize(sample("noise"), m).white != truth).sum() for m in ("otsu", "otsu2d")}
    assert 4 * errors["otsu2d"] < errors["otsu"]


def test_otsu2d_gives_thresholds_in_greys_with_fewer_bins():
    fine, coarse = (binarize(sample("noise"), "otsu2d", bins=n).threshold for n in (256, 32))
    assert all(each % 8 == 7 for each in coarse)
    assert np.allclose(fine, coarse, atol=8)


def test_gaussian_finds_where_the_weighted_densities_cross():
    values = np.concatenate([80 + noise(100_000, 20), 160 + noise(900_000, 10, seed=1)])
    assert binarize(to_bytes(values).reshape(1000, -1), "gaussian").threshold in (125, 126)


def test_gaussian_with_equal_classes_cuts_in_the_middle():
    dark = to_bytes(70 + noise((100, 100), 15))
    assert binarize(np.vstack([dark, 201 - dark]), "gaussian").threshold == 100


@given(st.one_of(small_pages(7, side=5), small_pages(255, side=3)), st.integers(2, 5))
def test_multi_otsu_equals_an_exhaustive_search(grey, classes):
    cuts = definitions.k_means(grey.ravel().tolist(), classes)
    result = binarize(grey, "multi-otsu", classes=classes)
    assert result.threshold == cuts
    assert np.array_equal(result.levels, np.searchsorted(cuts, grey))
    assert np.array_equal(result.white, grey > cuts[-1])


def test_multi_otsu_on_a_deep_page():
    tones = np.repeat([9000, 30000, 52000], 3000).reshape(90, 100)
    deep = (tones + noise(tones.shape, 1500)).astype(np.uint16)
    assert np.array_equal(binarize(deep, "multi-otsu").levels, tones // 22000)
    assert binarize(deep, "multi-otsu", classes=2).threshold == [binarize(deep).threshold]


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_multi_otsu_is_saved_as_evenly_spaced_greys(tmp_path, suffix):
    binarize(sample("stain"), "multi-otsu", classes=4).save(tmp_path / f"a.{suffix}")
    assert np.unique(Image.open(tmp_path / f"a.{suffix}")).tolist() == [0, 85, 170, 255]


@pytest.mark.parametrize(
    ("grey", "given", "applied"),
    [
        (np.arange(256, dtype=np.uint8), 100, 100),
        (np.arange(256, dtype=np.uint8), "50%", 127),
        (np.arange(4096, dtype=np.uint16), "25%", 1023),
        (np.arange(256, dtype=np.uint16) * 257, "30000", 30000),
        (np.arange(-50, 50, dtype=np.int16), -7, -7),
        (np.arange(101) / 100, 0.37, 0.37),
    ],
)
def test_fixed_applies_what_it_is_given(grey, given, applied):
    result = binarize(grey[None], "fixed", threshold=given)
    assert result.threshold == applied
    assert np.array_equal(result.white[0], grey > applied)
