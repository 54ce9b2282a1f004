"""Choose the edges of strokes, and leave out those of the paper's grain and of bleed-through.

Each chain is judged whole: against the noise, and against the page's own clearest writing.
"""

from dataclasses import dataclass

import numpy as np

from otsu_cli.arrays import BoolArray, FloatArray, IntArray
from otsu_cli.methods.auto import filters
from otsu_cli.methods.auto.chains import Chains, trace_chains
from otsu_cli.methods.auto.paper import Flat

SURE_CLEARANCE = 3.3
SURE_SCATTER = 10.0
"""Noise makes no chain that clears the grain by the first plus the second over √length."""
SURE_CONTRAST = 14.0
SURE_WEIGHT = 900.0
"""Fibres are paler than this, or have less contrast times length than a small, faint letter."""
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
FAINT_CLEARANCE = 8.5
FAINT_STRENGTH = 0.12
"""Faint print is about as sharp as the writing, far above the grain, and no mere ghost."""
LETTER_STROKES = 8.0
"""A letter's outline is this long. A shorter faint chain is dust, or a dot if a letter is near."""
DOT_CLEARANCE = 12.0
"""A faint dot beside ordinary print, such as a decimal point, has no length to vouch for it."""
DOT_SHARE = 0.5
"""More faint dots than this for each chain of print are a halftone tint."""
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


def find_edges(flat: Flat) -> Edges:
    """The edges of the page's writing; none on a blank page."""
    chains = trace_chains(flat)
    writing = _clearest_writing(chains)
    if not writing.size:
        return Edges(chains.where[:0], chains.noise, 0.0)
    typical = float(np.median(chains.strength[writing]))
    sharpness = chains.sharpness / np.median(chains.sharpness[writing])
    contrast = chains.contrast / np.median(chains.contrast[writing])
    threshold = THRESHOLD_GAIN * typical ** (1 - NOISE_POWER) * chains.noise**NOISE_POWER

    ordinary = (chains.strength > threshold) & (chains.clearance > LEAST_CLEARANCE)
    bleed_through = (sharpness < BLEED_SHARPNESS) & (contrast < BLEED_CONTRAST)
    faint = (
        (sharpness > BLEED_SHARPNESS)
        & (chains.clearance > FAINT_CLEARANCE)
        & (chains.strength > FAINT_STRENGTH * typical)
    )
    kept = ordinary & ~bleed_through
    keep = (kept | _faint_print(faint & ~ordinary, sharpness, kept, chains, flat)) & ~chains.is_echo
    return Edges(chains.where[keep[chains.chain]], chains.noise, threshold)


def _clearest_writing(chains: Chains) -> IntArray:
    """The chain of each of the steepest pixels that bare paper could not have made."""
    above_noise = chains.clearance > SURE_CLEARANCE + SURE_SCATTER / np.sqrt(chains.length)
    weighty = (chains.contrast > SURE_CONTRAST) & (chains.contrast * chains.length > SURE_WEIGHT)
    sure = (above_noise & weighty & ~chains.is_echo)[chains.chain]
    chain, strength = chains.chain[sure], chains.pixel_strength[sure]
    if not chain.size:
        return chain
    strong = min(STRONG_SPLIT * chains.split, STRONG_MEDIAN * float(np.median(strength)))
    return filters.few(chain[strength >= min(strong, float(strength.max()))])


def _faint_print(
    faint: BoolArray, sharpness: FloatArray, kept: BoolArray, chains: Chains, flat: Flat
) -> BoolArray:
    """Of the faint chains, sharp letters with their neighbours, and sharp dots beside `kept`."""
    if not faint.any():
        return faint
    size = LETTER_STROKES * flat.stroke_width

    def near(some: BoolArray) -> BoolArray:
        if not some.any():
            return some
        mask = filters.mask_of(chains.where[some[chains.chain]], flat.grey.shape)
        reached = filters.dilate(mask, filters.odd(size)).take(chains.where)
        return faint & (np.bincount(chains.chain, reached) > 0)

    sharp = faint & (sharpness > FAINT_SHARPNESS)
    dots = sharp & (chains.clearance > DOT_CLEARANCE) & near(kept)
    if dots.sum() > DOT_SHARE * kept.sum():
        dots[:] = False
    return dots | near(sharp & (chains.length >= size))
