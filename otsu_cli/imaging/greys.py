"""A page of any depth as whole levels from 0 up, which is all that a method needs to know."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, IntArray
from otsu_cli.core.errors import InputError
from otsu_cli.imaging.histogram import count_levels
from otsu_cli.imaging.strips import map_strips, rows_for

DEEP_LEVELS = 65536
LARGEST_FLOAT, NARROWEST_RANGE = 1e305, 1e-300


@dataclass(frozen=True)
class GreyScale:
    """How levels relate to the page's own greys."""

    darkest: float
    """The grey of black: with `lightest`, the page's *grey scale*."""
    lightest: float
    origin: float = 0
    """The greatest grey that falls in level 0."""
    step: float = 1
    whole: bool = True
    """Whether the greys are integers."""

    def grey(self, level: float) -> float:
        """The threshold, in the page's own units, that cuts just above this level."""
        grey = self.origin + self.step * level
        return math.floor(grey) if self.whole else float(grey)

    def greys(self, levels: IntArray) -> Array:
        """The greatest grey of each of these levels: whole numbers, where 64 bits hold them."""
        greys = self.origin + self.step * levels.astype(np.float64)
        is_exact = self.whole and np.abs(greys).max(initial=0) < 2**63
        return np.floor(greys).astype(np.int64) if is_exact else greys

    def level(self, grey: float) -> float:
        """Where a grey lies among the levels."""
        return (grey - self.origin) / self.step

    @property
    def black(self) -> float:
        """The level of the grey scale's dark end."""
        return self.level(self.darkest)

    @property
    def span(self) -> float:
        """The length of the grey scale, in levels."""
        return (self.lightest - self.darkest) / self.step

    @property
    def middle(self) -> float:
        """The level below which a flat area counts as dark."""
        return self.black + self.span / 2

    def levels_in(self, parts: float) -> float:
        """So many 255ths of the grey scale, in levels."""
        return parts * self.span / 255


