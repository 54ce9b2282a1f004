"""Estimate the bare paper and divide it out, so that shadows and stains turn white."""

from dataclasses import dataclass

import numpy as np

from otsu_cli.arrays import ByteArray
from otsu_cli.methods.auto import filters
from otsu_cli.stats.strips import map_strips, rows_for

WINDOW_STROKES = 3.5
WINDOW_EXTRA = 4.0
"""The paper's window, in strokes plus pixels: wider than a bold stroke, narrower than a stain."""
FIRST_WINDOW = 41
"""Pixels. Too wide a first guess does little harm, but too narrow a one hides the strokes."""
SURVEY_PIXELS = 1 << 20
"""The window is chosen on a page reduced to about this size."""

DARKEST_PAPER = 8
DARKEST_NOISES = 12
"""Dividing by a grey below this, or below so many times the noise, would magnify noise into ink."""
GRAIN_CLEARANCE = 4.0
"""Rough ink lies this many times further below white than the paper's grain does."""

EDGE_PIXELS = 3.0
"""The later steps' filters suit edges about this wide, so a page with wider ones is reduced..."""
THINNEST_STROKE = 4.0
"""...as long as its strokes keep this many pixels."""


@dataclass(frozen=True)
class Flat:
    """A page with its lighting taken out. Sizes are in its own pixels."""

    reduction: int
    """How many times smaller than the original it is."""
    paper: ByteArray
    """What the page would look like with no ink on it."""
    grey: ByteArray
    """The page over its paper: 255 is bare paper, in any light."""
    ink_level: int
    """A rough threshold of `grey`."""
    stroke_width: float
    edge_width: float
    """How far a stroke's edge takes to go from paper to ink."""


def flatten_to_scale(grey: ByteArray) -> Flat:
    """Flatten the page with a window, and at a size, that suit its strokes."""
    flat = _flatten(grey, 1, _survey_strokes(grey))
    reduction = int(min(flat.edge_width / EDGE_PIXELS + 0.5, flat.stroke_width / THINNEST_STROKE))
    return flat if reduction <= 1 else _flatten(grey, reduction, flat.stroke_width)


def _survey_strokes(grey: ByteArray) -> float:
    """The strokes' width, roughly. It and the window depend on each other, so go round twice."""
    factor = filters.factor_for(grey, SURVEY_PIXELS)
    small = filters.shrink(grey, factor)
    width = (FIRST_WINDOW - WINDOW_EXTRA) / WINDOW_STROKES
    for _ in range(2):
        width = _flatten(small, 1, width).stroke_width
    return factor * width


def _flatten(grey: ByteArray, reduction: int, stroke_width: float) -> Flat:
    grey = filters.shrink(grey, reduction)
    side = filters.odd(WINDOW_STROKES * stroke_width / reduction + WINDOW_EXTRA)
    paper = _paper(grey, side)
    flat = _divide(grey, paper)
    level = _rough_level(filters.sample(flat))
    return Flat(reduction, paper, flat, level, *_measure_strokes(flat, level))


def _paper(grey: ByteArray, side: int) -> ByteArray:
    """The page with everything dark and narrower than `side` filled in."""
    paper = filters.close(filters.soften(grey, 2), side)  # Blurred, or it would ride on the noise.
    np.minimum(paper, filters.local_mean(paper, side), out=paper)  # Rounds off the squares.
    # The blur spills light over the edge of a margin or a band, which would leave a dark line.
    return np.asarray(np.minimum(paper, filters.close(grey, side), out=paper))


def _divide(grey: ByteArray, paper: ByteArray) -> ByteArray:
    flat = np.empty(grey.shape, np.uint8)
    darkest = np.uint8(np.clip(DARKEST_NOISES * _noise(grey), DARKEST_PAPER, 128))

    def fill(rows: slice) -> None:
        depth = (paper[rows] - np.minimum(grey[rows], paper[rows])).astype(np.float32)
        depth *= 255
        depth /= np.maximum(paper[rows], np.full(grey.shape[1], darkest))
        flat[rows] = np.subtract(255.5, depth, out=depth)

    map_strips(fill, len(grey), rows_for(grey.shape[1], filters.STRIP_PIXELS))
    return flat


def _noise(grey: ByteArray) -> float:
    """The median difference between pixels two apart, which is about the noise's σ."""
    if grey.shape[1] <= 2:
        return 0.0
    left, right = filters.sample(grey[:, :-2], 1 << 15), filters.sample(grey[:, 2:], 1 << 15)
    return float(np.median(np.abs(left.astype(np.int16) - right)))


def _rough_level(flat: ByteArray) -> int:
    """Otsu's threshold, unless there is so little ink that it would split the paper's grain."""
    grain = 255 - np.percentile(flat, 60)
    return int(min(filters.otsu_level(flat), max(255 - GRAIN_CLEARANCE * grain, 128)))


def _measure_strokes(flat: ByteArray, level: int) -> tuple[float, float]:
    """The widths of the rough ink's strokes and of their edges."""
    ink = flat <= level
    rim = filters.outline(ink)
    if not rim.size:
        return 2.0, 2.0  # What a lone pixel measures.
    # A long stroke has two sides, so its width is twice its area over its outline.
    stroke = 2 * np.count_nonzero(ink) / rim.size
    rim = filters.few(rim)

    def rise(reach: int) -> float:
        return float(np.ptp(filters.cross(flat, rim, reach), axis=0).mean())

    # The whole rise from ink to paper, over the rise per pixel at the outline.
    return float(stroke), 2 * rise(max(1, round(stroke / 2))) / max(rise(1), 1)
