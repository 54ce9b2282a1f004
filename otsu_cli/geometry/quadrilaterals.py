"""Four corners, clockwise from the top left, and the lines between them."""

from itertools import combinations

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, ByteArray, FloatArray
from otsu_cli.core.transform import Size

MOST_SIDES = 8
"""A shape is simplified to so many sides, of which four are chosen."""
LEAST_LIKENESS = 0.86
"""The overlap of a shape and its quadrilateral, over their union."""
LEAST_TURN = 0.35
"""The sine of the flattest or sharpest corner that a sheet is seen to have."""


def line_through(start: Array, end: Array) -> FloatArray:
    """(a, b, c), such that ax + by + c is how far a point is to the right, as one goes along."""
    line = np.cross([*start, 1], [*end, 1])
    return np.asarray(line / np.hypot(*line[:2]))


def sides_of(corners: Array) -> FloatArray:
    """The lines from each corner to the next, whose right is the inside."""
    return np.array(list(map(line_through, corners, np.roll(corners, -1, axis=0))))


def corners_between(sides: Array) -> FloatArray:
    """Where each line meets the one before it."""
    meetings = np.cross(sides[[3, 0, 1, 2]], sides)
    return np.asarray(meetings[:, :2] / meetings[:, 2:])


def is_clockwise(sides: Array) -> bool:
    """Whether each line turns right from the one before, as around a convex shape."""
    before = sides[[3, 0, 1, 2]]
    return bool((before[:, 0] * sides[:, 1] - before[:, 1] * sides[:, 0]).min() > LEAST_TURN)


def clipped(polygon: Array, line: Array) -> FloatArray:
    """The part of a convex polygon to the right of a line through it. Its first side is the cut."""
    distances = polygon @ line[:2] + line[2]
    start = int(np.argmax((distances <= 0) & (np.roll(distances, 1) > 0)))
    polygon, distances = np.roll(polygon, -start, axis=0), np.roll(distances, -start)
    kept = int(np.argmax(distances > 0))
    cuts = [
        (polygon[at - 1] * distances[at] - polygon[at] * distances[at - 1])
        / (distances[at] - distances[at - 1])
        for at in (0, kept)
    ]
    return np.vstack([*cuts, polygon[kept:]])


def filled(polygon: Array, size: Size) -> ByteArray:
    """A mask that is 1 inside a polygon."""
    sixteenths = np.round((np.asarray(polygon) - 0.5) * 16).astype(np.int32)
    return np.asarray(cv2.fillPoly(np.zeros(size[::-1], np.uint8), [sixteenths], (1,), shift=4))


def best_quadrilateral(contour: Array, size: Size) -> FloatArray | None:
    """The one most like a shape, if any is like it. Its corners may be out of the picture."""
    hull, tolerance = cv2.convexHull(contour).astype(np.float32) + 0.5, max(size) / 300
    while len(polygon := cv2.approxPolyDP(hull, tolerance, closed=True)[:, 0]) > MOST_SIDES:
        tolerance *= 1.3
    sides, stride = sides_of(polygon), max(size) // 128 + 1
    shape = filled(contour[:, 0] / stride, (size[0] // stride, size[1] // stride)) > 0
    down, across = (np.indices(shape.shape) + 0.5) * stride
    inner_sides = np.array([a * across + b * down + c > 0 for a, b, c in sides])

    def likeness(chosen: list[int]) -> float:
        shown = inner_sides[chosen].all(axis=0)
        whole = cv2.contourArea(corners_between(sides[chosen]).astype(np.float32)) / stride**2
        hidden = (whole - shown.sum()) ** 2 / whole
        return float((shown & shape).sum() / ((shown | shape).sum() + 0.3 * hidden + 1))

    choices = map(list, combinations(range(len(sides)), 4))
    best = max((each for each in choices if is_clockwise(sides[each])), key=likeness, default=None)
    if best is None or likeness(best) < LEAST_LIKENESS:
        return None
    return from_top_left(corners_between(sides[best]))


def from_top_left(corners: Array) -> FloatArray:
    """Clockwise corners, starting so that the sheet is turned least."""
    along = np.roll(corners, -1, axis=0) - corners
    along /= np.hypot(*along.T)[:, None]
    rightwards = along[:, 0] - np.roll(along[:, 0], 2)
    return np.roll(corners, -int(rightwards.argmax()), axis=0)
