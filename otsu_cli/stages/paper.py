"""`--paper` and `--dpi`: how large a page is on paper."""

import math
import re
from dataclasses import replace
from typing import Any, NamedTuple

from otsu_cli.core.options import Configurable, Kind, number, option
from otsu_cli.formats.encoded import DEFAULT_DPI
from otsu_cli.stages.base import Phase, Placement, Stage, StagedPage

MM_PER_INCH, POINTS_PER_INCH = 25.4, 72
NAMED = {"a4": (210, 297), "a5": (148, 210), "letter": (215.9, 279.4), "legal": (215.9, 355.6)}
SIDE = number(10, 5000)
"""In millimetres; a PDF page ends at 200 inches."""
DOTS = number(1, 100_000)
CAMERA_DPI, CAMERA_INCHES = 72, 17
"""A camera states this resolution and means nothing by it, as its photo's length then shows."""


class Paper(NamedTuple):
    """In millimetres."""

    short: float
    long: float

    @classmethod
    def parse(cls, value: object) -> "Paper":
        """From a name or `WxHmm`; ValueError if it is neither."""
        text = str(value).strip().lower()
        if text in NAMED:
            return cls(*NAMED[text])
        if not (sides := re.fullmatch(r"([\d.]+) *(?:mm)? *[x×] *([\d.]+) *mm", text)):
            raise ValueError(value)
        return cls(*sorted(map(SIDE.parse, sides.groups())))

    def __str__(self) -> str:
        names = (name for name, sides in NAMED.items() if sides == self)
        return next(names, f"{self.short:g}x{self.long:g}mm")


class Resolutions(NamedTuple):
    """Two that differ."""

    across: float
    down: float

    def __str__(self) -> str:
        return f"{self.across:g}x{self.down:g}"


def _parse_dpi(value: Any) -> float | Resolutions:
    parts = re.split("[xX×]", value) if isinstance(value, str) else value
    dots = [DOTS.parse(part) for part in (parts if isinstance(parts, list | tuple) else [value])]
    both = Resolutions(*dots * 2 if len(dots) == 1 else dots)
    return both.across if both.across == both.down else both


DPI = Kind("N[xN]", f"{DOTS.expects}, or two such as 204x196", _parse_dpi)
PAPER = Kind(
    "SIZE",
    f"{', '.join(NAMED)} or a size such as 100x150mm, with sides from 10 to 5000",
    Paper.parse,
)


class PaperOptions(Configurable):
    paper: Paper | None = option(None, PAPER, "Fit a4, a5, letter, legal or WxHmm.")
    dpi: float | Resolutions | None = option(None, DPI, "Set the resolution; render PDFs at it.")


class FitPaper(PaperOptions, Stage):
    """Settles the page's size on paper. Its pixels stay as they are."""

    phase = Phase.CLEAN_GREYS
    is_used = True

    def apply(self, page: StagedPage) -> list[StagedPage]:
        (across, down), (width, height) = page.dpi or (1, 1), page.transform.size
        if self.paper:
            inches = width / across, height / down
            sides = self.paper[::-1] if inches[0] > inches[1] else self.paper
            paper_width, paper_height = (side / MM_PER_INCH for side in sides)
            denser = max(inches[0] / paper_width, inches[1] / paper_height)
            points = paper_width * POINTS_PER_INCH, paper_height * POINTS_PER_INCH
            dpi = across * denser, down * denser
            return [replace(page, dpi=dpi, placement=Placement(dpi, points))]
        if not self.dpi and _is_camera_photo(page):
            dots = max(width, height) * MM_PER_INCH / NAMED["a4"][1]
            return [replace(page, placement=Placement((dots, dots)))]
        assumed = DEFAULT_DPI * page.scale
        return [replace(page, placement=Placement(page.dpi or (assumed, assumed)))]


def _is_camera_photo(page: StagedPage) -> bool:
    """Whether the resolution that its input states is only a camera's habit."""
    too_long = max(page.transform.input_size) > CAMERA_INCHES * CAMERA_DPI
    is_habit = all(math.isclose(dots, CAMERA_DPI * page.scale) for dots in page.dpi or [0])
    return page.may_be_photo and is_habit and too_long
