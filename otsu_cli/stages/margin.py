"""`--margin`: the page is cut to its content, and gets white all round."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import InputError
from otsu_cli.core.layout import Bounds
from otsu_cli.core.options import Configurable, Kind, option
from otsu_cli.core.transform import Projection
from otsu_cli.stages.base import Phase, Placement, Stage, StagedPage
from otsu_cli.stages.paper import MM_PER_INCH, POINTS_PER_INCH

PER_INCH = {"mm": MM_PER_INCH, "cm": MM_PER_INCH / 10, "in": 1}
WIDEST = 4000
"""In pixels. A microscope's resolution would make a margin of millions."""


class Length(NamedTuple):
    number: float
    unit: str

    @classmethod
    def parse(cls, value: object) -> "Length":
        """From a number and its unit, which 0 does not need; ValueError for all else."""
        text = str(value).strip().lower()
        if not (
            parts := re.fullmatch(r"([\d.]{1,9}) *(mm|cm|in|px)", "0px" if text == "0" else text)
        ):
            raise ValueError(value)
        return cls(float(parts[1]), parts[2])

    def inches(self, dpi: Any) -> Any:
        return self.number / PER_INCH.get(self.unit, dpi)

    def __str__(self) -> str:
        return f"{self.number:g}{self.unit}"


LENGTH = Kind("LENGTH", "a length such as 10mm, 1cm, 0.5in or 40px", Length.parse)


class MarginOptions(Configurable):
    margin: Length | None = option(None, LENGTH, "Cut to the content, and add such as 10mm.")


class Margin(MarginOptions, Stage):
    """Cuts all that the page holds, after the warnings have seen the whole of it."""

    phase = Phase.CLEAN_RESULT
    moves_pixels = True

    def apply(self, page: StagedPage) -> list[StagedPage]:
        if not (self.margin and page.layout.content):
            return [page]
        left, top, right, bottom = page.layout.content
        size, dpi = np.array([right - left, bottom - top]), np.array(page.layout.dpi)
        if paper := page.placement.points:
            dpi = _fitted(size, dpi, self.margin, np.divide(paper, POINTS_PER_INCH))
            dots = float(dpi[0]), float(dpi[1])
            page = replace(page, dpi=dots, placement=Placement(dots, paper))
        across, down = np.rint(self.margin.inches(dpi) * dpi).astype(int).tolist()
        if max(across, down) > WIDEST:
            raise InputError(f"--margin {self.margin} is over {WIDEST:,} pixels on this page")

        def cut(plane: Any, fill: int | None = None) -> Any:
            if plane is None:
                return None
            part, sides = plane[top:bottom, left:right], [(down, down), (across, across), (0, 0)]
            how: Any = {"mode": "edge"} if fill is None else {"constant_values": fill}
            return np.pad(part, sides[: plane.ndim], **how)

        def moved(bounds: Bounds) -> Bounds:
            return tuple(
                it + by for it, by in zip(bounds, (across - left, down - top) * 2, strict=False)
            )

        greys, layout = page.greys, page.layout
        classes = cut(page.result.classes, 0 if page.inverted else page.result.white)
        planes = {
            name: cut(getattr(greys, name)) for name in ("levels", "missing", "exact", "colour")
        }
        boxes: Any = {name: moved(getattr(layout, name)) for name in ("sheet", "content", "block")}
        shift = np.array([[1, 0, left - across], [0, 1, top - down], [0, 0, 1.0]])
        return [
            replace(
                page.moved(Projection(classes.shape[::-1], shift)),
                grey=cut(page.grey),
                colour=cut(page.colour),
                greys=replace(greys, **planes),
                binarized=page.result._replace(classes=classes),
                padding=cut(
                    np.zeros(page.grey.shape, bool) if page.padding is None else page.padding, True
                ),
                pictures=cut(page.pictures, False),
                layout=layout._replace(**boxes),
            )
        ]


def _fitted(size: Array, dpi: Array, margin: Length, paper: Array) -> Array:
    """The resolution at which so many pixels and their margin fill a paper, which is in inches."""
    if margin.unit == "px":
        size = size + 2 * margin.number
    else:
        paper = paper - 2 * margin.inches(dpi)
    if paper.min() <= 0:
        raise InputError(f"--margin {margin} leaves no room on the paper")
    return np.asarray(dpi * (size / dpi / paper).max())
