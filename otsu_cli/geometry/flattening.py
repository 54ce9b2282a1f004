"""The mesh that straightens a curled, folded or crumpled page.

The lines are levelled by their slope in each tile, and once more by what slope is left. Then the
margins are set upright in the same way. The paper's outline, where it is known, counts in both.
"""

import math

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray, IntArray
from otsu_cli.core.transform import Mesh, Size, Transform, turn
from otsu_cli.geometry.levelling import NODES, Segments, level, trust_in
from otsu_cli.geometry.line_ends import find_margins
from otsu_cli.geometry.marks import Marks, find_marks
from otsu_cli.geometry.slopes import measure_lines
from otsu_cli.imaging.warp import warp

PIXELS = 700_000
"""Of the view that a page is measured on."""
STEEPEST, STEEPEST_LEFT, STEEPEST_RULE = 0.7, 0.4, 0.06
"""Slopes: of lines at first, of lines after the first levelling, and of a rule that then counts."""
STEEPEST_LEAN = 0.25
"""Of a rule that is taken to be upright."""
FIRST = (1.0, 0.15), (0.1, 0.08), (0.02, 0.05), (0.01, 0.05)
SECOND = (0.1, 0.15), (0.003, 0.1), (0.001, 0.05), (0.001, 0.05)
UPRIGHT = (0.3, 0.1), (0.02, 0.05), (0.003, 0.05)
"""The schedules of the three fits."""
BORDER_POINTS, EDGE_SPAN = 200, 7
"""The outline counts by chords over so many of its points, as it is too rough for shorter ones."""
EDGE_WEIGHT = 0.3
"""Of a part of the outline, where a tile of print has 1. It may be that of a book's cover."""
LEAST_WEIGHT = 60
"""Of all tiles together: two or three lines of print, and more than the lettering of a cover."""
LEAST_BEND = 0.012
"""The slope against the page's own that makes it bent, if a part of its lines have it."""
BENT_PART = 0.05
LEAST_CLARITY = 6
"""The bend over the tiles' scatter about it. Handwriting wanders on flat paper too, up to 4."""
BENT_OUTLINE = 0.025
"""The slope of a quarter of the outline, from which half of that evidence is enough."""
BLOCK_GAP = 32
"""In pixels: tiles that are nearer belong to one block of writing."""
SMALLEST_SIDE = 32
STRETCH = 0.3, 3.0
"""A fit that changes the area of some place by more than this has gone wrong."""


def flattening_mesh(view: ByteArray, border: FloatArray, is_paper: BoolArray) -> Mesh | None:
    """From the flat page to the view, whose writing is dark; None if the page is not bent.

    The flat page holds all of `border`, which are `points_along` the page. `is_paper` says which of
    them lie on the paper's own edge.
    """
    if min(view.shape) < SMALLEST_SIDE:
        return None
    ends = np.flatnonzero(is_paper & np.roll(is_paper, EDGE_SPAN))
    edge = np.column_stack([ends, ends - EDGE_SPAN])
    marks = find_marks(view)
    lines = measure_lines(marks, STEEPEST)
    if lines.weights.sum() < lines.weights.size / 4 + LEAST_WEIGHT:  # The lines may run downwards.
        swapped = Marks(marks.ink.T.copy(), marks.kinds.T.copy())
        if (columns := measure_lines(swapped, STEEPEST)).weights.sum() > 2 * lines.weights.sum():
            mesh = _flattened(swapped, columns, border[:, ::-1], edge)
            return mesh and _transposed(mesh)
    return _flattened(marks, lines, border, edge)


