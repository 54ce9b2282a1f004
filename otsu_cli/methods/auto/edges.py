"""Find the edges of strokes, and leave out those of the paper's grain and of bleed-through.

Edge pixels are joined into chains, such as a letter's outline, and each chain is judged whole:
against the noise, and against the page's own clearest writing.
"""

from dataclasses import dataclass

import numpy as np

from otsu_cli.arrays import Array, BoolArray, ByteArray, FloatArray, IntArray
from otsu_cli.methods.auto import filters
from otsu_cli.methods.auto.gradient import Gradient
from otsu_cli.methods.auto.paper import DARKEST_PAPER, Flat
from otsu_cli.stats.components import label

DAMPING = 0.6
"""Slopes on dark, noisy paper are scaled down by this power of how much noisier it is."""
ROUNDING_POWER = 0.7
"""Rounded and compressed greys leave steps even on clean paper, magnified by this power of shade."""

CHAIN_NOISE = 5.0
"""Chains are made of slopes this many times the noise, so that they do not wander into it..."""
CHAIN_SPLIT = 0.2, 0.8
"""...within these shares of Otsu's threshold of the slopes, for very clean or very rough paper."""
LEAST_NOISES = 2.5
"""Where Otsu's threshold only splits noise, this many times the noise still keeps chains few."""

SURE_CLEARANCE = 7.0
SURE_LENGTH = 8
"""Noise makes no chain that stands so far above the grain for so many pixels."""
SURE_CONTRAST = 14.0
SURE_WEIGHT = 900.0
"""Fibres and creases are paler than this, or have less contrast times length than a small letter."""
STRONG_SPLIT = 1.5
"""Slopes this many times Otsu's threshold belong to the page's clearest writing..."""
STRONG_MEDIAN = 1.3
"""...as do those this many times the sure chains' median, should that be less."""

THRESHOLD_GAIN = 1.15
NOISE_POWER = 0.3
"""The edge threshold is a weighted geometric mean of the noise and the writing, times the gain."""
LEAST_CLEARANCE = 3.0
"""No chain nearer to the grain than this is kept."""

FAINT_SHARPNESS = 0.88
FAINT_CLEARANCE = 12.0
FAINT_STROKES = 3.0
FAINT_STRENGTH = 0.12
"""Faint print is about as sharp as the writing, far above the grain, and some strokes long."""
BLEED_SHARPNESS = 0.8
BLEED_CONTRAST = 0.6
"""Ink seen through the sheet is both more blurred and paler than the writing, by these shares."""


@dataclass(frozen=True)
class Edges:
    """The pixels on the edges of strokes."""

    where: IntArray
    """Flat indices."""
    noise: float
    """The page's median slope."""
    threshold: float
    """The mean slope that an ordinary chain needed; 0 on a blank page."""


@dataclass(frozen=True)
class _Chains:
    """One value for each chain."""

    length: IntArray
    strength: FloatArray
    """Mean slope, damped where the paper is dark and noisy."""
    clearance: FloatArray
    """Mean slope over that of the grain, on paper of the same grey."""
    contrast: FloatArray
    """The range of greys across the chain."""
    sharpness: FloatArray
    """Slope over contrast."""


def find_edges(flat: Flat) -> Edges:
    """The edges of the page's writing; none on a blank page."""
    gradient = Gradient.of(flat.grey)
    slopes, papers = filters.sample(gradient.slope), filters.sample(flat.paper)
    grain = _grain(slopes, papers)
    damping = _damping(grain, papers)
    damped = slopes * damping[papers]
    noise = max(float(np.median(damped)), 1.0)
    split = filters.otsu_level(damped.astype(np.uint8)) + 1
    least = float(np.clip(CHAIN_NOISE * noise, CHAIN_SPLIT[0] * split, CHAIN_SPLIT[1] * split))
    least = max(least, LEAST_NOISES * noise, LEAST_CLEARANCE)

    where = gradient.crests(least)
    where = where[gradient.slope.take(where) * damping[flat.paper.take(where)] > least]
    slope, paper = gradient.slope.take(where), flat.paper.take(where)
    del gradient  # Labelling needs the room.
    strength, contrast = slope * damping[paper], _contrast(flat, where)
    chain = label(filters.mask_of(where, flat.grey.shape))[0].take(where) - np.intp(1)
    length = np.bincount(chain)

    def along(values: Array) -> FloatArray:
        return np.bincount(chain, values) / length

    contrast = along(contrast) + 1
    chains = _Chains(
        length, along(strength), along(slope / grain[paper]), contrast, along(slope) / contrast
    )
    sure = _surely_ink(chains)[chain]
    if not sure.any():
        return Edges(where[:0], noise, 0.0)
    strength = strength[sure]
    strong = min(STRONG_SPLIT * split, STRONG_MEDIAN * float(np.median(strength)), strength.max())
    writing = chain[sure][strength >= strong]
    keep, threshold = _judge(chains, writing, noise, flat.stroke_width)
    return Edges(where[keep[chain]], noise, threshold)


