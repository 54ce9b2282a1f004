"""Whether one threshold for the whole page turned a shadow or a stain black."""

import numpy as np

from otsu_cli.arrays import Array, ByteArray, FloatArray
from otsu_cli.stats.greys import Greys

SAMPLES = 256
"""Along each side of a square page: enough to see shadows, and nearly free."""
BLOCK = 8
"""Samples along a block's side. A block is wider than a stroke."""
LEAST_SHARE = 0.004
"""Of the page's blocks: anything smaller is a blot."""


def drowned_in_shadow(greys: Greys, white: ByteArray) -> bool:
    """Look for paper that came out black. Solid ink and a negative's ground are not paper."""
    stride = max(1, round(white.size**0.5 / SAMPLES))
    if len(greys.occupied) <= 2 or min(white.shape) <= BLOCK * stride:
        return False
    tones = _blocks(greys.levels[:-1, :-1], stride)
    black_share = 1 - _blocks(white[:-1, :-1], stride).mean(axis=1)
    steps = np.maximum(
        np.abs(_blocks(greys.levels[1:, :-1], stride) - tones),
        np.abs(_blocks(greys.levels[:-1, 1:], stride) - tones),
    )
    tones.sort(axis=1)
    darkest, middle, lightest = tones[:, [1, BLOCK * BLOCK // 2, -2]].T
    contrast = _ranked(lightest, 0.9) - _ranked(darkest, 0.02)
    grain = _ranked(steps.mean(axis=1), 0.25)
    # Black all over, yet with marks darker than their ground: text in the shade.
    drowned = (black_share > 0.95) & (middle - darkest > 0.1 * contrast + 2 * grain)
    drowned &= middle - darkest > 2 * (lightest - middle)
    # Black meets white where there is no edge: the threshold runs through the paper itself.
    gentle = min(0.12 * contrast, 0.04 * contrast + 4 * grain)
    sliced = (np.abs(black_share - 0.5) < 0.35) & (steps.max(axis=1) < gentle)
    return bool((drowned | sliced).mean() >= LEAST_SHARE)


def _blocks(page: Array, stride: int) -> FloatArray:
    """One row of samples for each whole block."""
    samples = page[::stride, ::stride]
    down, across = samples.shape[0] // BLOCK, samples.shape[1] // BLOCK
    cut = samples[: down * BLOCK, : across * BLOCK].astype(np.float32)
    return cut.reshape(down, BLOCK, across, BLOCK).swapaxes(1, 2).reshape(-1, BLOCK * BLOCK)


def _ranked(values: FloatArray, share: float) -> float:
    """A quantile. NumPy's own loads `numpy.ma`, which takes longer than this whole check."""
    return float(np.sort(values)[int(share * len(values))])
