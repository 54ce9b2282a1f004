"""The true widths and heights on a page that curls or leans away from the camera.

The columns of such a page are straight, parallel and equally long. So each one's length in the
photo tells how far away it is, and from that follows the curve that the page makes in space.
"""

import math

import cv2
import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.core.transform import Mesh, Transform
from otsu_cli.geometry.camera import Camera

ROWS = 0.12, 0.5, 0.88
"""Shares of the height. A column's upper and lower part are measured apart, and must agree."""
SMOOTHING = 1.5
"""In columns of the mesh."""
STRETCH = 0.85, 1.7
"""The least and the most that a width is multiplied by."""
LEAST_LEAN, MOST_LEAN = 0.02, 0.25
"""How far the page's middle moves, in half heights. A page without a lean measures up to 0.01."""


def unrolled(mesh: Mesh, photo: Transform, camera: Camera) -> Mesh:
    """The mesh with its columns spaced as on the paper. `photo` leads to the page that it bends."""
    (width, height), (rows, columns, _) = mesh.size, mesh.nodes.shape
    across = np.linspace(0, width, columns)
    ends = photo.to_input(mesh.backward(np.dstack(np.meshgrid(across, np.multiply(ROWS, height)))))
    rays = camera.rays(ends)
    stretch = np.median([*map(_stretch, rays, rays[1:]), np.ones(columns - 1)], axis=0)
    way = np.append(0, stretch.clip(*STRETCH).cumsum()) * across[1]
    across = np.interp(np.linspace(0, way[-1], columns), way, across)
    nodes = mesh.backward(np.dstack(np.meshgrid(across, np.linspace(0, height, rows))))
    return Mesh((math.ceil(way[-1]), height), nodes)


def without_lean(mesh: Mesh, photo: Transform, camera: Camera) -> Mesh:
    """The mesh with its rows spaced as on the paper: its columns meet where the page leans to."""
    (width, height), (rows, columns, _) = mesh.size, mesh.nodes.shape
    places = np.meshgrid(np.linspace(0.15, 0.85, 15) * width, np.multiply(ROWS, height))
    rays = camera.rays(photo.to_input(mesh.backward(np.dstack(places))))
    upright = _direction_in(np.cross(rays[0], rays[2]))
    upper, lower = np.diff(rays @ upright / np.linalg.norm(np.cross(rays, upright), axis=2), axis=0)
    lean = np.median((upper - lower) / (upper + lower)) / (ROWS[2] - ROWS[0])
    if not abs(lean) > LEAST_LEAN:
        return mesh
    lean, even = np.clip(lean, -MOST_LEAN, MOST_LEAN), np.linspace(-1, 1, rows)
    down = ((even - lean) / (1 - lean * even) + 1) * height / 2
    grid = np.dstack(np.meshgrid(np.linspace(0, width, columns), down))
    return Mesh(mesh.size, mesh.backward(grid))


def _direction_in(planes: FloatArray) -> FloatArray:
    """Each column lies in the plane of its two rays, and all of those planes hold its direction."""
    return np.asarray(np.linalg.svd(planes, full_matrices=False)[2][-1])


def _stretch(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """From the rays to the columns' ends: each gap in space, over its share of the chord."""
    upright = _direction_in(planes := np.cross(top, bottom))
    distances = (np.cross(bottom, upright) * planes).sum(axis=1) / (planes * planes).sum(axis=1)
    curve = np.cross(top * distances[:, None], upright)
    steps = cv2.GaussianBlur(np.diff(curve, axis=0), (1, 0), 1, sigmaY=SMOOTHING)
    return np.asarray(np.linalg.norm(steps, axis=1) / np.linalg.norm(steps.mean(axis=0)))
