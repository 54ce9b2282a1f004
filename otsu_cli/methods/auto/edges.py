"""Find the edges of strokes (after Canny 1986), and leave out those of grain and bleed-through."""

from dataclasses import dataclass

import numpy as np

from otsu_cli.arrays import Array, ByteArray, FloatArray, IntArray
from otsu_cli.methods.auto import filters
from otsu_cli.methods.auto.paper import Flat
from otsu_cli.stats.components import label
from otsu_cli.stats.strips import map_strips, rows_for

DAMPING = 0.6
DAMP_MIN = 0.0
NOISE_Q = 0.5
LEAST = 1.0
LP = 0.7
SURE = 7.0
SHORTEST = 8
CRISP = 0.9
FAINT = 12.0
FLEN = 3.0
FMIN = 0.12
BLUR = 0.7
BMAX = 0.5
LEAST_NOISE = 1.0
CLEAR = 3.0
LEAST_SLOPE = 5.0
LOW = 0.35
LOWN = 5.0
LOWMAX = 0.68
K = 1.15
A = 0.3
SNRMAX = 25.0
STRONG = 1.5
MODE = 1


@dataclass(frozen=True)
class Edges:
    """The pixels on the edges of strokes."""

    where: IntArray
    """Flat indices, in order."""
    noise: float
    threshold: float


def find_edges(flat: Flat) -> Edges:
    slope, direction = _gradient(flat.grey)
    some, paper = filters.sample(slope), filters.sample(flat.paper)
    grain = _grain(some, paper)
    shade = np.minimum(np.arange(1, 257) / (np.median(paper) + 1), 1)
    weight = (
        np.clip(np.median(grain[paper]) / grain, shade, 1) ** DAMPING * shade**DAMP_MIN
    ).astype(np.float32)
    some = some * weight[paper]
    noise = max(float(np.median(some)), LEAST_NOISE)
    split = filters.otsu_level(some.astype(np.uint8)) + 1
    low = max(min(LOWMAX * split, max(LOW * split, LOWN * noise)), 2.5 * noise, 3)
    where = _ridges(slope, direction, low)
    under = flat.paper.ravel()[where]
    strength = slope.ravel()[where] * weight[under]
    steep = strength > low
    where, strength, under = where[steep], strength[steep], under[steep]
    mask = np.zeros(slope.shape, bool)
    mask.ravel()[where] = True
    chain = label(mask)[0].ravel()[where] - 1
    length = np.bincount(chain)

    def along(values):
        return (np.bincount(chain, values) / length)[chain]

    mean = along(strength)
    clearance = along(slope.ravel()[where] / grain[under])
    sure = (clearance > SURE) & (length[chain] >= SHORTEST)
    if not sure.any():
        return Edges(where[:0], noise, 0.0)
    strong = sure & (
        strength >= min(STRONG * split, np.median(strength[sure]) * 1.3, strength[sure].max())
    )
    typical = float(np.median(mean[strong]))
    threshold = K * typical ** (1 - A) * noise**A
    keep = (mean > threshold) & (clearance > CLEAR)
    depth = 255.0 - filters.erode(flat.grey, filters.odd(flat.stroke_width + 3)).ravel()[where]
    crisp = along(slope.ravel()[where]) / (along(depth) + 1)
    crisp /= np.median(crisp[strong])
    keep |= (
        (crisp > CRISP)
        & (clearance > FAINT)
        & (length[chain] >= FLEN * flat.stroke_width)
        & (mean > FMIN * typical)
    )
    keep &= (crisp > BLUR) | (mean > BMAX * typical)
    return Edges(where[keep], noise, threshold)


def _grain(slope: ByteArray, paper: ByteArray) -> FloatArray:
    greys = np.arange(1, 257)
    band = (2 * np.log2(greys)).astype(np.uint8)
    counts = np.bincount(
        (band[paper].astype(np.int32) * 256 + slope).ravel(), minlength=17 * 256
    ).reshape(-1, 256)
    below = counts.cumsum(axis=1)
    # the mean of the lower part
    part = np.minimum(below, NOISE_Q * below[:, -1:])
    part = np.diff(part, prepend=0)
    mean = (part @ np.arange(256)) / part.sum(axis=1).clip(1)
    return np.maximum(1.5 * mean[band], LEAST * (255 / np.maximum(greys, 8)) ** LP)


def _gradient(grey: ByteArray) -> tuple[ByteArray, ByteArray]:
    """Each pixel's slope, in greys over two pixels, and which of four ways it runs."""
    slope, direction = np.empty(grey.shape, np.uint8), np.empty(grey.shape, np.uint8)

    def fill(rows: slice) -> None:
        soft = filters.binomial(filters.padded(grey, rows, 2).astype(np.int16), 1)
        dx, dy = soft[:, 2:] - soft[:, :-2], soft[2:] - soft[:-2]
        dx, dy = dx[:-2] + 2 * dx[1:-1] + dx[2:], dy[:, :-2] + 2 * dy[:, 1:-1] + dy[:, 2:]
        across, down = np.square(dx, dtype=np.float32), np.square(dy, dtype=np.float32)
        slope[rows] = np.sqrt(across + down) * (1 / 64) + 0.5
        # tan² 22.5° is 1 / 5.83: beyond that ratio the slope is nearer an axis than a diagonal.
        sideways, upright = across * 5.83 > down, down * 5.83 > across
        rising = sideways & upright & ((dx ^ dy) < 0)
        direction[rows] = (
            sideways.view(np.uint8) + 2 * upright.view(np.uint8) - 3 * rising.view(np.uint8)
        )

    map_strips(fill, len(grey), rows_for(grey.shape[1], filters.STRIP_PIXELS // 4))
    return slope, direction


def _ridges(slope: ByteArray, direction: ByteArray, low: float) -> IntArray:
    """The pixels steeper than `low`, and than their two neighbours up and down the slope."""
    width = slope.shape[1]

    def find(rows: slice) -> IntArray:
        block = filters.padded(slope, rows, 1)
        here, way = slope[rows], direction[rows]
        peak = np.zeros(here.shape, bool)

        def beside(down: int, across: int) -> Array:
            return block[1 + down : 1 + down + len(here), 1 + across : 1 + across + width]

        for code, (down, across) in enumerate([(1, -1), (0, 1), (1, 0), (1, 1)]):
            peak |= (way == code) & (here >= beside(down, across)) & (here > beside(-down, -across))
        return np.flatnonzero(peak & (here > int(low))) + rows.start * width

    return np.concatenate(map_strips(find, len(slope), rows_for(width, filters.STRIP_PIXELS)))
