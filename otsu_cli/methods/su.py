from dataclasses import replace

import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray, FloatArray
from otsu_cli.core.options import plain
from otsu_cli.imaging.extremes import contrast_of, high_contrast
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.windows import Windows, WindowStats
from otsu_cli.methods.base import Outcome
from otsu_cli.methods.local import LocalMethod, Surface
from otsu_cli.methods.registry import register
from otsu_cli.methods.window import Window, window_option

WIDEST_STROKE = 100


@register("su")
class Su(LocalMethod):
    """Old handwriting on stained paper; hollows out thick shapes (Su, Lu and Tan 2010).

    T = m + s/2, over the window's pixels of high contrast alone, which are those of isauvola. A
    window with fewer of them than its width is paper. Its size follows from the stroke width.
    """

    bytes_per_pixel = 12

    window: Window | None = window_option(None)

    def split_dark_ink(self, greys: Greys, offset: float) -> Outcome:
        contrast = contrast_of(greys)
        edges = high_contrast(contrast)
        side = 4 * _stroke_width(contrast, edges) + 1
        window = self.window or Window(side, side)

        def threshold(stats: WindowStats) -> FloatArray:
            return np.where(stats.count >= window.width, stats.mean + stats.deviation / 2, -1)

        outcome = Surface(greys, offset).cut_windows(
            Windows(greys.only(edges), window.size), threshold
        )
        return replace(outcome, measured={"window": plain(window)})


def _stroke_width(contrast: ByteArray, edges: BoolArray) -> int:
    """The commonest distance between neighbouring peaks of contrast in a row."""
    inner = contrast[:, 1:-1]
    peaks = edges[:, 1:-1] & (inner > contrast[:, :-2]) & (inner >= contrast[:, 2:])
    rows, columns = np.nonzero(peaks)
    distances = np.diff(columns)[np.diff(rows) == 0]
    return max(2, int(np.bincount(distances, minlength=1)[:WIDEST_STROKE].argmax()))
