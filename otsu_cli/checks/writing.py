"""How likely an edge that the result lacks is to belong to writing, by a small network.

It tells strokes from show-through, ruling, stains, pictures and desks. It runs in NumPy, since the
default method must not wait for OpenCV to load. `training/writing` trains it.
"""

import os
from functools import cache

import numpy as np

from otsu_cli.checks.row_edges import RowEdges
from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray
from otsu_cli.imaging.histogram import quantile

WEIGHTS = os.path.join(os.path.dirname(__file__), os.pardir, "models", "writing.npy")
PATCH = 20
"""Samples along the side of the square around an edge."""
MIDDLE = slice(PATCH // 2 - 3, PATCH // 2 + 3)
STROKE_SAMPLES = 2.5
"""Samples across a stroke of the page's writing."""
WIDE_VIEW = 3
"""The second patch is so many times as wide as the first."""
PLANES, MEASURES = 3, 15
LAYERS = (4 * 4 * PLANES, 16), (3 * 3 * 16, 32), (4 * 4 * 32, 32), (32 + MEASURES, 48), (48, 1)
"""Inputs and outputs: two convolutions of stride 2, and three dense layers."""


class Patches:
    """Makes the network's inputs, which compare an edge with the page's strong writing."""

    def __init__(self, grey: ByteArray, classes: ByteArray, edges: RowEdges) -> None:
        self.grey, self.classes = grey, classes
        few = edges.only(slice(None, None, 1 + len(edges.rows) // 2000))
        sizes = np.abs(few.contrast).astype(np.float32)
        ordered = np.sort(sizes)
        energy = np.cumsum(ordered**2)
        self.strong = float(ordered[np.searchsorted(energy, energy[-1] / 2)])
        strong = np.flatnonzero(np.abs(edges.contrast) >= 0.7 * self.strong)
        self.step = float(np.clip(_stroke_width(edges, strong) / STROKE_SAMPLES, 1, 16))
        self.sharpness = quantile(
            self._sharpness(edges.only(strong[:: 1 + len(strong) // 64])), 0.5
        )
        self.page = [
            np.log(self.strong / 600),
            np.log(self.strong / edges.noise) - 4,
            np.log(self.step),
            *(
                np.log(quantile(sizes[chosen], share) / self.strong) + 1 if chosen.any() else 1
                for chosen, share in ((few.kept, 0.2), (few.kept, 0.5), (~few.kept, 0.9))
            ),
            sizes[few.kept].sum() / sizes.sum(),
        ]

    def judge(self, edges: RowEdges) -> FloatArray:
        """The chance that each edge is of lost writing."""
        return np.where(self.are_bolder(edges), 0, chance_of_writing(*self.at(edges)))

    def are_bolder(self, edges: RowEdges) -> BoolArray:
        """Which edges are missing only since their stroke came out bolder, by about its width."""
        offsets = np.arange(-3, 4) * self.step
        has_white = _around(self.classes, edges, offsets, offsets).any(axis=(1, 2))
        return np.asarray(has_white & (self.classes[edges.rows, edges.columns] == 0))

    def at(self, edges: RowEdges) -> tuple[FloatArray, FloatArray]:
        """For each edge: two patches of the page and one of the result; and some measures."""
        offsets = (np.arange(PATCH) - PATCH / 2) * self.step
        near, wide, result = (
            _around(page, edges, offsets * factor, offsets * factor)
            for page, factor in ((self.grey, 1), (self.grey, WIDE_VIEW), (self.classes, 1))
        )
        middle = near[:, MIDDLE, MIDDLE]
        contrast = np.ptp(middle, axis=(1, 2), keepdims=True) + np.float32(4)
        paper = np.sort(near[:, ::3, ::3].reshape(len(near), -1))[:, 24, None, None]
        paper = paper.astype(np.float32)
        planes = np.empty((*near.shape, PLANES), np.float32)
        for plane, patch in enumerate((near, wide)):
            relative = (patch - paper) / contrast
            planes[..., plane] = 3 * relative / (1 + np.abs(relative))
        planes[..., 2] = result != result[:, PATCH // 2, PATCH // 2, None, None]

        size, sharpness = np.abs(edges.contrast), self._sharpness(edges)
        measures = np.broadcast_arrays(
            np.log(size / self.strong) + 1,
            np.log(size / edges.noise) - 3,
            np.log(contrast.ravel() / 40),
            np.log((paper.ravel() + 20) / 180) * 2,
            sharpness * 2,
            (sharpness - self.sharpness) * 3,
            self._straightness(edges) * 2,
            self.classes[edges.rows, edges.columns] == 0,
            *self.page,
        )
        return planes, np.stack(measures, axis=1, dtype=np.float32)

    def _straightness(self, edges: RowEdges) -> FloatArray:
        """How much of each edge's contrast goes on far above and below it, as in upright ruling."""
        down = np.array([-4, -3, -2, -1, 1, 2, 3, 4]) * (8 + 3 * self.step)
        across = np.rint(np.linspace(-0.15, 0.15, 15)[:, None] * down).astype(int)
        own = (edges.rows * self.grey.shape[1] + edges.columns)[:, None, None]
        places = own + down.astype(int) * self.grey.shape[1] + across
        left, right = (self.grey.take(places + shift, mode="clip") for shift in (-2, 1))
        shares = (right - left.astype(np.float32)) * (6 / edges.contrast)[:, None, None]
        return np.asarray(np.sort(shares)[..., 1:4].clip(-0.5, 1).mean(axis=2).max(axis=1))

    def _sharpness(self, edges: RowEdges) -> FloatArray:
        """The steepest step between two pixels near each edge, over the whole contrast there."""
        patch = _around(self.grey, edges, np.arange(-3, 4), np.arange(-4, 4)).astype(np.int16)
        down, across = (np.abs(np.diff(patch, axis=axis)).max(axis=(1, 2)) for axis in (1, 2))
        return np.asarray(
            np.log((np.maximum(down, across) + 1) / (np.ptp(patch, (1, 2)) + 1)) + 0.7
        )


def chance_of_writing(planes: FloatArray, measures: FloatArray) -> FloatArray:
    """From 0 to 1, for each edge."""
    first, second, third, fourth, last = _layers()
    features = _dense(_windows(_dense(_windows(planes, 4), first), 3), second)
    features = _dense(features.reshape(len(planes), -1), third)
    features = _dense(np.hstack([features, measures]), fourth)
    return np.asarray(0.5 + 0.5 * np.tanh((features @ last[:-1] + last[-1]).ravel() / 2))


def _stroke_width(edges: RowEdges, strong: Array) -> float:
    """From a strong edge to the next one: across dark strokes or light ones, whichever is less."""
    strong = strong[strong < len(edges.rows) - 1][:: 1 + 2 * (len(strong) // 2000)]
    own, following = edges.only(strong), edges.only(strong + 1)
    widths, falls = following.columns - own.columns, own.contrast < 0
    paired = (widths > 0) & (falls != (following.contrast < 0))
    kinds = widths[paired & falls], widths[paired & ~falls]
    return min((quantile(each, 0.4) for each in kinds if len(each)), default=0)


def _around(page: ByteArray, edges: RowEdges, down: Array, across: Array) -> ByteArray:
    """A grid of pixels at these offsets from each edge. Beyond the page, its edge is repeated."""
    rows = (edges.rows[:, None] + np.rint(down).astype(int)).clip(0, len(page) - 1)
    columns = (edges.columns[:, None] + np.rint(across).astype(int)).clip(0, page.shape[1] - 1)
    return np.asarray(page.take(rows[:, :, None] * page.shape[1] + columns[:, None]))


def _windows(planes: FloatArray, side: int) -> FloatArray:
    """Every second square of the planes as one vector, so that a product convolves them."""
    squares = np.lib.stride_tricks.sliding_window_view(planes, (side, side), (1, 2))[:, ::2, ::2]
    return np.moveaxis(squares, 3, 5).reshape(*squares.shape[:3], -1)


def _dense(values: FloatArray, layer: FloatArray) -> FloatArray:
    sums = values.reshape(-1, values.shape[-1]) @ layer[:-1]
    sums += layer[-1]
    return np.asarray(np.maximum(sums, 0, out=sums).reshape(*values.shape[:-1], -1))


@cache
def _layers() -> list[FloatArray]:
    """Each layer's matrix, with its biases as a last row."""
    ends = np.cumsum([(inputs + 1) * outputs for inputs, outputs in LAYERS])
    parts = np.split(np.load(WEIGHTS).astype(np.float32), ends[:-1])
    return [part.reshape(-1, outputs) for part, (_, outputs) in zip(parts, LAYERS, strict=True)]
