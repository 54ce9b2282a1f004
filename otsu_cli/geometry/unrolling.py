"""The true widths along a page that curls away from the camera, as a book's does at its spine.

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


def _stretch(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """From the rays to the columns' ends: each gap in space, over its share of the chord."""
    # Each column lies in the plane of its two rays, and all of those planes hold its direction.
    planes = np.cross(top, bottom)
    upright = np.linalg.svd(planes, full_matrices=False)[2][-1]
    distances = (np.cross(bottom, upright) * planes).sum(axis=1) / (planes * planes).sum(axis=1)
    curve = np.cross(top * distances[:, None], upright)
    steps = cv2.GaussianBlur(np.diff(curve, axis=0), (1, 0), 1, sigmaY=SMOOTHING)
    return np.asarray(np.linalg.norm(steps, axis=1) / np.linalg.norm(steps.mean(axis=0)))