def _surely_ink(chains: _Chains) -> BoolArray:
    """The chains that bare paper could not have made. A page with none is blank."""
    above_noise = (chains.clearance > SURE_CLEARANCE) & (chains.length >= SURE_LENGTH)
    weighty = (chains.contrast > SURE_CONTRAST) & (chains.contrast * chains.length > SURE_WEIGHT)
    return np.asarray(above_noise & weighty)


def _judge(
    chains: _Chains, writing: IntArray, noise: float, stroke_width: float
) -> tuple[BoolArray, float]:
    """Which chains to keep, given the chain of each pixel of the clearest writing."""
    writing = writing[:: 1 + len(writing) // 50_000]
    typical = float(np.median(chains.strength[writing]))
    sharpness = chains.sharpness / np.median(chains.sharpness[writing])
    contrast = chains.contrast / np.median(chains.contrast[writing])
    threshold = THRESHOLD_GAIN * typical ** (1 - NOISE_POWER) * noise**NOISE_POWER

    ordinary = (chains.strength > threshold) & (chains.clearance > LEAST_CLEARANCE)
    bleed_through = (sharpness < BLEED_SHARPNESS) & (contrast < BLEED_CONTRAST)
    faint_print = (
        (sharpness > FAINT_SHARPNESS)
        & (chains.clearance > FAINT_CLEARANCE)
        & (chains.length >= FAINT_STROKES * stroke_width)
        & (chains.strength > FAINT_STRENGTH * typical)
    )
    return (ordinary & ~bleed_through) | faint_print, threshold


def _grain(slopes: ByteArray, papers: ByteArray) -> FloatArray:
    """The usual slope of bare paper, for each grey of paper: flattening magnifies it in shade."""
    greys = np.arange(256)
    band = (2 * np.log2(greys + 1)).astype(np.intp)  # Half a doubling each, to hold enough pixels.
    pairs = band[papers].ravel() * 256 + slopes.ravel()
    below = np.bincount(pairs, minlength=(band[-1] + 1) * 256).reshape(-1, 256).cumsum(axis=1)
    # The gentler half of the slopes is free of writing, and its mean is 2/3 of noise's median.
    gentle = np.diff(np.minimum(below, below[:, -1:] / 2), prepend=0)
    median = 1.5 * (gentle * greys).sum(axis=1) / gentle.sum(axis=1).clip(1)
    rounding = (255 / greys.clip(DARKEST_PAPER)) ** ROUNDING_POWER
    return np.asarray(np.maximum(median[band], rounding), np.float32)


def _damping(grain: FloatArray, papers: ByteArray) -> FloatArray:
    """A factor for each grey of paper. It quiets a noisy margin, but spares a smooth shadow."""
    shade = np.minimum(np.arange(1, 257) / (np.median(papers) + 1), 1)
    quiet = np.median(grain[papers]) / grain
    return np.asarray(np.clip(quiet, shade, 1) ** DAMPING, np.float32)


def _contrast(flat: Flat, where: IntArray) -> Array:
    """The range of greys within about half a stroke of some pixels."""
    side = filters.odd(flat.stroke_width + 3)

    def spread(block: ByteArray) -> Array:
        return filters.extreme(block, side, np.maximum) - filters.extreme(block, side, np.minimum)

    return filters.filtered(filters.soften(flat.grey), side // 2, spread).take(where)
