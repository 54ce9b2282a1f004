"""Where each place of a result lies in its input.

Points are (x, y) along an array's last axis, in pixels from the top left corner of the top left
pixel. So a pixel's centre is at a half, and a page's far corner is at its (width, height).
"""

import math
from typing import NamedTuple

import numpy as np

from otsu_cli.core.arrays import Array, FloatArray

Size = tuple[int, int]
"""Width and height."""

INVERSION_ROUNDS = 12


def corners_of(size: Size) -> FloatArray:
    """A page's corners, clockwise from the top left."""
    width, height = size
    return np.array([(0, 0), (width, 0), (width, height), (0, height)], float)


class Projection(NamedTuple):
    """A step that keeps straight lines straight: a cut, a turn, a scaling or a perspective."""

    size: Size
    """Of the page after the step."""
    matrix: FloatArray
    """Takes (x, y, 1) after the step to the same place before it."""

    @classmethod
    def from_corners(cls, size: Size, corners: Array) -> "Projection":
        """The step that makes these four points the corners of a page of this size."""
        rows = [
            row
            for (x, y), (u, v) in zip(corners_of((1, 1)), corners, strict=True)
            for row in ([x, y, 1, 0, 0, 0, -u * x, -u * y], [0, 0, 0, x, y, 1, -v * x, -v * y])
        ]
        matrix = np.append(np.linalg.solve(rows, np.ravel(corners)), 1).reshape(3, 3)
        return cls(size, matrix / (*size, 1))

    def backward(self, points: Array) -> FloatArray:
        """Where points of the new page were before the step."""
        return _projected(self.matrix, points)

    def forward(self, points: Array) -> FloatArray:
        """Where the step takes points of the old page."""
        return _projected(np.linalg.inv(self.matrix), points)


class Mesh(NamedTuple):
    """A step that bends the page smoothly, and moves no place far."""

    size: Size
    nodes: FloatArray
    """Rows by columns by (x, y): where the nodes of an even grid over the new page were before."""

    def backward(self, points: Array) -> FloatArray:
        """Where points of the new page were before the step."""
        cells = np.array(self.nodes.shape[1::-1]) - 1
        place = np.asarray(points) * cells / self.size
        cell = np.floor(place).astype(int).clip(0, cells - 1)
        (x, y), (right, down) = np.moveaxis(cell, -1, 0), np.split(place - cell, 2, axis=-1)
        upper, lower = (
            self.nodes[row, x] * (1 - right) + self.nodes[row, x + 1] * right for row in (y, y + 1)
        )
        return np.asarray(upper * (1 - down) + lower * down)

    def forward(self, points: Array) -> FloatArray:
        """Where the step takes points of the old page, by fixed-point iteration."""
        plane = Projection.from_corners(self.size, self.backward(corners_of(self.size)))
        found = wanted = plane.forward(points)
        for _ in range(INVERSION_ROUNDS):
            found = found + 0.8 * (wanted - plane.forward(self.backward(found)))
        return found


class Transform(NamedTuple):
    """The steps from an input page, as a viewer shows it, to a result."""

    input_size: Size
    steps: tuple[Projection | Mesh, ...] = ()

    @property
    def size(self) -> Size:
        """The result's."""
        return self.steps[-1].size if self.steps else self.input_size

    def then(self, step: Projection | Mesh) -> "Transform":
        """With one more step. Projections in a row become one."""
        steps = list(self.steps)
        if steps and isinstance(last := steps[-1], Projection) and isinstance(step, Projection):
            step = Projection(step.size, last.matrix @ step.matrix)
            steps.pop()
        return Transform(self.input_size, (*steps, step))

    def resized(self, size: Size) -> "Transform":
        """The same part of the input, in this many pixels."""
        return self.then(Projection(size, np.diag([*np.divide(self.size, size), 1])))

    def to_input(self, points: Array) -> FloatArray:
        """Where points of the result lie in the input."""
        for step in reversed(self.steps):
            points = step.backward(points)
        return np.asarray(points, float)

    def from_input(self, points: Array) -> FloatArray:
        """Where points of the input lie in the result, or beside it."""
        for step in self.steps:
            points = step.forward(points)
        return np.asarray(points, float)


def turn(size: Size, degrees: float, aspect: float = 1) -> Projection:
    """A clockwise turn of a page whose pixels are `aspect` times as wide as they are high."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    matrix = np.array([[cos, sin / aspect, 0], [-sin * aspect, cos, 0], [0, 0, 1]])
    width, height = (math.ceil(side) + 2 for side in np.abs(matrix[:2, :2]) @ size)
    matrix[:2, 2] = (size - matrix[:2, :2] @ (width, height)) / 2
    return Projection((width, height), matrix)


def _projected(matrix: Array, points: Array) -> FloatArray:
    moved = np.asarray(points) @ matrix[:, :2].T + matrix[:, 2]
    return np.asarray(moved[..., :2] / moved[..., 2:])
