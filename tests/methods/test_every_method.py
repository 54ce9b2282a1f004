"""The rules that hold for all methods. A new one is tested here by being registered."""

import json
import warnings

import numpy as np
import pytest
from hypothesis import given, settings

from otsu_cli import binarize
from otsu_cli.core.errors import UsageError
from otsu_cli.core.options import SWITCH
from otsu_cli.imaging.strips import using_threads
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import all_methods
from tests.support import ink, noise, page, sample, small_pages, to_bytes

NEEDED = {"fixed": {"threshold": "50%"}}
VARIANTS = [(method, {}) for method in all_methods()]
VARIANTS += [(m, {"local": True}) for m in all_methods() if issubclass(m, HistogramMethod)]


@pytest.fixture(params=VARIANTS, ids=lambda v: v[0].name + "-local" * bool(v[1]), scope="module")
def run(request):
    """Runs one method, and checks what must hold of every run."""
    method, options = request.param

    def run(grey, **more):
        before = grey.copy()
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            result = binarize(grey, method.name, **NEEDED.get(method.name, {}) | options | more)
        assert np.array_equal(grey, before, equal_nan=True)
        assert (result.white.shape, result.white.dtype) == (grey.shape, bool)
        json.dumps([result.params, result.threshold, result.separability], allow_nan=False)
        return result

    run.keeps_two_levels = method.kind != "local" and method.name != "fixed" and not options
    run.is_made_local = bool(options)
    return run


@pytest.mark.parametrize("shape", [(1, 1), (3, 200), (40, 40)])
@pytest.mark.parametrize(
    ("level", "white"),
    [
        (np.uint8(127), False),
        (np.uint8(128), True),
        (np.uint16(100 * 257), False),
        (np.uint16(4000), True),
        (np.float32(0.2), False),
        (np.float32(0.9), True),
    ],
)
def test_a_flat_page_has_no_threshold(run, shape, level, white):
    for blank in "white", "keep":
        result = run(np.full(shape, level), blank=blank)
        assert (result.white == white).all()
        assert (result.threshold, result.warnings) == (None, ["blank"])


@pytest.mark.parametrize("levels", [(0, 255), (17, 18), (200, 230), (300, 301), (0.25, 0.5)])
def test_a_two_level_page(run, levels):
    paper = ink() < 0.5
    for offset in -255, 0, 40:
        result = run(np.where(paper, levels[1], levels[0]), offset=offset)
        assert "blank" not in result.warnings
        assert np.array_equal(result.white, paper) or not run.keeps_two_levels


@pytest.mark.parametrize("shape", [(1, 2), (3, 200), (200, 3), (1, 90)])
def test_thin_pages(run, shape):
    assert run(to_bytes(128 + noise(shape, 50))).threshold != []


@given(grey=small_pages())
@settings(max_examples=15)
def test_any_page_in_16_bits_gives_the_same_picture(run, grey):
    assert np.array_equal(run(grey.astype(np.uint16) * 257).levels, run(grey).levels)


@pytest.mark.parametrize("factor", [1, 256, 257])
def test_a_scan_in_16_bits_gives_the_same_picture(run, factor):
    deep = page().astype(np.uint16) * factor
    for options in {}, {"offset": 7, "denoise": 1}:
        assert np.array_equal(run(deep, **options).levels, run(page(), **options).levels)


@pytest.mark.parametrize(
    "deepen",
    [
        lambda g: (g * 16).astype(np.uint16),
        lambda g: (g * 2**24).astype(np.uint32),
        lambda g: (g / 255).astype(np.float32),
    ],
    ids=["12-bit", "32-bit", "float"],
)
def test_a_deep_page_gives_nearly_the_same_picture(run, deepen):
    smooth = np.rint(2 * (225 - 190 * (ink(size=22) > 0.4) + noise((60, 160), 5))) / 2
    inked = smooth < 100
    deep, plain = run(deepen(smooth)), run(to_bytes(smooth))
    assert (deep.white == plain.white).mean() > 0.93
    assert abs(deep.white[inked].mean() - plain.white[inked].mean()) < 0.05


def test_nan_is_left_out_and_comes_out_black(run):
    grey = page() / 255
    holed = np.hstack([grey, np.full((60, 90), np.nan)])
    holed[0, -1], holed[1, -1] = np.inf, -np.inf
    result = run(holed)
    assert "not-finite" in result.warnings
    assert result.white[:, 160:].sum() == result.white[0, -1] == 1
    assert (result.white[:, :160] == run(grey).white).mean() > 0.97
    assert not run(np.full((4, 4), np.nan)).white.any()


def test_a_positive_offset_gives_more_black(run):
    thin, plain, bold = (run(page(), offset=n).black_fraction for n in (-25, 0, 25))
    assert thin < plain < bold


def test_a_blank_page_comes_out_white(run):
    result = run(to_bytes(222 + np.linspace(0, 6, 200) + noise((150, 200), 3)))
    assert result.white.all()
    assert result.warnings == ["blank"]


def test_threads_change_nothing(run):
    grey = np.tile(sample("stain"), (5, 1))[:, ::2]
    few_windows = {"step": 100} if run.is_made_local else {}
    with using_threads(3):
        threaded = run(grey, **few_windows)
    assert np.array_equal(threaded.levels, run(grey, **few_windows).levels)


@pytest.mark.parametrize(
    ("method", "option"),
    [(m, each) for m in all_methods() for each in m.options.values() if each.kind is not SWITCH],
    ids=lambda each: each.name,
)
@pytest.mark.parametrize("value", [float("nan"), "-1e400", "soon"])
def test_an_option_out_of_range_is_a_usage_error_with_the_range(method, option, value):
    with pytest.raises(UsageError) as caught:
        binarize(page(), method.name, **{option.name: value})
    assert option.kind.expects in str(caught.value)


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("Default", {}, "ImageJ's is imagej"),
        ("savola", {}, "did you mean sauvola"),
        ("otsu", {"k": 1}, "-k; it is for gatos, isauvola, niblack, nick, phansalkar, "),
        ("otsu", {"step": 2}, "local-otsu, and for --local"),
        ("niblack", {"local": True}, "--local; it is for gaussian"),
        ("otsu", {"colour": 1}, "no option 'colour'"),
        ("fixed", {}, "--threshold is needed"),
        ("multi-otsu", {"classes": 17}, "from 2 to 16"),
        ("niblack", {"window": 2002}, "from 1 to 2001"),
        ("local-otsu", {"step": 1.5}, "whole number"),
    ],
)
def test_usage_errors_say_what_to_do(name, options, said):
    with pytest.raises(UsageError, match=said):
        binarize(page(), name, **options)
