"""Any histogram method run window by window: the engine of `local-otsu` and `--local`."""

from typing import Any

import numpy as np

from otsu_cli.core.arrays import BoolArray, FloatArray, IntArray
from otsu_cli.core.options import SWITCH, integer, number, option
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.histogram import Classes
from otsu_cli.imaging.regions import reaching_edge
from otsu_cli.imaging.strips import map_strips, rows_for
from otsu_cli.imaging.variance import best_split
from otsu_cli.imaging.window_histograms import Axis, WindowGrid, unfolded
from otsu_cli.imaging.window_otsu import otsu_splits
from otsu_cli.methods.base import HistogramMethod, Outcome
from otsu_cli.methods.local import LocalMethod, local_outcome
from otsu_cli.methods.window import MAX_SIDE, Window, window_option

PICKED_AT_ONCE = 256
"""So many histograms, and the sums made from them, stay in the processor's cache."""


class Windowed(LocalMethod):
    """Thresholds from the histograms of a grid of windows."""

    window: Window = window_option(49)
    step: int = option(16, integer(1, MAX_SIDE), "Pixels between windows; 1 is exact.")
    guard: float = option(0.5, number(0, 1), "Least contrast of a window, against the page's.")
    blocks: bool = option(False, SWITCH, "Use tiles, with one threshold each.")

    def choose(self, thresholds: IntArray, folded: IntArray, counted: BoolArray) -> None:
        """Change the thresholds of the windows that count. They are Otsu's, as the guard needs."""

    @property
    def _centred(self) -> bool:
        return not self.blocks

    def split_dark_ink(self, greys: Greys, offset: float) -> Outcome:
        greys = greys.binned()
        (height, width), grid = greys.levels.shape, self._grid(*greys.levels.shape)
        thresholds = self._thresholds(greys, grid)
        thresholds += greys.scale.levels_in(offset)
        white = np.empty((height, width), bool)

        def split_strip(rows: slice) -> None:
            np.greater(greys.levels[rows], grid.per_pixel(thresholds, rows), out=white[rows])

        map_strips(split_strip, height, rows_for(width, 1 << 18))
        return local_outcome(white, greys, thresholds)

    def _grid(self, height: int, width: int) -> WindowGrid:
        wide, tall = self.window.size
        if self.blocks:
            return WindowGrid(Axis.tiled(height, tall), Axis.tiled(width, wide))
        return WindowGrid(
            Axis.sliding(height, tall, self.step), Axis.sliding(width, wide, self.step)
        )

    def _thresholds(self, greys: Greys, grid: WindowGrid) -> FloatArray:
        """One threshold for each window."""
        page = Classes(greys.counts[np.newaxis])
        page_threshold = best_split(page)
        page_contrast = float(np.diff(page.means(page_threshold), axis=0)[0, 0])
        found, counted = self._survey(greys, grid, self.guard * page_contrast)
        if not self.guard:
            found[~counted] = greys.scale.middle
            return found
        solid = _inside_dark_shapes(found, counted, int(page_threshold[0]))
        found[solid] += page_contrast / 2
        found[~counted & ~solid] -= page_contrast / 2
        return found

    def _survey(
        self, greys: Greys, grid: WindowGrid, contrast: float
    ) -> tuple[FloatArray, BoolArray]:
        """Which windows have this much contrast; and their thresholds, and the others' means."""
        found, counted = np.empty(grid.shape, np.float32), np.empty(grid.shape, bool)

        def survey(strip: slice) -> None:
            for rows, columns, folded in grid.histograms(greys, strip):
                splits, shape = otsu_splits(folded), found[rows, columns].shape
                two_classes = (splits.contrast > 0) & (splits.contrast >= contrast)
                self.choose(splits.levels, folded, two_classes)
                counted[rows, columns] = two_classes.reshape(shape)
                found[rows, columns] = np.where(two_classes, splits.levels, splits.mean).reshape(
                    shape
                )

        rows_apart = self.window.size[1] if self.blocks else self.step
        map_strips(survey, grid.shape[0], max(1, 256 // rows_apart))
        return found, counted


def _inside_dark_shapes(found: FloatArray, counted: BoolArray, page_threshold: int) -> BoolArray:
    """The windows without contrast that lie in ink, not in paper, a shadow or a margin."""
    dark = ~counted & (found <= page_threshold)
    if dark.any():
        dark &= ~reaching_edge(dark)
    if dark.any():
        dark &= found <= nearest_in_line(found, counted)
    return dark


def nearest_in_line(values: FloatArray, known: BoolArray) -> FloatArray:
    """For each place, the nearest known value in its row or column; NaN where there is none."""
    result = np.full(values.shape, np.nan, values.dtype)
    distance = np.full(values.shape, max(values.shape), np.int32)
    for turns in range(4):
        own, is_known, best, least = (np.rot90(a, turns) for a in (values, known, result, distance))
        places = np.arange(is_known.shape[-1], dtype=np.int32)
        last = np.maximum.accumulate(np.where(is_known, places, -1), axis=1)
        nearer = (last >= 0) & (places - last < least)
        np.copyto(best, np.take_along_axis(own, last, axis=1), where=nearer)
        np.copyto(least, places - last, where=nearer)
    return result


class MadeLocal(Windowed):
    """A histogram method that was given `--local`."""

    method: HistogramMethod

    def __init__(self, method: HistogramMethod, **given: Any) -> None:
        super().__init__(**given)
        revision = self.revision + method.revision - 1  # It goes up when either does.
        vars(self).update(method=method, name=method.name, revision=revision)

    def values(self) -> dict[str, Any]:
        return {**self.method.values(), "local": True, **super().values()}

    def choose(self, thresholds: IntArray, folded: IntArray, counted: BoolArray) -> None:
        windows = np.flatnonzero(counted)
        for first in range(0, len(windows), PICKED_AT_ONCE):
            some = windows[first : first + PICKED_AT_ONCE]
            low, counts = self.method.needed_part(unfolded(folded[:, some]))
            thresholds[some] = low + self.method.pick(counts)
