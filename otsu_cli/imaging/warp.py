"""Applies a `Transform` to pixels, in the most exact way that its kind allows."""

from typing import Literal

import cv2
import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array, BoolArray, FloatArray
from otsu_cli.core.transform import Projection, Size, Transform, corners_of
from otsu_cli.imaging.rows import image_strips, stacked
from otsu_cli.imaging.strips import STRIP_PIXELS, map_strips, rows_for

Interpolation = Literal["cubic", "linear", "nearest"]

TILE = 512
"""The side of a tile. Its coordinates stay in cache, and far below OpenCV's limit of 32,767."""
NODE_GAP = 16
"""Coordinates are computed for one pixel in so many each way, and interpolated between."""
BORDER_SAMPLES = 96


def warp(
    page: Array, transform: Transform, how: Interpolation = "cubic", scale: float = 1
) -> Array:
    """Move greys of 8 or 16 bits, or RGB. Beyond the input, its edge is repeated.

    `scale` says if the transform reduces the page, so that no thin line falls between two pixels.
    """
    if affine := _as_affine(page, transform):
        turned, matrix = affine
        (width, height), (left, top) = transform.size, matrix[:2, 2].round().astype(int)
        part = turned[max(top, 0) : top + height, max(left, 0) : left + width]
        is_cut = np.allclose(matrix, [[1, 0, left], [0, 1, top], [0, 0, 1]], rtol=0, atol=1e-9)
        if is_cut and part.shape[:2] == (height, width):
            return part.copy()
        stretch = np.diag([turned.shape[1] / width, len(turned) / height, 1])
        if how == "cubic" and np.allclose(matrix, stretch):
            image = Image.fromarray(np.ascontiguousarray(turned))
            image = image.resize(transform.size, Image.Resampling.BICUBIC)
            return stacked(height, map(np.asarray, image_strips(image)))
    if scale < 1:
        page, transform = _antialiased(page, transform, 1 / scale)
    return _remapped(page, transform, getattr(cv2, f"INTER_{how.upper()}"))


def _antialiased(page: Array, transform: Transform, reduction: float) -> tuple[Array, Transform]:
    """The page without the detail that so few pixels cannot hold, and the way from that."""
    if reduction >= 4:  # Averaging blocks is quicker than a wide blur.
        width, height = (max(1, round(side * 2 / reduction)) for side in transform.input_size)
        back = Transform((width, height)).resized(transform.input_size)
        page = cv2.resize(page, (width, height), interpolation=cv2.INTER_AREA)
        transform, reduction = back._replace(steps=back.steps + transform.steps), 2
    return cv2.GaussianBlur(page, (0, 0), 0.4 * (reduction**2 - 1) ** 0.5), transform


def warp_mask(mask: BoolArray, transform: Transform) -> BoolArray:
    """Move a mask. A mere turn keeps each pixel exactly once, so that no dot is lost."""
    if affine := _as_affine(mask, transform):
        matrix = affine[1]
        if np.isclose(np.linalg.det(matrix), 1) and np.isclose(matrix[0, 0], matrix[1, 1]):
            return _sheared(*affine, transform.size)
    return warp(mask * np.uint8(255), transform) > 127


