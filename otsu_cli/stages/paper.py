"""`--paper` and `--dpi`: how large a page is on paper."""

import re
from typing import Any, NamedTuple

from otsu_cli.core.options import Kind, number
from otsu_cli.core.page import Dpi, Page

MM_PER_INCH, POINTS_PER_INCH = 25.4, 72
NAMED = {"a4": (210, 297), "a5": (148, 210), "letter": (215.9, 279.4), "legal": (215.9, 355.6)}
SIDE = number(10, 5000)
"""In millimetres; a PDF page ends at 200 inches."""
DOTS = number(1, 100_000)
CAMERA_DPI, CAMERA_INCHES = 72, 17
"""A camera states this resolution and means nothing by it, as its photo's length then shows."""


class Sheet(NamedTuple):
    """How a picture lies on a PDF page."""

    dpi: Dpi | None
    points: tuple[float, float] | None = None
    """The page's width and height, where they are not the picture's."""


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

    def fitting(self, page: Page) -> Sheet:
        """This paper, upright or on its side, and the resolution at which the page just fits."""
        across, down = page.dpi or (1, 1)
        width, height = page.grey.shape[1] / across, len(page.grey) / down
        sides = (self.long, self.short) if width > height else self
        paper_width, paper_height = (side / MM_PER_INCH for side in sides)
        denser = max(width / paper_width, height / paper_height)
        points = paper_width * POINTS_PER_INCH, paper_height * POINTS_PER_INCH
        return Sheet((across * denser, down * denser), points)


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


def is_camera_photo(page: Page) -> bool:
    """Whether the resolution that a page states is only a camera's habit."""
    too_long = max(page.grey.shape) > CAMERA_INCHES * CAMERA_DPI
    return page.is_jpeg and page.dpi == (CAMERA_DPI, CAMERA_DPI) and too_long


def as_long_as_a4(page: Page) -> Sheet:
    """A page of the picture's own shape."""
    dots = max(page.grey.shape) * MM_PER_INCH / NAMED["a4"][1]
    return Sheet((dots, dots))
