"""Tell the ruling or grid of writing paper from the rules of a table."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray

MANY_LINES, SOME_LINES = 13, 6
"""Ruling has so many lines; or the second number, if they are no ink and run off the sheet."""
LEAST_REACH = 0.25
"""Ruling runs along this share of the page. Shorter lines divide the columns of a table."""
EVEN_AREA, TOLERANCE = 0.25, 0.25
"""Even lines cover this share of the page with gaps that differ by less than the second."""
FINE_GRID = 18
"""Squares with so many lines each way are graph paper, even within margins."""
COLUMNS = 4
"""A table has at least so many lines across its rows; a notebook's margins make fewer."""
MARGIN = 0.02
"""A table leaves this share of the page bare on both sides."""
LITTLE_INK, MOSTLY_INK = 0.25, 0.7
"""Where the layout does not decide, the share of the lines that the network took for ink does."""


def is_ruling(level: BoolArray, upright: BoolArray, background: ByteArray, ink: float) -> bool:
    """Whether a page's pale lines, of which the share `ink` was taken for ink, cover the sheet."""
    pitches = _even_pitch(level), _even_pitch(upright.T)
    if min(pitches) > 0.8 * max(pitches) and min(level.shape) > FINE_GRID * max(pitches):
        return ink < MOSTLY_INK or not _has_margins(level, background)
    views = (level, upright.T, background), (upright.T, level, background.T)
    for pitch, (lines, crossing, paper) in zip(pitches, views, strict=True):
        if (count := _count(lines, 80)) < SOME_LINES or lines.any(axis=0).mean() < LEAST_REACH:
            continue
        runs_off = not _has_margins(lines, paper)
        across = _count(crossing, 30)
        is_grid = across >= 1.5 * SOME_LINES and ink < MOSTLY_INK
        is_sheet = count >= MANY_LINES and (across < COLUMNS or (is_grid and runs_off))
        if (runs_off or is_sheet) if ink < LITTLE_INK else (runs_off and is_sheet and pitch):
            return True
    return False


def _top_edges(lines: BoolArray) -> BoolArray:
    return lines[1:] & ~lines[:-1]


def _count(lines: BoolArray, percentile: int) -> float:
    """How many level lines a column meets. Writing hides some, and its strokes add others."""
    counts = _top_edges(lines).sum(axis=0)
    return float(np.percentile(counts[counts > 0], percentile)) if counts.any() else 0


def _even_pitch(lines: BoolArray) -> float:
    """The spacing of level lines if it is even over much of the page, or else 0."""
    sampled = lines[:, ::8]
    columns, rows = np.nonzero(_top_edges(sampled).T)
    gaps = np.diff(rows)[np.diff(columns) == 0]
    if not gaps.size:
        return 0
    pitch = float(np.median(gaps.repeat(gaps)))  # By area, so that stray lines count little.
    even = gaps[np.abs(gaps - pitch) <= max(TOLERANCE * pitch, 1)].sum()
    return pitch if even > max(gaps.sum() / 2, EVEN_AREA * sampled.size) else 0


def _has_margins(lines: BoolArray, background: ByteArray) -> bool:
    """Whether level lines stop short of the sheet's edge on both sides."""
    counts = lines.sum(axis=0)
    left, right = np.flatnonzero(counts > counts.max() / 4)[[0, -1]]
    reach = max(2, round(MARGIN * len(counts)))
    if left < reach or right + reach >= len(counts):
        return False
    columns = [left, right, left - reach, right + reach]
    within, beyond = np.median(background[:, columns][lines.any(axis=1)], axis=0).reshape(2, 2)
    return bool((np.abs(within - beyond) < 0.1 * within).all())