def border_of(transform: Transform, outline: FloatArray | None, margin: float = 0) -> FloatArray:
    """Points close together along an outline, or else the input's edge, as far as it is there."""
    corners = corners_of(transform.input_size) if outline is None else outline
    if outline is None:
        corners += np.where(corners, margin, -margin)
    steps = -(-BORDER_SAMPLES * 8 // len(corners))
    points = np.linspace(corners, np.roll(corners, -1, 0), steps, False, axis=1).reshape(-1, 2)
    return np.asarray(points.clip(-margin, np.add(transform.input_size, margin)))


def padding_of(transform: Transform, border: FloatArray) -> BoolArray | None:
    """The result's pixels that lie outside a border in the input; None if there are none."""
    points = transform.from_input(border)
    if (np.abs(points / transform.size - 0.5).max(axis=1) > 0.5 - 1e-9).all():
        return None  # The border runs along the result's own, or beyond it.
    padding = np.ones(transform.size[::-1], np.uint8)
    points = np.rint((points - 0.5) * 16).astype(np.int32)
    cv2.fillPoly(padding, [points], (0,), shift=4)
    return padding.view(bool) if padding.any() else None


def border_greys(page: Array, transform: Transform, border: FloatArray) -> Array:
    """A smooth result that goes on with the greys which the input has along a border."""
    x, y = border.astype(int).clip(0, np.subtract(transform.input_size, 1)).T
    parts = np.linspace(0, len(border) - 1, BORDER_SAMPLES * 9).astype(int).reshape(-1, 9)
    greys = np.median(page[y[parts], x[parts]], axis=1)
    # The median of five neighbours, so that a mark at the edge is not drawn out.
    greys = np.median([np.roll(greys, shift, 0) for shift in range(-2, 3)], axis=0)
    places = transform.from_input(border[parts[:, 4]])
    across, down = ((np.arange(0.5, 64)[:, None, None] * transform.size / 64 - places) ** 2).T
    weights = np.square(np.square(1 / (down.T[:, None] + across.T + 1)))
    small = (weights / weights.sum(axis=-1, keepdims=True)) @ greys
    return np.asarray(cv2.resize(small.round().astype(page.dtype), transform.size))


def _grid(columns: Array, rows: Array) -> FloatArray:
    return np.stack(np.meshgrid(columns, rows), axis=-1)


def _as_affine(page: Array, transform: Transform) -> tuple[Array, FloatArray] | None:
    """The page after the quarter turns of an affine transform, and the matrix that is left."""
    step, *others = transform.steps or [Projection(transform.size, np.eye(3))]
    if others or not isinstance(step, Projection) or np.abs(step.matrix[2, :2]).max() > 1e-14:
        return None
    choices = [(page, step.matrix / step.matrix[2, 2])]
    for _ in range(3):
        page, matrix = choices[-1]
        choices.append((np.rot90(page), [[0, 1, 0], [-1, 0, page.shape[1]], [0, 0, 1]] @ matrix))
    return max(choices, key=lambda choice: float(np.trace(choice[1])))


def _remapped(page: Array, transform: Transform, interpolation: int) -> Array:
    (width, height), limit = transform.size, np.array(transform.input_size)
    result = np.empty((height, width, *page.shape[2:]), page.dtype)

    def fill(rows: slice) -> None:
        for left in range(0, width, TILE):
            tile = result[rows, left : left + TILE]
            # One more node on each side, since OpenCV's resizing does not extrapolate.
            across, down = (np.arange(-0.5, n / NODE_GAP + 1.5) for n in tile.shape[1::-1])
            nodes = transform.to_input(_grid(across, down) * NODE_GAP + (left, rows.start)) - 0.5
            low = (nodes.min(axis=(0, 1)) - 3).clip(0, limit - 1).astype(int)
            high = (nodes.max(axis=(0, 1)) + 4).clip(1, limit).astype(int)
            places = cv2.resize((nodes - low).astype(np.float32), None, fx=NODE_GAP, fy=NODE_GAP)
            places = places[NODE_GAP:, NODE_GAP:][: len(tile), : tile.shape[1]]
            source = page[low[1] : high[1], low[0] : high[0]]
            tile[:] = cv2.remap(source, places, None, interpolation, None, cv2.BORDER_REPLICATE)

    map_strips(fill, height, TILE)
    return result


def _sheared(mask: BoolArray, matrix: FloatArray, size: Size) -> BoolArray:
    """A turn as three shears by whole pixels (Paeth 1986). What it adds has the commoner value."""
    framed = np.pad(mask, 1, constant_values=2 * np.count_nonzero(mask) > mask.size)
    (width, height), across, down = size, matrix[0, 1] / (1 + matrix[0, 0]), matrix[1, 0]
    centre_x, centre_y, _ = matrix @ (width / 2, height / 2, 1)
    result = np.empty((height, width), bool)

    def shift(distance: Array) -> Array:
        return np.floor(distance + 0.5).astype(np.int32)

    def fill(rows: slice) -> None:
        y, x = np.ogrid[rows, :width]
        x = x + shift(across * (y + 0.5 - height / 2))
        y = y + shift(down * (x + 0.5 - width / 2) + centre_y - height / 2)
        x += shift(across * (y + 0.5 - centre_y) + centre_x - width / 2)
        result[rows] = framed[y.clip(-1, len(mask)) + 1, x.clip(-1, mask.shape[1]) + 1]

    map_strips(fill, height, rows_for(width, STRIP_PIXELS // 4))
    return result
