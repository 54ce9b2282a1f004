"""A small copy of a page as its transform leaves it, for the stages that measure it."""

import math
from typing import NamedTuple

import numpy as np

from otsu_cli.core.arrays import ByteArray
from otsu_cli.core.transform import Projection, Transform, corners_of
from otsu_cli.imaging.resize import shrink
from otsu_cli.imaging.warp import border_greys, border_of, padding_of, warp
from otsu_cli.stages.base import StagedPage


class View(NamedTuple):
    """A page in 8 bits. What lies outside its outline is painted over with its paper."""

    pixels: ByteArray
    transform: Transform
    """From the input to these pixels."""


def view_of(page: StagedPage, pixels: float = math.inf, *, colour: bool = False) -> View:
    """About so many pixels, but no more than the input has there. `colour` gives RGB, if any."""
    transform, size = page.transform, np.array(page.transform.size)
    x, y = transform.to_input(corners_of(transform.size)).T
    area = max(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2, 1)
    factor = max(1, round(math.sqrt(area / pixels)))
    rgb = page.colour if colour else None
    if (key := (factor, rgb is not None)) not in page.reductions:
        page.reductions[key] = shrink(page.greys.to_uint8() if rgb is None else rgb, factor)
    small = page.reductions[key]
    small_size = small.shape[1], len(small)
    if page.outline is None and _is_only_enlarged(transform):
        reducing = Projection(small_size, np.diag([factor, factor, 1.0]))
        return View(small, Transform(transform.input_size, (reducing,)))

    width, height = np.rint(size * math.sqrt(area / size.prod()) / factor).clip(1).astype(int)
    transform = transform.resized((int(width), int(height)))
    from_small = Transform(small_size).then(Projection(small_size, np.diag([1, 1, float(factor)])))
    for step in transform.steps:
        from_small = from_small.then(step)
    seen, border = warp(small, from_small, "linear"), border_of(transform, page.outline) / factor
    if (padding := padding_of(from_small, border)) is not None:
        seen[padding] = border_greys(small, from_small, border)[padding]
    return View(seen, transform)


def _is_only_enlarged(transform: Transform) -> bool:
    corners = transform.to_input(corners_of(transform.size))
    is_flat = all(isinstance(step, Projection) for step in transform.steps)
    return is_flat and np.allclose(corners, corners_of(transform.input_size))
