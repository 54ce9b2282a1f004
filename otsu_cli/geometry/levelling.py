"""The smooth bending of a page, up and down only, that makes given segments level.

Each place moves by a cubic spline of its position. That both ends of a segment arrive at one
height is linear in the spline's weights, so the fit is least squares, reweighted against outliers.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.core.transform import Mesh, Size
from otsu_cli.geometry.algebra import product, solve

KNOTS = 17, 13
"""Across and down. A line changes its slope faster than lines differ from each other."""
NODES = 65
"""Of the mesh, each way."""


class Segments(NamedTuple):
    ends: FloatArray
    """Segments by 2 by (x, y)."""
    weights: FloatArray

    @property
    def slopes(self) -> FloatArray:
        across, down = (self.ends[:, 1] - self.ends[:, 0]).T
        return np.asarray(down / across)

    def where(self, chosen: Array) -> "Segments":
        return Segments(self.ends[chosen], self.weights[chosen])

    def joined(self, other: "Segments") -> "Segments":
        return Segments(*map(np.concatenate, zip(self, other, strict=True)))


NO_SEGMENTS = Segments(np.empty((0, 2, 2)), np.empty(0))


def trust_in(slopes: FloatArray, tolerance: float) -> FloatArray:
    """Geman and McClure's weights: a quarter at the tolerance, and next to nothing beyond it."""
    return np.asarray(1 / (1 + (slopes / tolerance) ** 2) ** 2)


def level(
    segments: Segments, size: Size, schedule: Iterable[tuple[float, float]]
) -> tuple[Mesh, FloatArray]:
    """The mesh, and the slope that each segment still has.

    Each round of the schedule is a stiffness, and the tolerance for the next round. A stiff start
    keeps a slanted stamp from pulling the page its way.
    """
    width, height = size
    across, down = (_splines(segments.ends[..., axis] / size[axis], KNOTS[axis]) for axis in (0, 1))
    run = np.diff(segments.ends[..., 0]).astype(np.float32) / width
    start, end = (down[:, n, :, None] * (across[:, n] / run)[:, None] for n in (0, 1))
    design, slopes = (end - start).reshape(-1, KNOTS[0] * KNOTS[1]), segments.slopes
    bending, anchor = _penalties(height / width)
    trust: FloatArray = np.ones(len(slopes))
    for stiffness, tolerance in schedule:
        roots = np.sqrt(segments.weights * trust).astype(np.float32)
        rows = design * roots[:, None]
        normal = product(rows.T, rows) + stiffness * bending + anchor
        spline = solve(normal, np.einsum("ij,i", rows, -slopes * roots))
        left = slopes + np.einsum("ij,j", design, spline)
        trust = trust_in(left, tolerance)

    even = np.linspace(0, 1, NODES)
    wide = np.linspace(-0.5, 1.5, 2 * NODES - 1)
    moves = _splines(wide, KNOTS[1]) @ spline.reshape(KNOTS[::-1]) @ _splines(even, KNOTS[0]).T
    arrivals = wide * height + moves.T * width
    y = np.transpose([np.interp(even * height, column, wide * height) for column in arrivals])
    return Mesh(size, np.dstack(np.broadcast_arrays(even * width, y))), left


def _splines(shares: Array, count: int) -> FloatArray:
    """The value of each of so many cubic B-splines, which together span 0 to 1."""
    distance = abs(shares.clip(0, 1)[..., None] * (count - 3) + 1 - np.arange(count)).astype("f4")
    far, near = (2 - distance).clip(0), (1 - distance).clip(0)
    return np.asarray((far * far * far - 4 * near * near * near) / 6)


@cache
def _differences(count: int, order: int) -> FloatArray:
    steps = np.diff(np.eye(count), order, axis=0) * (count - 3) ** order
    return np.asarray(steps.T @ steps / len(steps))


def _penalties(aspect: float) -> tuple[FloatArray, FloatArray]:
    """Quadratic forms of the spline: its roughness, and how far its rows move on average."""

    def roughness(across: int, down: int) -> FloatArray:
        form = np.kron(_differences(KNOTS[1], down), _differences(KNOTS[0], across))
        return np.asarray(form / aspect ** (2 * down))

    # A cylinder's lines share one curve, which grows evenly from the top to the bottom.
    bending = roughness(2, 0) + 6 * roughness(1, 1) + 10 * roughness(0, 2) + 0.3 * roughness(1, 2)
    mean = np.kron(np.eye(KNOTS[1]), np.full((KNOTS[0], KNOTS[0]), KNOTS[0] ** -2.0))
    return bending + 10 * roughness(0, 1) + 3 * roughness(1, 0), 1e4 * mean
