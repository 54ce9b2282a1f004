"""Places on a PDF page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from pikepdf import Matrix, Object

from otsu_cli.pdf.objects import inherited, numbers


class Box(NamedTuple):
    """A rectangle along the axes. It is empty if its ends are the wrong way round."""

    x0: float
    y0: float
    x1: float
    y1: float

    @classmethod
    def around(cls, coordinates: Sequence[float]) -> Self:
        """The smallest that holds some points, given as x, y, x, y and so on."""
        xs, ys = coordinates[::2], coordinates[1::2]
        return cls(min(xs), min(ys), max(xs), max(ys))

    @classmethod
    def of(cls, array: Object | None) -> Self | None:
        return cls.around(four) if len(four := numbers(array)) == 4 else None

    @property
    def width(self) -> float:
        return max(0.0, self.x1 - self.x0)

    @property
    def height(self) -> float:
        return max(0.0, self.y1 - self.y0)

    @property
    def area(self) -> float:
        return self.width * self.height

    @property
    def matrix(self) -> Matrix:
        """From the unit square to this."""
        return Matrix(self.width, 0, 0, self.height, self.x0, self.y0)

    def __and__(self, other: "Box") -> "Box":
        x0, y0 = map(max, self[:2], other[:2])
        x1, y1 = map(min, self[2:], other[2:])
        return Box(x0, y0, x1, y1)

    def __or__(self, other: "Box") -> "Box":
        return Box.around([*self, *other])

    def covers(self, other: "Box") -> bool:
        """Whether it holds the other, but for rounded edges."""
        return (self & other).area >= 0.995 * other.area

    def holds(self, x: float, y: float) -> bool:
        return self.x0 <= x <= self.x1 and self.y0 <= y <= self.y1

    @property
    def corners(self) -> list[float]:
        return [value for x in self[::2] for y in self[1::2] for value in (x, y)]

    def under(self, matrix: Matrix) -> "Box":
        corners = [(x, y) for x in self[::2] for y in self[1::2]]
        return Box.around([value for corner in corners for value in matrix.transform(corner)])


UNIT_SQUARE = Box(0, 0, 1, 1)
_LETTER = Box(0, 0, 612, 792)


@dataclass(frozen=True)
class PageView:
    """The part of a page that is shown, and how it is turned."""

    box: Box
    turns: int
    """Quarters, clockwise."""
    unit: float
    """How many points the page's unit has."""

    @classmethod
    def of(cls, page: Object) -> Self:
        media, crop = (Box.of(inherited(page, key)) for key in ("/MediaBox", "/CropBox"))
        box = media if media and media.area else _LETTER
        [degrees, *_] = numbers(inherited(page, "/Rotate")) or [0]
        unit = page.get_float("/UserUnit", 1.0)
        shown = box & crop if crop and crop.area else box
        return cls(shown, int(degrees / 90) % 4, unit if unit > 0 else 1)

    @property
    def size(self) -> tuple[float, float]:
        """Width and height as shown, in the page's units."""
        width, height = self.box.width, self.box.height
        return (height, width) if self.turns % 2 else (width, height)

    @property
    def to_shown(self) -> Matrix:
        """From the page's space to one that starts at the top left corner as shown."""
        left, bottom, right, top = self.box
        return [
            Matrix(1, 0, 0, -1, -left, top),
            Matrix(0, 1, 1, 0, -bottom, -left),
            Matrix(-1, 0, 0, 1, right, -bottom),
            Matrix(0, -1, -1, 0, top, right),
        ][self.turns]


def is_sideways(matrix: Matrix) -> bool:
    """Whether rows come to run down rather than across."""
    return abs(matrix.b) > abs(matrix.a)


def unit_turn(to_shown: Matrix) -> Matrix:
    """How an image is turned or mirrored, as a map of the unit square onto itself."""
    a, b, c, d = np.sign(to_shown.shorthand[:4]) * (1, -1, 1, -1)
    turn = Matrix(0, b, c, 0, 0, 0) if is_sideways(to_shown) else Matrix(a, 0, 0, d, 0, 0)
    return turn @ UNIT_SQUARE.under(turn).matrix.inverse()


def operands(values: Sequence[float]) -> bytes:
    """Numbers for a content stream. pikepdf would round them to five places."""
    return " ".join(np.format_float_positional(value, 10, trim="-") for value in values).encode()