@dataclass(frozen=True, eq=False)
class Greys:
    """A page's levels, and their scale."""

    levels: Array
    """uint8 or uint16, rows by columns; 0 where `missing`."""
    scale: GreyScale
    missing: BoolArray | None = None
    """Where the page is NaN or infinite. These pixels are left out of all statistics."""
    exact: Array | None = None
    """The page's own greys, where several share a level."""
    colour: ByteArray | None = None
    """The page in 8-bit RGB, for a method that sees colour."""

    @classmethod
    def of(cls, grey: Array, colour: ByteArray | None = None) -> "Greys":
        """Put a page of integers or floats into levels."""
        if grey.dtype == np.uint8:
            return cls(grey, GreyScale(0, 255), colour=colour)
        greys = _of_floats(grey) if grey.dtype.kind == "f" else _of_integers(grey)
        return greys if colour is None else replace(greys, colour=colour)

    @cached_property
    def counts(self) -> IntArray:
        """The histogram."""
        counts = count_levels(self.levels)
        if self.missing is not None:
            counts[0] -= np.count_nonzero(self.missing)
        return counts

    @cached_property
    def occupied(self) -> IntArray:
        """The levels that occur, in order."""
        return np.flatnonzero(self.counts)

    def binned(self, bins: int = 256) -> "Greys":
        """The page in at most so many equal bins; a deep page's cover only the levels it uses."""
        low, high = (0, 255) if self.levels.itemsize == 1 else map(int, self.occupied[[0, -1]])
        if self.levels.itemsize == 1 and bins >= 256:
            return self
        width = -(-(high - low + 1) // bins)
        table = (np.arange(high + 1) - low).clip(0) // width
        levels = self.mapped(table.astype(np.uint8 if bins <= 256 else np.uint16))
        origin = self.scale.origin + self.scale.step * (low + width - 1)
        scale = replace(self.scale, origin=origin, step=self.scale.step * width)
        return Greys(levels, scale, self.missing)

    def inverted(self) -> "Greys":
        """The negative, whose scale still gives the page's own greys."""
        top, old = np.iinfo(self.levels.dtype).max, self.scale
        levels = top - self.levels
        if self.missing is not None:
            levels[self.missing] = 0
        scale = GreyScale(
            old.lightest, old.darkest, old.origin + old.step * top, -old.step, old.whole
        )
        return Greys(levels, scale, self.missing)

    def present(self, pixels: BoolArray) -> BoolArray:
        """These pixels, less the missing ones."""
        return pixels if self.missing is None else pixels & ~self.missing

    def only(self, pixels: BoolArray) -> "Greys":
        """The page with all but these pixels missing, and so left out of its statistics."""
        kept = self.present(pixels)
        return Greys(self.levels * kept, self.scale, ~kept)

    def filled(self) -> Array:
        """The levels, where missing values have the commonest one and so look like no mark."""
        if self.missing is None:
            return self.levels
        return np.where(self.missing, self.levels.dtype.type(self.counts.argmax()), self.levels)

    def to_uint8(self) -> ByteArray:
        """The page in 8 bits with nothing missing, for the steps that go by how it looks."""
        if self.missing is not None:
            return Greys(self.filled(), self.scale).to_uint8()
        if self.levels.itemsize == 1:
            return self.levels
        low, high = self.occupied[[0, -1]] if self.occupied.size else (0, 0)
        black, span = self.scale.black, self.scale.span
        if high > low and high - low < span / 4:  # Too narrow to keep its detail: stretch it.
            span = 4.0 * (high - low)
            black = max(black, high - span)
        table = (np.arange(high + 1) - black) * (255 / (span or 1))
        return self.mapped(np.rint(table).clip(0, 255).astype(np.uint8))

    def mapped(self, table: Array) -> Array:
        """Each pixel's entry in a table of the levels."""
        result = np.empty(self.levels.shape, table.dtype)

        def look_up(rows: slice) -> None:
            np.take(table, self.levels[rows], out=result[rows], mode="clip")

        map_strips(look_up, len(result), rows_for(self.levels.shape[1], 1 << 18))
        return result


def _of_integers(grey: Array) -> Greys:
    low, high = int(grey.min()), int(grey.max())
    ends = (0, (1 << max(8, high.bit_length())) - 1) if low >= 0 else (low, high)
    if low >= 0 and high <= 255:
        return Greys(grey.astype(np.uint8), GreyScale(*ends))
    if high - low >= DEEP_LEVELS:
        return _in_equal_bins(grey, low, high, GreyScale(*ends), None)
    if low < 0 or high >= DEEP_LEVELS:
        # Both sides wrap around in 16 bits, and their difference is right all the same.
        levels = grey.astype(np.uint16) - np.uint16(low % DEEP_LEVELS)
        return Greys(levels, GreyScale(*ends, origin=low))
    return _narrowed(Greys(grey.astype(np.uint16, copy=False), GreyScale(*ends)))


def _narrowed(deep: Greys) -> Greys:
    """Turn an 8-bit page that was saved in 16 bits back, so that it gives the same result."""
    occupied = deep.occupied
    if not (occupied % 257).any():
        step = 257
    elif not (occupied % 256).any() and len(occupied) > 2 and occupied[-1] >= DEEP_LEVELS // 2:
        step = 256
    else:
        return deep
    return Greys((deep.levels >> 8).astype(np.uint8), GreyScale(0, 255 * step, step=step))


def _of_floats(grey: Array) -> Greys:
    finite = np.isfinite(grey)
    missing = None if finite.all() else ~finite
    low = float(grey.min(where=finite, initial=np.inf)) if finite.any() else 0.0
    high = float(grey.max(where=finite, initial=low))
    if max(-low, high) > LARGEST_FLOAT or 0 < high - low < NARROWEST_RANGE:
        raise InputError(f"its greys, from {low:g} to {high:g}, are too extreme to compute with")
    # On a scale up to 1, much smaller greys would overflow the local methods' 32-bit floats.
    ends = (0.0, 1.0) if low >= 0 and high <= 1 and not 0 < high < 1e-20 else (low, high)
    return _in_equal_bins(grey, low, high, GreyScale(*ends, whole=False), missing)


def _in_equal_bins(
    grey: Array, low: float, high: float, scale: GreyScale, missing: BoolArray | None
) -> Greys:
    """Bins hold their upper edge, so that "above the threshold" means the same in both units."""
    step = high / DEEP_LEVELS - low / DEEP_LEVELS
    levels = np.zeros(grey.shape, np.uint16)
    if not step:
        return Greys(levels, replace(scale, origin=low), missing)

    def fill(rows: slice) -> None:
        with np.errstate(over="ignore"):
            place = np.ceil((grey[rows].astype(np.float64) - low) / step) - 1
        if missing is not None:
            place[missing[rows]] = 0
        levels[rows] = place.clip(0, DEEP_LEVELS - 1)

    map_strips(fill, len(grey), rows_for(grey.shape[1], 1 << 18))
    return Greys(levels, replace(scale, origin=low + step, step=step), missing, grey)
