"""Estimate the bare paper and divide it out, so that shadows and stains turn white."""

from dataclasses import dataclass, replace

import numpy as np

from otsu_cli.arrays import ByteArray
from otsu_cli.methods.auto import filters
from otsu_cli.stats.strips import map_strips, rows_for

WINDOW_STROKES = 4.0
WINDOW_EXTRA = 4.0
"""The paper's window, in strokes plus pixels: wider than a bold stroke, narrower than a stain."""
FIRST_WINDOW = 41
"""Pixels. Too wide a first guess does little harm, but too narrow a one hides the strokes."""
SURVEY_PIXELS = 1 << 20
"""The window is chosen on a page reduced to about this size."""
GRAIN_CLEARANCE = 4.0
"""Rough ink lies this many times further below white than the median pixel does."""
GRAINS = 12
EDGE_PIXELS = 3.0
DARKEST_PAPER = 8
"""Dividing by less than this would only magnify rounding errors."""


@dataclass(frozen=True)
class Flat:
    """A page with its lighting taken out."""

    paper: ByteArray
    """What the page would look like with no ink on it."""
    grey: ByteArray
    """The page over its paper: 255 is bare paper, in any light."""
    ink_level: int
    """A rough threshold of `grey`."""
    stroke_width: float
    edge_width: float
    """How many pixels a stroke's edge takes to go from paper to ink."""
    factor: int = 1


def flatten_to_scale(grey: ByteArray) -> Flat:
    window = choose_window(grey)
    flat = flatten(grey, window)
    factor = int(min(flat.edge_width / EDGE_PIXELS + 0.5, flat.stroke_width / 4))
    if factor <= 1:
        return flat
    return replace(
        flatten(filters.shrink(grey, factor), window_for(flat.stroke_width / factor)), factor=factor
    )


def choose_window(grey: ByteArray) -> float:
    """The window that suits the page's strokes. Each depends on the other, so go round twice."""
    factor = filters.factor_for(grey, SURVEY_PIXELS)
    small = filters.shrink(grey, factor)
    width = flatten(small, FIRST_WINDOW).stroke_width
    return window_for(factor * flatten(small, window_for(width)).stroke_width)


def window_for(stroke_width: float) -> float:
    """The side of the square that no ordinary stroke can fill."""
    return WINDOW_STROKES * stroke_width + WINDOW_EXTRA


def flatten(grey: ByteArray, window: float) -> Flat:
    """Divide the page by its paper, and measure the strokes that are left."""
    side = filters.odd(window)
    closed = filters.close(filters.soften(grey, 2), side)
    # The mean evens out the closing's squares; the minimum keeps a margin's or band's edge sharp.
    paper = np.minimum(filters.close(grey, side), filters.local_mean(closed, side))
    np.minimum(paper, closed, out=paper)
    flat = _divide(grey, paper, max(DARKEST_PAPER, GRAINS * _grain(grey)))
    some = filters.sample(flat)
    # Where there is little ink, Otsu's threshold splits the paper's grain instead.
    clear = 255 - GRAIN_CLEARANCE * (255 - np.percentile(some, 60))
    level = int(min(filters.otsu_level(some), max(clear, 128)))
    return Flat(paper, flat, level, *_measure_strokes(flat, level))


def _grain(grey: ByteArray) -> float:
    """The usual difference between a pixel and its neighbour, about the noise's σ."""
    if grey.shape[1] <= 2:
        return 0.0
    steps = filters.sample(grey[:, 2:], 1 << 15).astype(np.int16) - filters.sample(
        grey[:, :-2], 1 << 15
    )
    return float(np.median(np.abs(steps)))


def _divide(grey: ByteArray, paper: ByteArray, darkest: float) -> ByteArray:
    flat = np.empty(grey.shape, np.uint8)

    def fill(rows: slice) -> None:
        depth = (paper[rows] - np.minimum(grey[rows], paper[rows])).astype(np.float32)
        depth *= 255
        depth /= np.maximum(paper[rows], np.uint8(min(darkest, 128)))
        flat[rows] = np.subtract(255.5, depth, out=depth)

    map_strips(fill, len(grey), rows_for(grey.shape[1], filters.STRIP_PIXELS))
    return flat


def _measure_strokes(flat: ByteArray, level: int) -> tuple[float, float]:
    """The widths of the rough ink's strokes and of their edges."""
    ink = flat <= level
    rim = filters.outline(ink)
    if not rim.size:
        return 2.0, 1.0
    # A long stroke has two sides, so its width is twice its area over its outline.
    stroke = 2 * np.count_nonzero(ink) / rim.size
    rim = rim[:: 1 + rim.size // 20_000]

    def rise(reach: int) -> float:
        return float(np.ptp(filters.cross(flat, rim, reach), axis=0).mean())

    return float(stroke), 2 * rise(max(1, round(stroke / 2))) / max(rise(1), 1)
