"""Settle what is too wide for the network to judge: margins, panels and solids."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.strips import STRIP_PIXELS, map_strips, rows_for
from otsu_cli.methods.auto.inputs import Inputs, estimate_background
from otsu_cli.methods.auto.margins import slivers, unwritten_margin
from otsu_cli.methods.auto.network import EVEN, SURE
from otsu_cli.methods.auto.panels import light_letters, panel_greys
from otsu_cli.methods.auto.solids import solid_cuts
from otsu_cli.methods.auto.strokes import Strokes

SEARCH_PIXELS = 1 << 19
"""They are large, so they are looked for on a page reduced to about this size."""


def settle_wide_shapes(
    ink: BoolArray,
    grey: ByteArray,
    light: ByteArray,
    inputs: Inputs,
    strokes: Strokes,
    margins: bool,
) -> None:
    """Change `ink`, but spare the letters in `light`. With `margins`, sharp margins are ink."""
    step = resize.factor_for(inputs.local_contrast, SEARCH_PIXELS)
    factor = 2 * step * strokes.reduction
    channels = [resize.shrink(each, step) for each in inputs.channels]
    letters, inked = light_letters(light >= SURE, 2 * step), ink[::factor, ::factor]
    floors, levels, cuts = panel_greys(channels, letters, inked, margins)
    small, side = channels[0], filters.odd(max(3, strokes.widest / factor))
    reach, darkness = max(2, round(strokes.edge_width / factor)), strokes.ink_level / 255
    # What is well within the network's window is left to it, or soft words would be filled in.
    paper = estimate_background(small, max(side, filters.odd(strokes.window / (4 * step))))
    np.maximum(cuts, solid_cuts(small, paper, darkness, reach, margins), out=cuts)
    if margins:
        bare = np.zeros(small.shape, bool)
    else:
        contrast = resize.pool(inputs.local_contrast, step, np.maximum)
        bare = unwritten_margin(small, contrast, inked, letters, side) | slivers(small, inked, side)
    if cuts.any():
        light = resize.enlarge(light, strokes.reduction, grey.shape)

    def paint(places: slice) -> None:
        rows = slice(factor * places.start, factor * places.stop)
        part = grey[rows]
        if bare[places].any():
            ink[rows] &= resize.repeat(~bare[places], factor, part.shape)
        if cuts[places].any():
            floor, level, cut = (
                resize.repeat(each[places], factor, part.shape) for each in (floors, levels, cuts)
            )
            ink[rows] |= (part < level) | (part < cut) & (light[rows] < EVEN)
            ink[rows] &= part >= floor

    map_strips(paint, len(cuts), rows_for(factor * grey.shape[1], STRIP_PIXELS))
