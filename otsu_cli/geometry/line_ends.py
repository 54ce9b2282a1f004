"""Where the ends of level lines stand below each other, as in a margin or a table's column."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.geometry.levelling import Segments
from otsu_cli.geometry.marks import PICTURE, Marks

LEANS = np.arange(-0.3, 0.301, 0.01)
"""The columns that a margin may move in each row."""
REACH = 14
"""In letter heights, up and down: how far a margin is taken to be straight."""
FEWEST = 6
"""Ends in a row. Fewer line up by chance in ragged text."""
LEAST_SHARE = 0.6
"""Of the ends that are near."""


def find_margins(page: Marks) -> Segments:
    """Segments that should be upright, with x and y swapped."""
    marks = ((page.ink > 0.4) & (page.kinds != PICTURE)).astype(np.uint8)
    heights = _boxes(marks)[3]
    letter = float(np.median(heights[heights > 2])) if np.any(heights > 2) else 3.0
    lines = cv2.morphologyEx(marks, cv2.MORPH_CLOSE, np.ones((1, int(letter) | 1), np.uint8))
    # Only the densest rows of each line, so that ascenders do not join it to the next.
    density = cv2.blur(marks * np.uint8(255), (int(6 * letter) | 1, 1))
    lines[density <= cv2.dilate(density, np.ones((int(1.5 * letter) | 1, 1), np.uint8)) // 2] = 0
    lines = cv2.morphologyEx(lines, cv2.MORPH_OPEN, np.ones((1, int(2.5 * letter) | 1), np.uint8))
    left, top, width, height = _boxes(lines)
    whole = (height < 3 * letter) & (left > 0) & (left + width < marks.shape[1])
    starts, ends = (np.column_stack([top + height / 2, x])[whole] for x in (left, left + width))
    return _aligned(starts, letter).joined(_aligned(ends, letter))


def _boxes(mask: Array) -> FloatArray:
    return np.asarray(cv2.connectedComponentsWithStats(mask)[2][1:, :4].T, float)


def _aligned(points: FloatArray, letter: float) -> Segments:
    """From each point that lies on a straight row of points, to the last one in that row."""
    down, across = (each[None] - each[:, None] for each in points.T.astype(np.float32))
    near = (abs(down) < REACH * letter) & (abs(across) < 3 * letter + LEANS[-1] * abs(down))
    own, other = np.nonzero(near & (abs(down) > 0.8 * letter))
    off = across[own, other, None] - down[own, other, None] * LEANS
    closeness = (1 - (off / (1.2 + 0.2 * letter)) ** 2).clip(0)
    votes = np.zeros((len(points), len(LEANS)))
    np.add.at(votes, own, closeness)
    lean = votes.argmax(axis=1)
    inline = closeness[np.arange(len(own)), lean[own]] > 0
    count, rivals = (
        np.bincount(own, chosen, len(points))
        for chosen in (inline, abs(off[np.arange(len(own)), lean[own]]) < 3 * letter)
    )
    sure = (count + 1 >= FEWEST) & (count >= LEAST_SHARE * rivals)
    kept = inline & sure[own] & sure[other] & (down[own, other] > 4 * letter)
    own, other = own[kept], other[kept]
    weights = (down[own, other] / (REACH * letter)) ** 2 * (count[own] / FEWEST).clip(0, 2) ** 2 / 3
    return Segments(np.stack([points[own], points[other]], axis=1), weights)
