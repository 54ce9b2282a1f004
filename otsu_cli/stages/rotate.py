"""`--rotate`: the page is turned by quarters, as it is told or until its writing is upright."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from otsu_cli.core.options import Configurable, Kind, option
from otsu_cli.core.transform import Projection, Size, corners_of
from otsu_cli.stages.base import Phase, Stage, StagedPage

DEGREES = {"auto": "auto", "0": 0, "90": 90, "180": 180, "270": 270}
LONGEST_PAGE = 3
"""Its length over its width. What is longer is a strip."""


def _degrees(value: Any) -> Any:
    return list(DEGREES.values())[list(DEGREES).index(str(value))]


class RotateOptions(Configurable):
    rotate: int | Literal["auto"] | None = option(
        None,
        Kind("|".join(DEGREES), f"one of {', '.join(DEGREES)}", _degrees),
        "Turn upright, or clockwise.",
    )


class Rotate(RotateOptions, Stage):
    """Each pixel keeps its value, unless another stage resamples the page."""

    phase = Phase.PLACE
    moves_pixels = True

    @property
    def networks(self) -> tuple[str, ...]:
        return ("orientation.onnx",) if self.rotate == "auto" else ()

    def apply(self, page: StagedPage) -> list[StagedPage]:
        found = _with_its_book(page) if self.rotate == "auto" else (self.rotate or 0) // 90
        page = replace(page, layout=page.layout._replace(turn_in_doubt=found is None))
        turns = found or 0
        if turns:
            page = page.moved(quarter_turn(page.transform.size, turns))
        if turns % 2 and page.dpi:
            page = replace(page, dpi=page.dpi[::-1])
        if corners := page.corners:
            page = replace(page, corners=corners[-turns:] + corners[:-turns])
        return [page.noting(rotation=90 * turns)]


def quarter_turn(size: Size, turns: int) -> Projection:
    """So many quarter turns clockwise, in whole numbers."""
    turned = size[::-1] if turns % 2 else size
    origin, right, _, below = np.roll(corners_of(size), turns, axis=0)
    matrix = np.column_stack([np.sign(right - origin), np.sign(below - origin), origin])
    return Projection(turned, np.vstack([matrix, (0, 0, 1)]))


def turns_for(page: StagedPage) -> int | None:
    """The quarter turns that put its writing upright; None in doubt."""
    from otsu_cli.geometry.orientation import PIXELS, quarter_turns
    from otsu_cli.stages.view import view_of

    short, long = sorted(page.transform.size)
    pixels = PIXELS * max(1, long / short / LONGEST_PAGE)
    return None if page.blank else quarter_turns(view_of(page, pixels).pixels)


def _with_its_book(page: StagedPage) -> int | None:
    """A half follows its book, unless it was printed sideways."""
    own = turns_for(page)
    if not page.part or page.layout.turn_in_doubt:
        return own
    return own if own is not None and (own - page.book_turns) % 2 else page.book_turns
