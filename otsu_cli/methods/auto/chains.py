"""Join edge pixels into chains, such as a letter's outline, and measure each chain."""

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
"""Rounded greys leave steps even on clean paper, magnified by this power of the shade."""
BESIDE_INK = 3.0
"""Beside ink, only slopes up to this many times the bare paper's count as grain."""

CHAIN_NOISE = 5.0
"""Chains are made of slopes this many times the noise, so that they do not wander into it..."""
CHAIN_SPLIT = 0.2, 0.8
"""...within these shares of Otsu's threshold of the slopes, for very clean or very rough paper."""
LEAST_NOISES = 2.5
"""Where Otsu's threshold only splits noise, this many times the noise still keeps chains few."""
LEAST_SLOPE = 3.0
"""Gentler slopes are steps between neighbouring greys."""

ECHO_PIXELS = 8
ECHO_SHARE = 0.4
"""A step in the paper, as at a margin, rings for a JPEG block by less than this share of it."""


@dataclass(frozen=True)
class Chains:
    """Runs of connected edge pixels. The arrays from `length` on hold one value for each chain."""

    where: IntArray
    """The pixels' flat indices."""
    chain: IntArray
    """Each pixel's chain."""
    pixel_strength: FloatArray
    """Each pixel's slope, damped where the paper is dark and noisy."""
    noise: float
    """The page's median slope."""
    split: int
    """Otsu's threshold of the page's slopes."""

    length: IntArray
    strength: FloatArray
    """The mean of `pixel_strength`."""
    clearance: FloatArray
    """Mean slope over that of the grain, on paper of the same grey."""
    contrast: FloatArray
    """The range of greys across the chain."""
    sharpness: FloatArray
    """Slope over contrast, less the grain's part in it, which would make faint print look soft."""
    is_echo: BoolArray
    """Whether it is a mere ripple beside a step in the paper."""


def trace_chains(flat: Flat) -> Chains:
    """Every chain that might be a stroke's edge."""
    gradient = Gradient.of(flat.grey)
    slopes, papers = filters.sample(gradient.slope), filters.sample(flat.paper)
    unwritten = _without_writing(slopes, papers, flat)
    grain = _grain(unwritten, papers)
    damping = _damping(grain, papers)
    noise = max(float(np.median(unwritten * damping[papers])), 1.0)
    split = filters.otsu_level((slopes * damping[papers]).astype(np.uint8)) + 1
    least = float(np.clip(CHAIN_NOISE * noise, CHAIN_SPLIT[0] * split, CHAIN_SPLIT[1] * split))
    least = max(least, LEAST_NOISES * noise, LEAST_SLOPE)

    where = gradient.crests(least)
    where = where[gradient.slope.take(where) * damping[flat.paper.take(where)] > least]
    slope, paper = gradient.slope.take(where), flat.paper.take(where)
    del gradient  # Labelling needs the room.
    strength, contrast = slope * damping[paper], _contrast(flat, where)
    paper_step = np.ptp(filters.cross(flat.paper, where, ECHO_PIXELS), axis=0)
    chain = label(filters.mask_of(where, flat.grey.shape))[0].take(where) - np.intp(1)
    length = np.bincount(chain)

    def along(values: Array) -> FloatArray:
        return np.bincount(chain, values) / length

    contrast = along(contrast) + 1
    return Chains(
        where,
        chain,
        strength,
        noise,
        split,
        length,
        strength=along(strength),
        clearance=along(slope / grain[paper]),
        contrast=contrast,
        sharpness=along(slope) / np.maximum(contrast - along(grain[paper]), contrast / 2),
        is_echo=contrast * along(paper) / 255 < ECHO_SHARE * along(paper_step),
    )


def _without_writing(slopes: ByteArray, papers: ByteArray, flat: Flat) -> ByteArray:
    """The slopes with those beside ink held down, or dense print would pass for rough paper."""
    beside = filters.sample(filters.dilate(flat.grey <= flat.ink_level, 5))
    shade = np.float32(255) / papers.clip(DARKEST_PAPER)
    lit = (slopes + 0.5) / shade
    # The less bare paper there is, the more of it lies on the skirts of strokes.
    clean_share = np.clip(1 - beside.mean(), 0.1, 0.5)
    most = BESIDE_INK * np.quantile(lit if beside.all() else lit[~beside], clean_share) * shade
    return np.where(beside, np.minimum(slopes, most), slopes).astype(np.uint8)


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
