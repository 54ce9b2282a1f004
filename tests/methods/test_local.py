import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import maximum_filter
from skimage import filters

from otsu_cli import OtsuError, binarize, score
from otsu_cli.imaging import window_histograms
from otsu_cli.methods.base import HistogramMethod
from otsu_cli.methods.registry import all_methods
from otsu_cli.methods.window import Window
from tests.methods import definitions
from tests.support import ink, noise, page, sample, small_pages, to_bytes

ODD = st.sampled_from([1, 3, 5, 15])
PAGES = st.one_of(small_pages(3, side=7), small_pages(255, side=7))
FORMULAS = {
    "niblack": lambda m, s, g: m - 0.8 * s,
    "sauvola": lambda m, s, g: m * (1 + 0.2 * (s / 127.5 - 1)),
    "wolf": lambda m, s, g: m - 0.5 * (1 - s / s.max()) * (m - g.min()),
    "nick": lambda m, s, g: m - 0.1 * np.sqrt(s**2 + m**2),
    "phansalkar": lambda m, s, g: m * (1 + 2 * np.exp(-m / 25.5) + 0.25 * (s / 127.5 - 1)),
    "singh": lambda m, s, g: m * (1 + 0.17 * ((g - m) / (255 - (g - m)) - 1)),
    "wan": lambda m, s, g: (m + maximum_filter(g, (9, 21))) / 2 * (1 + 0.2 * (s / 127.5 - 1)),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_formulas_over_mirrored_windows(name):
    grey = sample("shadow")[90:150, 300:480]
    view = definitions.windows(grey, 21, 9)
    threshold = FORMULAS[name](view.mean(axis=(2, 3)), view.std(axis=(2, 3)), grey)
    clear = np.abs(grey - threshold) > 1e-3
    assert np.array_equal(
        binarize(grey, name, window="21x9").white[clear], (grey > threshold)[clear]
    )


@pytest.mark.parametrize("name", ["shadow", "stain"])
def test_niblack_and_sauvola_agree_with_scikit_image(name):
    grey = sample(name)
    niblack, sauvola = filters.threshold_niblack(grey, 31, 0.8), filters.threshold_sauvola(grey, 31)
    assert (binarize(grey, "niblack").white != (grey > niblack)).mean() <= 1e-4
    assert (binarize(grey, "sauvola").white != (grey > sauvola)).mean() <= 1e-4


def test_niblack_leaves_flat_areas_as_they_look():
    grey = np.full((60, 200), 255, np.uint8)
    grey[:, 100:] = 20
    white = binarize(grey, "niblack").white
    assert white[:, :80].all()
    assert not white[:, 120:].any()


@given(PAGES, ODD, ODD)
@settings(max_examples=40)
def test_the_sliding_window_is_exact(grey, width, height):
    result = binarize(grey, "local-otsu", window=(width, height), step=1, guard=0)
    assert np.array_equal(result.white, grey > definitions.sliding(grey, width, height))


def test_the_sliding_window_is_exact_across_runs_and_strips(monkeypatch):
    monkeypatch.setattr(window_histograms, "WINDOWS_AT_ONCE", 300)
    for shape in (2, 700), (600, 2):
        grey = to_bytes(128 + noise(shape, 3))
        result = binarize(grey, "local-otsu", window=3, step=1, guard=0, blank="keep")
        assert np.array_equal(result.white, grey > definitions.sliding(grey, 3, 3))


@given(PAGES, st.integers(1, 8), st.integers(1, 8))
def test_blocks_are_exact(grey, width, height):
    result = binarize(grey, "local-otsu", window=(width, height), blocks=True, guard=0)
    assert np.array_equal(result.white, grey > definitions.tiled(grey, width, height))


@pytest.mark.parametrize("step", [4, 8])
def test_thresholds_are_interpolated_between_grid_points(step):
    grey = sample("noise")[20:37, 20:45]
    on_grid = definitions.sliding(grey, 5, 5)[::step, ::step]
    between = RegularGridInterpolator([np.arange(0, n, step) for n in grey.shape], on_grid)
    expected = grey > between(list(np.ndindex(grey.shape))).reshape(grey.shape)
    result = binarize(grey, "local-otsu", window=5, step=step, guard=0)
    assert np.array_equal(result.white, expected)


@pytest.mark.parametrize("name", ["otsu", "ridler", "triclass", "kittler", "kapur"])
@given(grey=PAGES)
@settings(max_examples=15)
def test_local_runs_a_histogram_method_in_each_window(name, grey):
    result = binarize(grey, name, local=True, window=3, step=1, guard=0)
    expected = definitions.sliding(grey, 3, 3, getattr(definitions, name))
    assert np.array_equal(result.white, grey > expected)
    assert (result.method, result.threshold, result.params["local"]) == (name, None, True)


@pytest.mark.parametrize("name", [m.name for m in all_methods() if issubclass(m, HistogramMethod)])
def test_each_block_gets_what_the_method_gives_it_alone(name):
    tiles = [sample(each)[100:160, 400:460] for each in ("clean", "shadow", "stain")]
    result = binarize(np.hstack(tiles), name, local=True, blocks=True, window=60, guard=0)
    assert np.array_equal(result.white, np.hstack([binarize(tile, name).white for tile in tiles]))


def test_local_otsu_is_otsu_made_local():
    ours, made = binarize(sample("stain"), "local-otsu"), binarize(sample("stain"), local=True)
    assert np.array_equal(ours.white, made.white)
    assert score(ours, sample("stain", "truth")).f_measure > 90


@pytest.mark.parametrize("options", [{}, {"step": 1}, {"blocks": True, "window": 30}])
def test_the_guard_clears_paper_and_margins_but_keeps_shapes(options):
    cover = ink(shape=(330, 400), size=24, rows=2).copy()
    cover[130:290, 60:220] = 1
    cover[:, 320:] = 1
    grey = to_bytes(225 - 190 * cover + noise(cover.shape, 3))
    white = binarize(grey, "local-otsu", **options).white
    assert not white[135:285, 65:215].any()
    assert white[100:, 250:290].all()
    assert white[:, 385:].all()
    assert not binarize(grey, "local-otsu", **options, guard=0).white[100:, 255:285].all()


@pytest.mark.parametrize("name", [m.name for m in all_methods() if m.kind == "local"])
def test_light_ink_comes_out_white(name):
    light = binarize(255 - page(), name, ink="light")
    assert np.array_equal(light.white, ~binarize(page(), name).white)
    assert binarize(255 - page(), name, ink="light", offset=9).black_fraction > light.black_fraction


@pytest.mark.parametrize(
    ("given", "dpi", "used"),
    [(30, None, 31), ("30x14", None, "31x15"), ("3mm", 300, 35), ("2x1mm", 254, "21x11")],
)
def test_windows_as_used(given, dpi, used):
    assert binarize(page(), "niblack", window=given, dpi=dpi).params["window"] == used


def test_millimetres_need_a_resolution_and_keep_to_the_limit():
    with pytest.raises(OtsuError, match="--dpi"):
        binarize(page(), "niblack", window="3mm")
    with pytest.raises(OtsuError, match="2001"):
        binarize(page(), "niblack", window="900mm", dpi=300)


@given(st.text("0123456789xm. -e×٣", max_size=9) | st.text(max_size=6))
@settings(max_examples=300)
def test_any_text_is_a_window_or_our_error(text):
    try:
        used = binarize(page(shape=(3, 3)), "otsu2d", window=text, dpi=72).params["window"]
    except OtsuError as error:
        assert "2001" in str(error)
    else:
        assert all(side % 2 for side in Window.parse(used).size)
