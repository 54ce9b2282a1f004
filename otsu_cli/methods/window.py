"""The size of a window: `31`, `31x15` or `3mm`."""

import re
from dataclasses import dataclass
from typing import Any

from otsu_cli.core.errors import InputError
from otsu_cli.core.options import Kind, option
from otsu_cli.core.page import Dpi

MAX_SIDE = 2001
MM_PER_INCH = 25.4
_SIDE = r"(\d+\.?\d*|\.\d+) *(mm)?"


@dataclass(frozen=True)
class Window:
    """Width and height, in pixels or in millimetres."""

    width: float
    height: float
    in_mm: bool = False

    @classmethod
    def parse(cls, value: object) -> "Window":
        """Read a size from text, a number or a (width, height) pair; ValueError if it is none."""
        if isinstance(value, Window):
            return value
        text = "x".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
        match = re.fullmatch(f"{_SIDE}(?: *[x×] *{_SIDE})?", text.strip().lower())
        if not match or (match[2] and match[3] and not match[4]):
            raise ValueError(value)
        window = cls(float(match[1]), float(match[3] or match[1]), bool(match[2] or match[4]))
        for side in window.width, window.height:
            if not (0 < side <= MAX_SIDE and (window.in_mm or side % 1 == 0)):
                raise ValueError(value)
        return window

    @property
    def size(self) -> tuple[int, int]:
        """Width and height of a window in pixels."""
        return int(self.width), int(self.height)

    def in_pixels(self, dpi: Dpi | None, *, centred: bool) -> "Window":
        """The window on a page of this resolution. One with a centre needs odd sides."""
        sides = list(self.size)
        if self.in_mm:
            if dpi is None:
                raise InputError(f"states no resolution, which --window {self} needs: give --dpi")
            inches = self.width / MM_PER_INCH, self.height / MM_PER_INCH
            sides = [max(1, round(side * dots)) for side, dots in zip(inches, dpi, strict=True)]
        if max(sides) > MAX_SIDE:
            raise InputError(f"--window {self} is {max(sides)} pixels; the limit is {MAX_SIDE}")
        return Window(sides[0] | centred, sides[1] | centred)

    def __str__(self) -> str:
        sides = dict.fromkeys([f"{self.width:g}", f"{self.height:g}"])
        return "x".join(sides) + ("mm" if self.in_mm else "")


def window_option(side: int | None) -> Any:
    """Declare a method's `window`; without a side, the method fits it to the page."""
    expects = f"a size such as 31, 31x15 or 3mm, with sides from 1 to {MAX_SIDE}"
    kind = Kind("SIZE", expects, Window.parse)
    return option(side, kind, "Window size: 31, 31x15 or 3mm.")
