"""Make each long line whole, or remove it.

Close up, a form's pale rule is like a notebook's ruling, so the network's ink breaks both. It also
marks all long lines, and here they are judged by their whole length and by the whole page. Sizes
are in cells, and a contrast is a share of the background.
"""

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.regions import Regions
from otsu_cli.imaging.strips import STRIP_PIXELS, map_strips, rows_for
from otsu_cli.methods.auto.inputs import EPSILON, Inputs
from otsu_cli.methods.auto.network import EVEN, PER_LOGIT

LINE_FROM = EVEN - PER_LOGIT
RUN, GAP = 9, 15
"""A line stays in one row or column for so long, and is followed across a gap of this length."""
LEAST_LENGTH = 40

RULING_AREA = 0.25
"""Ruling covers at least this share of the page..."""
EVEN_SHARE, TOLERANCE = 0.55, 0.25
"""...and so much of the space between its lines is in gaps that differ by less than this."""
MARGIN = 0.03
"""A table leaves this share of the page bare on both sides."""
FINE_GRID = 18
"""Squares with so many lines each way are graph paper, even within margins."""
RULING_CONTRAST = 0.6
"""Of the writing's contrast, or of a half on a page without writing."""
DARKER = 1.5
"""What has so many times the ruling's contrast was drawn on it."""

SOME_INK, MOSTLY_INK = 0.15, 0.6
"""The share of a line that the network must take for ink: usually, and if it is like ruling."""
LEAST_CONTRAST = 0.05
"""A box or table that has this much is kept, even if the network took none of it for ink."""


def settle_lines(
    ink: BoolArray, grey: ByteArray, score: ByteArray, inputs: Inputs, factor: int
) -> None:
    """Change `ink`. A cell has `factor` of its pixels a side."""
    marked = score >= LINE_FROM
    level, upright = _runs(marked, (1, RUN), (1, GAP)), _runs(marked, (RUN, 1), (GAP, 1))
    lines = level | upright
    if np.count_nonzero(lines) < LEAST_LENGTH:
        return
    background = inputs.backgrounds[0]
    darkest = np.minimum(resize.pool(inputs.grey, 2, np.minimum), background)
    own = (background - darkest) / (background + EPSILON)
    contrast, inked = filters.dilate(own, 3), resize.pool(ink, factor, np.maximum)
    beside_writing = filters.dilate(inked & ~filters.dilate(lines, 3), 5)
    on_ink, clear = filters.dilate(inked, 3), lines & ~beside_writing
    if not clear.any():
        return

    typical = float(np.median(contrast[clear]))
    ruling = np.zeros_like(lines)
    if typical < RULING_CONTRAST * max(inputs.strongest, 0.5) and _is_ruling(
        level, upright, background, float(on_ink[clear].mean())
    ):
        ruling = filters.dilate(clear, 3) & (contrast < DARKER * typical)
        lines &= contrast >= DARKER * typical
        level, upright = (
            _runs(lines, (1, LEAST_LENGTH | 1), (1, GAP)),
            _runs(lines, (LEAST_LENGTH | 1, 1), (GAP, 1)),
        )
        lines = level | upright

    rules = Regions.of(lines)
    _, _, heights, widths = rules.boxes()
    weights = rules.mean(rules.at(clear)).clip(0.01)
    ink_shares, contrasts = (
        rules.mean(rules.at(each * clear)) / weights for each in (on_ink, contrast)
    )
    is_box = np.minimum(rules.mean(rules.at(level)), rules.mean(rules.at(upright))) > 0.05
    keep = (ink_shares >= SOME_INK) | is_box & (contrasts >= LEAST_CONTRAST)
    keep &= np.maximum(heights, widths) >= LEAST_LENGTH
    # Cut at half of the contrast: that of the whole rule where writing touches it.
    whole = rules.paint((contrasts * keep).astype(np.float32), len(lines))
    cuts = background * (1 - np.clip(contrast, 0.7 * whole, 1.5 * whole) / 2) * (whole > 0)
    _paint(ink, grey, ruling, cuts.astype(np.uint8), factor)


def _runs(marked: BoolArray, run: tuple[int, int], gap: tuple[int, int]) -> BoolArray:
    return filters.close(filters.dilate(filters.erode(marked, run), run), gap)


def _is_ruling(level: BoolArray, upright: BoolArray, background: ByteArray, ink: float) -> bool:
    """Whether pale lines, of which the network took the share `ink`, cover the sheet evenly."""
    views = (level, upright, background), (upright.T, level.T, background.T)
    pitches = [_even_pitch(lines) for lines, _, _ in views]
    if min(pitches) > max(0.8 * max(pitches), 0) and min(level.shape) > FINE_GRID * max(pitches):
        return ink < MOSTLY_INK
    for pitch, (lines, crossing, paper) in zip(pitches, views, strict=True):
        if pitch and not _has_margins(lines, paper):
            return ink < MOSTLY_INK
        if pitch and _starts(crossing.T).sum(axis=0).mean() < 1.5:  # No columns, and no frame.
            return ink < SOME_INK
    return False


def _starts(lines: BoolArray) -> BoolArray:
    """The top edges of level lines."""
    return lines[1:] & ~lines[:-1]


def _even_pitch(lines: BoolArray) -> float:
    """The spacing of level lines if it is even over much of the page, or else 0."""
    columns, rows = np.nonzero(_starts(lines[:, ::8]).T)
    gaps = np.diff(rows)[np.diff(columns) == 0]
    if not gaps.size:
        return 0
    pitch = float(np.median(gaps))
    even = gaps[np.abs(gaps - pitch) <= max(TOLERANCE * pitch, 1)].sum()
    covers = even > max(EVEN_SHARE * gaps.sum(), RULING_AREA * lines[:, ::8].size)
    return pitch if covers and len(lines) > 6 * pitch else 0


def _has_margins(lines: BoolArray, background: ByteArray) -> bool:
    """Whether level lines stop short of the sheet's edge on both sides."""
    counts = lines.sum(axis=0)
    left, right = np.flatnonzero(counts > counts.max() / 4)[[0, -1]]
    reach, rows = max(2, round(MARGIN * len(counts))), lines.any(axis=1)
    if left < reach or right + reach >= len(counts):
        return False
    paper: Array = np.median(background[rows][:, [left, left - reach, right, right + reach]], 0)
    return bool((np.abs(paper[::2] - paper[1::2]) < 0.1 * paper[::2]).all())


def _paint(
    ink: BoolArray, grey: ByteArray, ruling: BoolArray, cuts: ByteArray, factor: int
) -> None:
    def paint(cells: slice) -> None:
        rows = slice(factor * cells.start, factor * cells.stop)
        if ruling[cells].any():
            ink[rows] &= resize.repeat(~ruling[cells], factor, ink[rows].shape)
        if cuts[cells].any():
            ink[rows] |= grey[rows] < resize.repeat(cuts[cells], factor, ink[rows].shape)

    map_strips(paint, len(cuts), rows_for(factor * grey.shape[1], STRIP_PIXELS))
