"""Tell the ruling or grid of writing paper from the rules of a table."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging.filters import dilate

MANY_LINES, SOME_LINES, FINE_GRID = 13, 6, 18
"""Ruling has so many lines, or the second if they run off the sheet; graph paper the third."""
EVEN_AREA = 0.35
"""Its gaps are even over this share of the page."""
COLUMNS = 4
"""A table has at least so many lines across its rows; a notebook's margins make fewer."""
LITTLE_INK, MOSTLY_INK = 0.35, 0.6
"""Where the layout does not decide, the share of the lines that the network took for ink does."""


def is_ruling(level: BoolArray, upright: BoolArray, background: ByteArray, ink: float) -> bool:
    """Whether a page's pale lines, of which the share `ink` was taken for ink, cover the sheet."""
    pitches = _even_pitch(level), _even_pitch(upright.T)
    if min(pitches) > 0.8 * max(pitches) and min(level.shape) > FINE_GRID * max(pitches):
        return ink < MOSTLY_INK or _runs_off(level, upright, background)
    views = (level, upright, background), (upright.T, level.T, background.T)
    for pitch, (lines, crossing, paper) in zip(pitches, views, strict=True):
        if pitch and (count := _count(lines, 80)) >= SOME_LINES:
            runs_off, across = _runs_off(lines, crossing, paper), _count(crossing.T, 30)
            is_grid = runs_off and across >= 1.5 * SOME_LINES and ink < MOSTLY_INK
            is_sheet = count >= MANY_LINES and (across < COLUMNS or is_grid)
            if (runs_off or is_sheet) if ink < LITTLE_INK else (runs_off and is_sheet):
                return True
    return False


def _count(lines: BoolArray, percentile: int) -> float:
    """How many level lines a column meets. Writing hides some, and its strokes add others."""
    counts = (lines[1:] > lines[:-1]).sum(axis=0)
    return float(np.percentile(counts[counts > 0], percentile)) if counts.any() else 0


def _even_pitch(lines: BoolArray) -> float:
    """The spacing of level lines if it is even over much of the page, or else 0."""
    sampled = lines[:, ::8]
    columns, rows = np.nonzero((sampled[1:] > sampled[:-1]).T)
    if not (gaps := np.diff(rows)[np.diff(columns) == 0]).size:
        return 0
    pitch = float(np.median(gaps.repeat(gaps)))  # By area, so that stray lines count little.
    even = gaps[np.abs(gaps - pitch) <= max(pitch / 4, 1)].sum()
    return pitch if even > max(gaps.sum() / 2, EVEN_AREA * sampled.size) else 0


def _runs_off(lines: BoolArray, crossing: BoolArray, background: ByteArray) -> bool:
    """Whether level lines reach the sheet's edge. A table's end at its frame, or in its margins."""
    counts, rows = lines.sum(axis=0), lines.any(axis=1)
    ends, reach = np.flatnonzero(counts > counts.max() / 4)[[0, -1]], max(2, len(counts) // 50)
    is_framed = dilate(crossing, (1, 11))[rows][:, ends].mean(axis=0).min() > 0.6
    if is_framed and 0 < ends[0] < ends[1] < len(counts) - 1:
        return False
    if ends[0] < reach or ends[1] + reach >= len(counts):
        return True
    columns = np.append(ends, np.add(ends, [-reach, reach]))
    within, beyond = np.median(background[rows][:, columns], axis=0).reshape(2, 2)
    return bool((np.abs(within - beyond) > 0.1 * within).any())
