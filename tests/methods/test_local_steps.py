"""The local methods of several steps, against the steps of their papers taken one by one."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal
from skimage import filters

from otsu_cli import binarize, score
from tests.methods.definitions import windows
from tests.support import ink, noise, sample, small_pages, to_bytes

OVER = 2, 3


@pytest.fixture(params=["stain", "noise", "faint"])
def grey(request):
    return sample(request.param)[80:170, 300:460]


def contrast_and_edges(grey):
    view = windows(grey.astype(int), 3, 3)
    low, high = view.min(OVER), view.max(OVER)
    contrast = 255 * (high - low) // np.maximum(high + low, 1)
    return contrast, contrast > filters.threshold_otsu(contrast)


def among(grey, pixels, side):
    return np.ma.array(windows(grey, side, side), mask=~windows(pixels, side, side))


@given(small_pages(), st.sampled_from([1, 3, 15]), st.sampled_from([0, 15, 200]))
def test_bernsen(grey, side, contrast):
    view = windows(grey.astype(int), side, side)
    middle, spread = (view.min(OVER) + view.max(OVER)) / 2, np.ptp(view, OVER)
    white = np.where(spread >= max(contrast, 1), grey > middle, middle >= 127.5)
    result = binarize(grey, "bernsen", window=side, contrast=contrast, blank="keep")
    assert np.array_equal(result.white, white)


def test_isauvola(grey):
    rough, (_, edges) = ~binarize(grey, "sauvola", window=21).white, contrast_and_edges(grey)
    black = ndimage.binary_propagation(rough & edges, np.ones((3, 3)), rough)
    assert np.array_equal(binarize(grey, "isauvola", window=21).white, ~black)


def test_su(grey):
    edges = among(grey, contrast_and_edges(grey)[1], 9)
    threshold = (edges.mean(OVER) + edges.std(OVER) / 2).filled(-1)
    white = (edges.count(OVER) < 9) | (grey > threshold)
    clear = np.abs(grey - threshold) > 1e-3
    assert np.array_equal(binarize(grey, "su", window=9).white[clear], white[clear])


@pytest.mark.parametrize("stroke", [4, 9])
def test_su_fits_its_window_to_the_strokes(stroke):
    bars = np.where(np.arange(300) % 60 // stroke == 2, 40.0, 220)
    grey = to_bytes(ndimage.gaussian_filter1d(bars, 0.8) + noise((40, 300), 1))
    result = binarize(grey, "su")
    assert abs(result.params["window"] - 4 * stroke) <= 8
    assert not result.white[:, bars < 100].any()
    assert result.white[:, 40:60].all()
    assert np.array_equal(binarize(grey, "su", **result.params).white, result.white)


def test_gatos(grey):
    power = windows(grey, 3, 3).var(OVER).mean()
    smooth = to_bytes(signal.wiener(np.pad(grey * 1.0, 1, "reflect"), 3, power)[1:-1, 1:-1])
    paper = smooth > filters.threshold_sauvola(smooth, 21)
    ground = np.where(paper, smooth, among(smooth, paper, 21).mean(OVER))
    delta, b = (ground - smooth).sum() / (~paper).sum(), ground[paper].mean()
    d = 0.6 * delta * (0.2 / (1 + np.exp(-4 * ground / (b * 0.5) + 2 * 1.5 / 0.5)) + 0.8)
    assert (binarize(grey, "gatos", window=21).white != (ground - smooth <= d)).mean() < 5e-4


def literal_bataineh(grey):
    mean, spread, top = grey.mean(), grey.std(), int(grey.max())
    first = mean - mean**2 * spread / ((mean + spread) * (top / 2 + spread))
    colours = np.digitize(grey, [first - spread / 2, first + spread / 2], right=True)
    black, red, _ = np.bincount(colours.ravel(), minlength=3)
    few = black >= 2.5 * red or spread < top / 10
    down, across = (4, 6) if few else (20, 30) if black > red else (30, 40)

    def cut(area, *parts):
        edges = zip(area, parts, strict=True)
        sides = [np.linspace(s.start, s.stop, n + 1, dtype=int) for s, n in edges]
        return [np.s_[a:b, c:d] for a, b in pairwise(sides[0]) for c, d in pairwise(sides[1])]

    tiles = []
    for tile in cut(np.s_[0 : len(grey), 0 : grey.shape[1]], down, across):
        seen = Counter(colours[tile].ravel().tolist())
        tiles += cut(tile, 2, 2) if seen[1] > seen[0] else [tile]
    spreads, white = [grey[tile].std() for tile in tiles], np.empty(grey.shape, bool)
    for tile, s in zip(tiles, spreads, strict=True):
        m, a = grey[tile].mean(), (s - min(spreads)) / np.ptp(spreads) * top
        white[tile] = grey[tile] > m - m**2 * s / ((mean + s) * (a + s))
    return down, white


@pytest.mark.parametrize(("depth", "shade", "down"), [(190, 0, 4), (150, 70, 20), (90, 170, 30)])
def test_bataineh(depth, shade, down):
    cover = ink("Quay 17 of barley " * 3, (480, 720), 28, 11)
    light = 240 - np.linspace(0, shade, 720)
    grey = to_bytes(light * (1 - cover * depth / 240) + noise(cover.shape, 3))
    used, white = literal_bataineh(grey)
    assert used == down
    assert np.array_equal(binarize(grey, "bataineh").white, white)


@pytest.mark.parametrize("name", ["bataineh", "gatos", "isauvola", "singh", "su", "wan"])
def test_with_its_defaults_each_beats_otsu_in_a_shadow(name):
    truth = sample("shadow", "truth")
    ours, otsu = (score(binarize(sample("shadow"), m), truth).f_measure for m in (name, "otsu"))
    assert ours > otsu + 10
