"""Whether one threshold for the whole page turned a shadow, a stain or the grain black."""

import math

import numpy as np

from otsu_cli.checks.figures import printed_areas
from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.histogram import quantile

SAMPLES = 256
"""Along each side of a square page: enough to see shadows, and nearly free."""
BLOCK = 8
"""Samples along a block's side. A block is wider than a stroke."""
LEAST_SHARE = 0.004
"""Of the page's blocks: anything smaller is a blot."""
LEAST_SPECKLED = 0.05
"""Of the page's blocks."""
MOST_GRAIN = 48
"""In 255ths: from the darkest to the lightest of bare paper."""


def blackens_shadow(greys: Greys, white: ByteArray, padding: BoolArray | None = None) -> bool:
    """Look for paper that came out black. Ink, pictures, panels and a negative are not paper."""
    if not (stride := _stride(greys)):
        return False
    samples = greys.levels[:-1:stride, :-1:stride]
    tones = _blocks(samples)
    black_share = 1 - _blocks(white[:-1:stride, :-1:stride]).mean(axis=1)
    steps = np.maximum(
        np.abs(_blocks(greys.levels[1::stride, :-1:stride]) - tones),
        np.abs(_blocks(greys.levels[:-1:stride, 1::stride]) - tones),
    )
    in_order = np.sort(tones)
    darkest, middle, lightest = in_order[:, [1, BLOCK * BLOCK // 2, -2]].T
    contrast = quantile(lightest, 0.9) - quantile(darkest, 0.02)
    grain = quantile(steps.mean(axis=1), 0.25)
    # Black all over, yet with marks darker than their background: text in the shade.
    shaded = (black_share > 0.95) & (middle - darkest > 0.1 * contrast + 2 * grain)
    shaded &= middle - darkest > 2 * (lightest - middle)
    # Black meets white where there is no edge: the threshold runs through the paper itself.
    gentle = min(0.12 * contrast, 0.04 * contrast + 4 * grain)
    crossed = (np.abs(black_share - 0.5) < 0.35) & (steps.max(axis=1) < gentle)
    crossed &= np.diff(in_order).max(axis=1) < 0.3 * contrast  # An edge can fall between samples.
    if padding is not None:
        crossed &= ~_blocks(padding[:-1:stride, :-1:stride]).any(axis=1)
    if (shaded | crossed).mean() < LEAST_SHARE:
        return False
    figures, outlined = printed_areas(samples.astype(np.float32), contrast, grain)
    crossed &= _blocks(outlined).mean(axis=1) < 0.1
    return bool(((shaded | crossed) & (_blocks(figures).mean(axis=1) < 0.1)).mean() >= LEAST_SHARE)


def speckles_paper(greys: Greys, white: ByteArray, padding: BoolArray | None = None) -> bool:
    """Look for bare paper that came out speckled, as it does with too little ink to go by."""
    if not (stride := _stride(greys)):
        return False
    tones, whites = (_blocks(each[::stride, ::stride]) for each in (greys.levels, white))
    if padding is not None and (real := ~_blocks(padding[::stride, ::stride]).any(axis=1)).any():
        tones, whites = tones[real], whites[real]
    tones.sort()
    ranges = tones[:, -2] - tones[:, 1]
    bare = ranges <= min(2 * quantile(ranges, 0.05) + 2, greys.scale.levels_in(MOST_GRAIN))
    black_share = 1 - whites.mean(axis=1)
    return bool((bare & (np.abs(black_share - 0.5) < 0.47)).mean() >= LEAST_SPECKLED)


def _stride(greys: Greys) -> int:
    """From one sample to the next; 0 for a page that is too small, or is finished work."""
    stride = max(1, round(math.sqrt(greys.levels.size) / SAMPLES))
    return stride if len(greys.occupied) > 2 and min(greys.levels.shape) > BLOCK * stride else 0


def _blocks(samples: Array) -> FloatArray:
    """One row of samples for each whole block."""
    down, across = samples.shape[0] // BLOCK, samples.shape[1] // BLOCK
    cut = samples[: down * BLOCK, : across * BLOCK].astype(np.float32)
    return cut.reshape(down, BLOCK, across, BLOCK).swapaxes(1, 2).reshape(-1, BLOCK * BLOCK)
