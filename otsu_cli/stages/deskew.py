"""`--deskew`: the page is turned until its lines are level, on a ground that holds all of it.

A turn is three shears (Paeth 1986). A shear only slides each row or column along itself, so it is
a few whole-array steps, and several times faster than interpolating pixel by pixel.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray
from otsu_cli.core.page import Page
from otsu_cli.formats.guard import check_size
from otsu_cli.geometry.skew import aspect_of
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.polarity import has_light_ink
from otsu_cli.imaging.resize import sample
from otsu_cli.imaging.strips import map_strips, rows_for
from otsu_cli.stages.resampling import resampled
from otsu_cli.stages.settings import Settings

SHARPNESS = -0.75
"""Of Keys's cubic. Three passes with the usual −0.5 would soften hairlines."""
WHOLE = 64
"""What the weights add up to for 8-bit pixels, whose sums then fit in 16 bits."""
EDGE_SAMPLES = 24
"""Places along each side where its grey is taken."""


@dataclass(frozen=True)
class Turn:
    """A clockwise turn of a page of this size, whose pixels are `aspect` times as wide as high."""

    degrees: float
    height: int
    width: int
    aspect: float = 1
    seamless: bool = False
    """Whether the corners go on as the page's sides, so that no window finds an edge there.
    Otherwise they have its middle grey, which does least to the histogram."""

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of the turned page."""
        cos, sin = math.cos(math.radians(self.degrees)), abs(math.sin(math.radians(self.degrees)))
        height = self.height * cos + self.width * sin * self.aspect
        width = self.width * cos + self.height * sin / self.aspect
        return math.ceil(height) + 2, math.ceil(width) + 2

    def smoothly(self, plane: Array) -> Array:
        """Turn greys, by cubic interpolation."""
        return self._sheared(_framed(plane, self.seamless), smooth=True)

    def sharply(self, plane: Array) -> Array:
        """Turn by whole pixels, each of which arrives exactly once."""
        return self._sheared(_framed(plane, self.seamless), smooth=False)

    def corners(self) -> BoolArray:
        """Where the turned page has nothing of the old one."""
        outside = np.pad(np.zeros((self.height, self.width), bool), 1, constant_values=True)
        return self._sheared(outside, smooth=False)

    def _sheared(self, plane: Array, *, smooth: bool) -> Array:
        angle, (height, width) = math.radians(self.degrees), self.shape
        across, down = math.tan(angle / 2) / self.aspect, -math.sin(angle) * self.aspect
        between = plane.shape[1] + 2 * math.ceil(abs(across) * len(plane) / 2)
        plane = _shear(plane, across, between, smooth)
        plane = _shear(plane.T, down, height, smooth).T
        return _shear(plane, across, width, smooth)


def straighten(page: Page, greys: Greys, skew: float, settings: Settings) -> tuple[Page, BoolArray]:
    """The level page, and where its new corners are."""
    turn = Turn(
        skew, len(page.grey), page.grey.shape[1], aspect_of(page), settings.method.kind != "global"
    )
    check_size(*turn.shape[::-1], settings.max_pixels)
    return resampled(page, greys, turn.smoothly, turn.sharply), turn.corners()


def clear_corners(classes: ByteArray, top: int, corners: BoolArray, greys: Greys) -> None:
    """Make the corners paper: white, unless the page is a negative and its ground stayed black."""
    mostly_black = 2 * np.count_nonzero(classes) < classes.size
    np.copyto(
        classes,
        np.uint8(0 if mostly_black and has_light_ink(greys.to_uint8()) else top),
        where=corners,
    )


def _framed(plane: Array, seamless: bool) -> Array:
    """The plane within a frame, one pixel wide, from which the corners are drawn out."""
    framed = np.pad(plane, 1, constant_values=_middle(sample(plane, 1 << 14)))
    for side in range(4 if seamless else 0):
        outermost, edge = np.rot90(plane, side)[0], np.rot90(framed, side)[0]
        parts = np.array_split(outermost, min(EDGE_SAMPLES, len(outermost)))
        # The middle of five neighbours, so that a mark at the edge is not drawn out.
        around = np.pad([_middle(part) for part in parts], 2, mode="reflect")
        greys = [_middle(around[first : first + 5]) for first in range(len(parts))]
        edge[:] = np.interp(
            np.linspace(-0.5, len(greys) - 0.5, len(edge)), range(len(greys)), greys
        )
    return framed


def _middle(values: Array) -> int:
    return int(np.sort(values, axis=None)[values.size // 2])


def _shear(plane: Array, slope: float, length: int, smooth: bool) -> Array:
    """Slide each row left by `slope` for each row that it lies below the middle.

    The new rows have this length, and repeat the old ones' ends. A transposed view gives another,
    so that no step runs against the order of memory.
    """
    count, old = plane.shape
    starts = (old - length) / 2 + slope * (np.arange(count) - (count - 1) / 2)
    whole = np.floor(starts if smooth else starts + 0.5).astype(int)
    slid = np.empty_like(plane, shape=(count, length + 3 * smooth))
    cuts = [0, *(np.flatnonzero(np.diff(whole)) + 1).tolist(), count]
    for first, stop in pairwise(cuts):
        source, target, start = plane[first:stop], slid[first:stop], int(whole[first]) - smooth
        left, right = (min(max(end - start, 0), slid.shape[1]) for end in (0, old))
        target[:, :left], target[:, right:] = source[:, :1], source[:, -1:]
        target[:, left:right] = source[:, left + start : right + start]
    return _interpolated(slid, starts - whole) if smooth else slid


def _interpolated(slid: Array, fractions: FloatArray) -> Array:
    """Each row, read so much further along, between the middle two of each four pixels."""
    rest = 1 - fractions
    before, beyond = SHARPNESS * fractions * rest**2, SHARPNESS * rest * fractions**2
    after = fractions**2 * (3 - 2 * fractions) - before
    weights = np.array([before, 0 * rest, after, beyond]) * WHOLE
    weights = weights.round().astype(np.int16 if slid.itemsize == 1 else np.int32)
    weights[1] = WHOLE - weights.sum(axis=0)
    result = np.empty_like(slid, shape=(len(slid), slid.shape[1] - 3))
    by_rows = slid.flags.c_contiguous
    target = result if by_rows else result.T
    brightest = np.iinfo(slid.dtype).max

    def fill(rows: slice) -> None:
        if by_rows:
            part = slid[rows].astype(weights.dtype)
            terms = (part[:, tap : tap - 3 or None] * weights[tap, rows, None] for tap in range(4))
        else:
            part = slid.T[rows.start : rows.stop + 3].astype(weights.dtype)
            terms = (part[tap : tap - 3 or None] * weights[tap] for tap in range(4))
        total = next(terms) + WHOLE // 2
        for term in terms:
            total += term
        total >>= WHOLE.bit_length() - 1
        target[rows] = total.clip(0, brightest, out=total)

    map_strips(fill, len(target), max(8, rows_for(target.shape[1], 1 << 17)))
    return result
