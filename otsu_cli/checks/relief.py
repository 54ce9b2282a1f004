"""What stands out from the ground of a reduced page, and whether the result shows it."""

from dataclasses import dataclass, replace

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray
from otsu_cli.imaging.filters import Sides, dilate, erode, local_mean
from otsu_cli.imaging.resize import pool, whole_blocks

CELL = 8
"""In pixels: what changes slowly is worked out once for a square of this side."""
STROKE = 17
"""The widest stroke."""
RULE = 49
"""The shortest level or upright line that is ruling, and no part of a letter."""


@dataclass(frozen=True, eq=False)
class View:
    """A page and its result, reduced alike."""

    grey: ByteArray
    darkest: ByteArray
    """The lowest class of the result in each pixel, so that reducing loses no thin stroke."""
    lightest: ByteArray
    ignored: BoolArray

    def reduced(self, side: int) -> "View":
        """With one pixel for `side` by `side`."""
        return View(
            averaged(self.grey, side),
            pool(whole_blocks(self.darkest, side), side, np.minimum),
            pool(whole_blocks(self.lightest, side), side, np.maximum),
            pool(whole_blocks(self.ignored, side), side, np.maximum),
        )

    def band(self, top: int, height: int) -> "View":
        """The whole cells of some rows."""
        down, across = (length // CELL * CELL for length in self.grey[top : top + height].shape)
        return View(*(part[top : top + down, :across] for part in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Relief:
    """A view's strokes, dark on light or light on dark."""

    ground: ByteArray
    depth: ByteArray
    """How far each pixel lies from its ground."""
    floor: FloatArray
    """For each cell, the depth that grain gives bare paper."""
    strokes: BoolArray
    shown: BoolArray
    """Where the result differs from its ground, so that a stroke there can be seen."""
    drowned: BoolArray
    """Where a dark stroke would lie in black."""

    @classmethod
    def of(cls, view: View) -> "Relief":
        """Measure a view of whole cells."""
        ground = _closed(view.grey, STROKE)
        depth = ground - view.grey
        shown = view.darkest < dilate(view.lightest, STROKE)
        drowned = view.lightest == 0
        # Ink can be lighter than its ground in one colour and darker in grey, or the reverse.
        dark_result = local_mean(drowned[2::4, 2::4], 7)[::2, ::2] > 0.5
        reversed_ink = _in_pixels(dark_result) & ~drowned
        if (cells := _is_light_on_dark(view.grey)).any():
            light, dark_ground = _in_pixels(cells), ~_closed(~view.grey, STROKE)
            np.copyto(ground, dark_ground, where=light)
            np.copyto(depth, view.grey - dark_ground, where=light)
            lighter = view.lightest > erode(view.darkest, STROKE)
            np.copyto(shown, lighter | _in_pixels(~dark_result) & (view.darkest == 0), where=light)
            drowned &= ~light
        shown |= reversed_ink
        floor = local_mean(erode(averaged(depth, CELL), 5), 3)
        return cls(ground, depth, floor, _strokes(depth, floor) & ~view.ignored, shown, drowned)

    def lost(self) -> ByteArray:
        """For each cell, how many pixels of its strokes the result does not show."""
        return pool((self.strokes & ~self.shown).view(np.uint8), CELL, np.add)

    def is_all_shown(self) -> bool:
        """Whether every cell keeps most of its strokes, so that no letter can be gone."""
        strokes = pool(self.strokes.view(np.uint8), CELL, np.add)
        return not np.any(self.lost() > strokes // 2 + 2)

    def without_ruling(self) -> "Relief":
        """Less the long lines, which would join the letters that they cross."""
        level, upright = _closed(~self.depth, (1, RULE)), _closed(~self.depth, (RULE, 1))
        unruled = ~np.minimum(level, upright) < _halfway(self.depth, self.floor)
        return replace(self, strokes=self.strokes & unruled)


def averaged(page: Array, side: int) -> Array:
    """The mean of each whole block of a page of levels, rounded down."""
    wide = np.min_scalar_type(np.iinfo(page.dtype).max * side**2).type
    return (pool(whole_blocks(page, side), side, np.add, wide) // side**2).astype(page.dtype)


def _closed(page: Array, side: Sides) -> Array:
    return erode(dilate(page, side), side)


def _is_light_on_dark(grey: ByteArray) -> BoolArray:
    """For each cell. There is more ground than writing, so the mean lies nearer to the ground."""
    mean = local_mean(averaged(grey, CELL), 5)
    lightest = dilate(pool(grey, CELL, np.maximum), 5)
    darkest = erode(pool(grey, CELL, np.minimum), 5)
    return np.asarray(lightest - mean > 1.3 * (mean - darkest) + 8)


def _strokes(depth: ByteArray, floor: FloatArray) -> BoolArray:
    """What is well above the grain, and half as deep as anything next to it."""
    strokes = depth > _in_pixels(np.minimum(2 * floor + 5, 255).astype(np.uint8))
    return np.asarray(strokes & (depth > _halfway(dilate(depth, 7), floor)))


def _halfway(depth: ByteArray, floor: FloatArray) -> Array:
    return np.asarray(depth // 2 + _in_pixels((floor / 2).astype(np.uint8)))


def _in_pixels(cells: Array) -> Array:
    return cells.repeat(CELL, axis=1).repeat(CELL, axis=0)
