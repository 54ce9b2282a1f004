"""`--crop` and `--corners`: the sheet is cut out of the picture, and its perspective undone."""

from dataclasses import replace
from typing import Any

import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.core.errors import InputError
from otsu_cli.core.options import SWITCH, Kind, number, option
from otsu_cli.core.transform import Projection, Size, Transform, corners_of
from otsu_cli.stages.base import Phase, Stage, StagedPage

COORDINATE = number(-1e6, 1e6)
SHORTEST_SIDE = 2
SQUARE = 0.001
"""Sides that are nearer to the picture's axes, as a share of its size, are cut between pixels."""


class Points(tuple[float, ...]):
    """The x and y of each corner."""

    __slots__ = ()

    @classmethod
    def parse(cls, value: Any) -> "Points":
        """From text, eight numbers or four pairs; ValueError unless they go round clockwise."""
        parts = value.split(",") if isinstance(value, str) else np.ravel(value).tolist()
        points = cls(map(COORDINATE.parse, parts))
        sides = np.diff(np.reshape(points, (4, 2))[[0, 1, 2, 3, 0]], axis=0) @ (1, 1j)
        if (
            abs(sides).min() < SHORTEST_SIDE
            or np.sin(np.angle(sides / np.roll(sides, 1))).min() < 0.1
        ):
            raise ValueError(value)
        return points

    def __str__(self) -> str:
        return ",".join(f"{value:.10g}" for value in self)


CORNERS = Kind("X1,Y1,...", "the x,y of four corners, clockwise from the top left", Points.parse)


class CropToCorners(Stage):
    """Comes before `Split`, so that the corners can be those of an open book."""

    phase = Phase.PLACE
    moves_pixels = True

    corners: Points | None = option(None, CORNERS, "Crop to these four, clockwise from top left.")

    def apply(self, page: StagedPage) -> list[StagedPage]:
        from otsu_cli.geometry.quadrilaterals import filled
        from otsu_cli.geometry.scene import PIXELS
        from otsu_cli.geometry.word_ink import WordInk
        from otsu_cli.stages.view import view_of

        corners, size = np.reshape(self.corners or (), (4, 2)), page.transform.size
        grey, to_view = view_of(page, PIXELS)
        region = filled(to_view.from_input(corners), to_view.size)
        if not region.any() or abs(corners / size - 0.5).max() > 1.5:
            raise InputError(f"--corners lie outside the page of {size[0]} x {size[1]} pixels")
        # One mark across the edge is as likely to be the grain of a desk.
        cuts_writing = WordInk.find(grey, region).cut_by(region) > 1
        return [_rectified(page, corners, None, cuts_writing)]


class Crop(Stage):
    """A page stays as it is if nothing is around it, and in doubt."""

    phase = Phase.PLACE
    networks = ("sheet.onnx",)
    moves_pixels = needs_colour = True

    crop: bool = option(False, SWITCH, "Cut out the sheet, and undo the perspective.")

    def apply(self, page: StagedPage) -> list[StagedPage]:
        from otsu_cli.geometry.quadrilaterals import filled
        from otsu_cli.geometry.scene import PIXELS, Scene
        from otsu_cli.geometry.sheet import find_sheet
        from otsu_cli.geometry.surround import shows_a_desk
        from otsu_cli.stages.view import view_of

        if page.corners and not page.part:  # They were given.
            return [page]
        if page.scene:
            scene, to_view = page.scene
        else:
            pixels, to_view = view_of(page, PIXELS, colour=True)
            scene = Scene.of(pixels)
        page, part = replace(page, scene=None), None
        if page.part:
            half = page.corners if page.outline is None else page.outline
            part = filled(to_view.from_input(np.array(half)), to_view.size)
        if not (sheet := scene and find_sheet(scene, part, page.focal_length)):
            return [_in_doubt(page) if scene and shows_a_desk(scene, part) else page]
        corners = squared(to_view.to_input(sheet.corners), page.transform.input_size)
        page = _rectified(page, corners, to_view.to_input(sheet.outline), sheet.cuts_writing)
        page = _in_doubt(page) if sheet.is_in_doubt else page
        sides = np.divide(page.transform.size, page.dpi or 1)
        return [
            replace(
                page, layout=page.layout._replace(shape=round(max(sides) / min(sides), 3).item())
            )
        ]


def _in_doubt(page: StagedPage) -> StagedPage:
    return replace(page, warnings=(*page.warnings, "odd-page"))


def _rectified(
    page: StagedPage, corners: FloatArray, outline: FloatArray | None, cuts_writing: bool
) -> StagedPage:
    """The rectangle that shows as these corners, in its true shape."""
    from otsu_cli.geometry.camera import Camera

    size = Camera.of(page.transform.input_size, page.focal_length).true_size(corners)
    if page.dpi and page.dpi[0] != page.dpi[1]:  # A fax's pixels may be turned with it.
        sides = np.diff(corners[:3], axis=0)
        dots = np.hypot(*sides.T) / np.hypot(*(sides / page.dpi).T)
        page = replace(page, dpi=tuple(dots.round(4).tolist()))
    return cut_out(page, corners, size, outline, cuts_writing)


def squared(corners: FloatArray, picture: Size) -> FloatArray:
    """A box of whole pixels if the corners nearly are one, so that nothing is resampled."""
    low, high = np.sort(corners, axis=0).reshape(2, 2, 2).mean(axis=1).round().clip(0, picture)
    box = low + corners_of((1, 1)) * (high - low)
    return box if abs(box - corners).max() <= 1 + SQUARE * max(picture) else corners


def cut_out(
    page: StagedPage,
    corners: FloatArray,
    size: Size,
    outline: FloatArray | None,
    cuts_writing: bool,
) -> StagedPage:
    """The part of the input between these corners, as a page of this size."""
    if page.transform.steps and page.transform is not page.cut:
        raise RuntimeError("a cut would drop an earlier stage's transform; list that stage later")
    transform = Transform(page.transform.input_size).then(Projection.from_corners(size, corners))
    warnings = ("edge-cut",) if cuts_writing else page.warnings
    page = replace(page, transform=transform, cut=transform, outline=outline, warnings=warnings)
    return replace(page, corners=corners.round(1).tolist())
