"""Follows one edge of a sheet to the pixel, from where the network sees it roughly."""

from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.core.transform import Projection
from otsu_cli.geometry.quadrilaterals import line_through

STATIONS, SAMPLES = 96, 4
"""The edge is placed at so many points, each from the mean of some profiles across it."""
BULGE = 0.16
"""How far it may be from the straight side, as a share of the sheet."""
REACH = 0.009
"""How far the network is usually out, as a share of the picture's longer side."""
CLEAR_STEP, FAINT_STEP = 14, 3
"""A change of colour that scores a half. Greater ones score little more, or print would win."""
BEND_COST = 0.06
"""For each pixel that the edge moves sideways."""
STRAIGHT = 0.65
"""A straight edge has this share of its points within a pixel of its line."""
LEAST_SEEN = 0.2
"""An edge with a smaller share in the picture counts as out of it."""


class SheetEdge(NamedTuple):
    beyond: FloatArray
    """A polygon around all that is on its outer side."""
    line: FloatArray
    """As `line_through` gives it."""
    sharpness: float
    """The mean score of its path, from 0 to 1."""
    contrast: float
    """By how much the colour changes across it, as a share of the paper's."""
    light: float
    """How light it is just outside, over how light just inside."""


def first_edge(
    rgb: Array, paper: Array, writing: Array, corners: Array, *, is_faint: bool = False
) -> SheetEdge | None:
    """The edge near the side from the first corner to the second, if it is in the picture.

    It follows a change of colour near the border of the mask `paper`, and avoids `writing`. A faint
    edge is looked for in smaller changes, and further from that border.
    """
    clear, pull = (FAINT_STEP, 0.05) if is_faint else (CLEAR_STEP, 0.2)
    depth = np.hypot(*(corners[:2] - corners[:1:-1]).T).mean()
    half, size = max(int(BULGE * depth), 8), rgb.shape[1::-1]
    upright = Projection.from_corners((STATIONS, depth), corners)
    columns, reach = np.arange(STATIONS), int(REACH * max(size)) + 1
    across = np.arange(-half, half) + 0.5
    grid = np.dstack(np.meshgrid((np.arange(STATIONS * SAMPLES) + 0.5) / SAMPLES, across))
    places = (cv2.perspectiveTransform(grid, upright.matrix) - 0.5).astype(np.float32)

    def profiles(image: Array, border: int) -> Array:
        samples = cv2.remap(image, places, None, cv2.INTER_LINEAR, borderMode=border)
        shape = STATIONS, len(across)
        return cv2.resize(samples.astype(np.float32), shape, interpolation=cv2.INTER_AREA)

    is_paper = profiles(paper, cv2.BORDER_CONSTANT) > 127
    rough = np.where(is_paper.any(axis=0), is_paper.argmax(axis=0), half)
    kernel = np.array([[-1], [-1], [0], [1], [1]], np.float32) / 2
    colours = profiles(rgb, cv2.BORDER_REPLICATE)
    steps = np.linalg.norm(cv2.filter2D(colours, -1, kernel), axis=2)
    # The grain of a desk has steps too, but not the paper's colour on their inner side.
    inside = (rough + np.arange(4, 4 + 2 * reach, 2, dtype=int)[:, None]).clip(0, 2 * half - 1)
    papers = cv2.morphologyEx(colours, cv2.MORPH_CLOSE, np.ones((2 * reach + 1, 1)))
    unlike = np.roll(colours, -3, axis=0) - np.median(papers[inside, columns], axis=0)
    likeness = 0.25 + 0.75 / (1 + (unlike**2).sum(axis=2) / CLEAR_STEP**2)
    sharpness = likeness * steps / (cv2.dilate(steps, np.ones((3, 1))) + clear)
    written = profiles(writing, cv2.BORDER_CONSTANT) / 255
    sharpness -= 2 * written
    middles = places[:, SAMPLES // 2 :: SAMPLES]
    is_seen: Array = np.asarray(((middles > 0.5) & (middles < np.subtract(size, 1.5))).all(axis=2))
    away = (np.arange(len(across))[:, None] - rough) / reach
    path = _best_path(np.where(is_seen, sharpness, 0.3) - pull * np.log1p(away**2))
    seen = is_seen[path, columns]
    if seen.mean() < LEAST_SEEN:
        return None
    offsets = np.convolve(np.pad(across[path], 1, "edge"), np.ones(3) / 3, "valid")
    points = upright.backward(np.column_stack([columns + 0.5, offsets]))
    line, is_straight = _line_of(points[seen])
    # A path goes out and back around a finger. One that stays out has changed to another edge.
    moves = np.diff(path[seen][6:-6])
    jumps = not (is_straight or is_faint) and bool(
        abs(moves[abs(moves) > 1.5 * reach].sum()) > 3 * reach
    )
    if jumps and abs(corners[:2] / size - 0.5).max() > 0.5:
        return None
    points[~seen] -= line[:2] * 3
    if is_faint:  # Where it bends inwards, it may have followed a crease.
        points -= np.outer((points @ line[:2] + line[2]).clip(0), line[:2])
    along = np.array([line[1], -line[0]]) * 2 * max(size)
    ends = np.array([points[-1] + along, points[0] - along])
    beyond = np.vstack([points, ends[0], ends - line[:2] * 2 * max(size), ends[1]])
    around = (path + np.arange(-10, 5)[:, None]).clip(0, 2 * half - 1), columns
    near = colours[around]
    outer, inner, change = np.linalg.norm([near[6], near[-1], np.ptp(near[:-2], axis=0)], axis=2)
    change *= written[around][-1] < 0.25  # The side of a block of text is no edge.
    measures = np.array([change, outer + 1])[:, seen] / (inner[seen] + 1)
    score = sharpness[path, columns][seen].mean() - BEND_COST * abs(np.diff(path, 2)).mean()
    return SheetEdge(beyond, line, score * (not jumps), *np.median(measures, axis=1))


def _best_path(scores: FloatArray) -> Array:
    """A row for each column, with the greatest sum of scores less the cost of bends (Viterbi)."""
    costs = BEND_COST * np.arange(len(scores))
    totals = [scores[:, 0]]
    for column in scores.T[1:]:
        from_above = np.maximum.accumulate(totals[-1] + costs) - costs
        from_below = np.maximum.accumulate((totals[-1] - costs)[::-1])[::-1] + costs
        totals.append(column + np.maximum(from_above, from_below))
    path = [totals.pop().argmax()]
    for total in reversed(totals):
        path.append((total - np.abs(costs - costs[path[-1]])).argmax())
    return np.array(path[::-1])


def _line_of(points: FloatArray) -> tuple[FloatArray, bool]:
    """The line that most of an edge lies on, or else that through its ends; and which it is."""
    quarter = len(points) // 4
    for chosen in points, np.vstack([points[:quarter], points[-quarter:]]):
        along, middle = cv2.fitLine(chosen.astype(np.float32), cv2.DIST_L1, 0, 0.01, 0.01).reshape(
            2, 2
        )
        line = line_through(
            middle, middle + 100 * along * np.sign(along @ (points[-1] - points[0]))
        )
        if np.mean(abs(points @ line[:2] + line[2]) < 1) > STRAIGHT:
            return line, chosen is points
    return line, False
