"""`--split`: an open book is cut at its gutter, and each half goes on as a page of its own."""

from dataclasses import replace
from typing import Any

import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.core.errors import UsageError
from otsu_cli.core.options import SWITCH, option
from otsu_cli.core.transform import corners_of
from otsu_cli.methods.base import Method
from otsu_cli.stages.base import Phase, Stage, StagedPage
from otsu_cli.stages.crop import cut_out, squared
from otsu_cli.stages.rotate import RotateOptions, turns_for


class Split(RotateOptions, Stage):
    """Leaves the turning to `Rotate`, and has its option to know which page will be on the left."""

    phase = Phase.PLACE
    networks = "sheet.onnx", "orientation.onnx"
    moves_pixels = needs_colour = True

    split: bool = option(False, SWITCH, "Cut an open book into its two pages.")
    right_to_left: bool = option(False, SWITCH, "With --split, put the right page first.")

    def __init__(self, method: Method, **given: Any) -> None:
        super().__init__(method, **given)
        if self.right_to_left and not self.split:
            raise UsageError("--right-to-left needs --split")

    @property
    def is_used(self) -> bool:
        return self.split

    def apply(self, page: StagedPage) -> list[StagedPage]:
        from otsu_cli.geometry.gutter import find_gutter
        from otsu_cli.geometry.quadrilaterals import clipped
        from otsu_cli.geometry.scene import PIXELS, Scene
        from otsu_cli.stages.view import view_of

        pixels, to_view = view_of(page, PIXELS, colour=True)
        page = replace(page, scene=(scene := Scene.of(pixels), to_view))
        if not (gutter := scene and find_gutter(scene)):
            return [page]
        is_lying, found = bool(abs(gutter.line[1]) > abs(gutter.line[0])), turns_for(page)
        turns = found or 0
        if turns % 2 != is_lying:
            if not gutter.is_dark:  # It runs along the lines: a fold, or a gap in the text.
                return [page]
            turns, found = 0, None
        in_doubt = self.rotate == "auto" and found is None
        page = replace(page, layout=page.layout._replace(turn_in_doubt=in_doubt))
        if self.rotate != "auto" and (self.rotate or not is_lying):
            turns = (self.rotate or 0) // 90
        whole = to_view.from_input(page.transform.to_input(corners_of(page.transform.size)))
        first = gutter.line if (turns in (1, 2)) == self.right_to_left else -gutter.line
        halves = []
        for part, line in enumerate([first, -first], 1):
            half = _half(page, to_view.to_input(clipped(whole, line)), gutter.cuts_writing)
            halves.append(replace(half, part=part, book_turns=turns))
        return halves


def _half(page: StagedPage, outline: FloatArray, cuts_writing: bool) -> StagedPage:
    """The box around an outline that stands on its first side, which is the gutter."""
    polygon = page.transform.from_input(outline)
    angle = np.angle((polygon[1] - polygon[0]) @ (1, 1j))
    slant = (angle + np.pi / 4) % (np.pi / 2) - np.pi / 4
    axes = np.array([[np.cos(slant), np.sin(slant)], [-np.sin(slant), np.cos(slant)]])
    upright = polygon @ axes.T
    box = (upright.min(axis=0) + corners_of((1, 1)) * np.ptp(upright, axis=0)) @ axes
    corners = squared(box, page.transform.size)
    width, height = np.hypot(*np.diff(corners[:3], axis=0).T).round().astype(int).tolist()
    in_input = page.transform.to_input(corners)
    # A later stage may widen the frame, which must not bring the facing page back.
    kept = outline if corners is box else in_input
    return cut_out(page, in_input, (width, height), kept, cuts_writing)