def _flattened(marks: Marks, lines: Segments, border: FloatArray, edge: IntArray) -> Mesh | None:
    """`edge` holds the pairs of points of the border between which the paper's edge runs."""
    if lines.weights.sum() < LEAST_WEIGHT:
        return None
    size, outline = (marks.ink.shape[1], len(marks.ink)), border[edge]
    tilt = math.degrees(math.atan(_quantile(lines.slopes, lines.weights, 0.5)))
    steps = Transform(size).then(turn(size, -tilt))
    lines = Segments(steps.from_input(lines.ends), lines.weights)
    border = steps.from_input(border)
    mesh, left = level(lines.joined(_sides(border[edge])), steps.size, FIRST)
    if not _is_bent(lines, left[: len(lines.weights)], outline):
        return None

    steps, border = steps.then(mesh), mesh.forward(border)
    marks = _warped(marks, steps)
    lines, margins = measure_lines(marks, STEEPEST_LEFT, STEEPEST_RULE), find_margins(marks)
    mesh, _ = level(lines.joined(_sides(border[edge])), steps.size, SECOND)

    # That mesh moves the ends of the lines only along their margins.
    steps, border = steps.then(mesh), mesh.forward(border)
    margins = margins.joined(_upright_rules(marks)).joined(_sides(border[edge][..., ::-1]))
    mesh = _transposed(level(margins, steps.size[::-1], UPRIGHT)[0])

    steps, border = steps.then(mesh), mesh.forward(border)
    width, height = np.ceil(np.ptp(border, axis=0)).astype(int).tolist()
    mesh = Mesh((width, height), steps.to_input(border.min(axis=0) + _grid((width, height))))
    return mesh if _is_sound(mesh) else None


def _upright_rules(marks: Marks) -> Segments:
    """With x and y swapped. Only a rule agrees fully with itself; stems of letters do not."""
    ink: Array = np.asarray(
        cv2.resize(marks.ink, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    )
    rules = measure_lines(
        Marks(ink.T.copy(), marks.kinds[::2, ::2].T), STEEPEST_LEAN, STEEPEST_LEAN
    )
    return Segments(2 * rules.ends, rules.weights / 4).where(rules.weights >= 1)


def _is_bent(lines: Segments, left: FloatArray, edge: FloatArray) -> bool:
    """Whether the slopes that the fit took away are large, and clearly more than their scatter."""
    bends, trusted = lines.slopes - left, lines.weights * trust_in(left, FIRST[-1][1])
    least = max(LEAST_BEND, LEAST_CLARITY * _quantile(abs(left), lines.weights, 0.5))
    slants = abs(_sides(edge).joined(_sides(edge[..., ::-1])).slopes)
    if slants.size and np.quantile(slants, 0.75) > BENT_OUTLINE:
        least /= 2
    else:  # A stamp or a second receipt has a slope of its own, on flat paper too.
        blocks = _blocks_of(lines.ends.mean(axis=1))
        bends -= np.bincount(blocks, bends * trusted)[blocks] / np.bincount(blocks, trusted)[blocks]
    return _quantile(abs(bends), trusted, 1 - BENT_PART) > least


def _blocks_of(points: FloatArray) -> Array:
    """A number for each point, which it shares with all that lie close to it."""
    x, y = ((points - points.min(axis=0)) // BLOCK_GAP).astype(int).T
    taken = np.zeros((y.max() + 1, x.max() + 1), np.uint8)
    taken[y, x] = 1
    return np.asarray(cv2.connectedComponents(taken)[1][y, x])


def _is_sound(mesh: Mesh) -> bool:
    down, across = np.gradient(mesh.nodes, axis=(0, 1))
    areas = np.linalg.det(np.stack([across, down], axis=-1)) * (NODES - 1) ** 2 / np.prod(mesh.size)
    return bool(STRETCH[0] < areas.min() and areas.max() < STRETCH[1])


def _sides(ends: FloatArray) -> Segments:
    """Those segments of the paper's edge that run across."""
    across, down = abs(ends[:, 1] - ends[:, 0]).T
    return Segments(ends, np.full(len(ends), EDGE_WEIGHT)).where(down < across / 2)


def points_along(polygon: FloatArray) -> FloatArray:
    """Points at even steps around a polygon."""
    closed = np.vstack([polygon, polygon[:1]])
    way = np.append(0, np.hypot(*np.diff(closed, axis=0).T).cumsum())
    steps = np.linspace(0, way[-1], BORDER_POINTS, endpoint=False)
    return np.column_stack([np.interp(steps, way, each) for each in closed.T])


def _transposed(mesh: Mesh) -> Mesh:
    return Mesh(mesh.size[::-1], mesh.nodes.transpose(1, 0, 2)[..., ::-1])


def _grid(size: Size) -> FloatArray:
    return np.dstack(np.meshgrid(*(np.linspace(0, side, NODES) for side in size)))


def _warped(marks: Marks, steps: Transform) -> Marks:
    return Marks(warp(marks.ink, steps, "linear"), warp(marks.kinds, steps, "nearest"))


def _quantile(values: Array, weights: Array, share: float) -> float:
    order = values.argsort()
    total = weights[order].cumsum()
    return float(values[order][np.searchsorted(total, share * total[-1])])
