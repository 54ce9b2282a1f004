"""The sides of a sheet that its edges do not give: those that are hidden, and those torn askew."""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.core.transform import Projection, Transform
from otsu_cli.geometry.camera import Camera
from otsu_cli.geometry.levelling import trust_in
from otsu_cli.geometry.marks import find_marks
from otsu_cli.geometry.quadrilaterals import corners_between, is_clockwise
from otsu_cli.geometry.slopes import measure_lines
from otsu_cli.imaging.warp import warp

PIXELS = 250_000
"""Of the view of the sheet in which its lines are measured."""
STEEPEST, LEAST_WEIGHT = 0.6, 15
"""Of those lines: their slope, and the weight of all their tiles."""
LEAST_FAN, LEAST_CLARITY = 0.04, 8
"""By how much their slope must change down the sheet; also as a multiple of its scatter."""
LEAST_SPREAD = 0.1
"""The deviation of their places, as a share of the sheet. Fewer lines say little of its ends."""
ASKEW = 0.02
"""The slope against the lines from which a side is replaced."""


def all_sides(lines: list[FloatArray | None], region: Array, camera: Camera) -> FloatArray:
    """A side that is not seen is made square to the others, and just clears the region."""
    known = {number: line for number, line in enumerate(lines) if line is not None}
    sides = []
    for number in range(4):
        opposite = (number + 2) % 4
        guides = [opposite] if opposite in known else known
        normal = sum(complex(*known[each][:2]) * 1j ** (number - each) for each in guides)
        inwards = np.array([normal.real, normal.imag]) / abs(normal)
        side = known.get(number, np.append(inwards, 0.5 - (region @ inwards).min()))
        if number not in known and len(known) == 3:
            point = camera.vanishing_point(*(known[(number + n) % 4] for n in (2, 1, 3)))
            side = side if point is None else _clearing(point, region, side)
        sides.append(side)
    return np.array(sides)


def along_print(sides: FloatArray, region: Array, grey: Array, camera: Camera) -> FloatArray:
    """With each side replaced that makes the lines of print fan out, as a torn end does."""
    for first in (0, 1):  # The lines may run downwards.
        corners = np.roll(corners_between(sides), -first, axis=0)
        size = np.array(camera.true_size(corners))
        width, height = np.ceil(size * min(1, (PIXELS / size.prod()) ** 0.5)).astype(int).tolist()
        upright = Projection.from_corners((width, height), corners)
        if fan := _fan_of(warp(grey, Transform(camera.picture, (upright,)), "linear")):
            # The lines through the middles of the top and the bottom.
            top, bottom = (
                [s, -1, y - s * width / 2] for s, y in zip(fan, (0, height), strict=True)
            )
            point, mended = upright.matrix @ np.cross(top, bottom), sides.copy()
            for number, slope in zip((first, first + 2), fan, strict=True):
                if abs(slope) > ASKEW:
                    mended[number] = _clearing(point, region, sides[number])
            if is_clockwise(mended) and _slant(mended, camera) < _slant(sides, camera) / 2:
                return mended
    return sides


def _slant(sides: FloatArray, camera: Camera) -> float:
    """The cosine of the corners in space, which tells a wrong side from a curled page."""
    planes = sides @ camera.matrix
    across, down = np.cross(planes[:2], planes[2:])
    return float(abs(across @ down) / np.linalg.norm(across) / np.linalg.norm(down))


def _fan_of(sheet: Array) -> tuple[float, float] | None:
    """The slope of the lines at the top and the bottom, if they are straight but not parallel."""
    lines = measure_lines(find_marks(sheet), STEEPEST) if min(sheet.shape) > 32 else None
    if lines is None or lines.weights.sum() < LEAST_WEIGHT:
        return None
    down, weights = lines.ends[..., 1].mean(axis=1) / len(sheet), lines.weights
    for tolerance in (0.1, 0.05, 0.02, 0.02):
        fan, top = np.polyfit(down, lines.slopes, 1, w=np.sqrt(weights))
        left = lines.slopes - top - fan * down
        weights = lines.weights * trust_in(left, tolerance)
    scatter = np.average(abs(left).clip(0, 0.05), weights=lines.weights)
    is_clear = abs(fan) > max(LEAST_FAN, LEAST_CLARITY * scatter)
    is_spread = np.cov(down, aweights=weights, ddof=0) > LEAST_SPREAD**2
    return (top, top + fan) if is_clear and is_spread else None


def _clearing(point: FloatArray, region: Array, side: FloatArray) -> FloatArray:
    """The line through a vanishing point that touches the region where `side` nearly does."""
    hull = np.insert(cv2.convexHull(region.astype(np.float32))[:, 0], 2, 1, axis=1)
    lines = np.cross(point, hull)
    lines /= (np.hypot(*lines[:, :2].T) * np.sign(lines[:, :2] @ side[:2]) + 1e-12)[:, None]
    best = lines[(lines @ hull.T).min(axis=1).argmax()] + (0, 0, 0.5)
    return np.asarray(best if (hull @ best).min() > 0 else side)
