import numpy as np

from otsu_cli.core.arrays import BoolArray, FloatArray
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.windows import Windows, WindowStats
from otsu_cli.methods.base import Outcome
from otsu_cli.methods.local import Surface
from otsu_cli.methods.registry import register
from otsu_cli.methods.sauvola import Sauvola
from otsu_cli.methods.window import Window, window_option

Q, P1, P2 = 0.6, 0.5, 0.8


@register("gatos")
class Gatos(Sauvola):
    """Noisy, stained print (Gatos, Pratikakis and Perantonis 2006).

    After a 3×3 Wiener filter, Sauvola's black stays black where it lies more than d below the paper
    around it. d is 0.6 of that distance's mean over the page, and down to 0.48 on dark paper.
    """

    bytes_per_pixel = 16

    window: Window = window_option(75)

    def split_dark_ink(self, greys: Greys, offset: float) -> Outcome:
        greys = _wiener(greys)
        rough = super().split_dark_ink(greys, offset)
        ink, paper = greys.present(~rough.white), greys.present(rough.white)
        if not (ink.any() and paper.any()):
            return rough
        black = greys.scale.black
        b = max(float(greys.levels.mean(where=paper)) - black, 1)
        background = _background(greys, paper, self.window.size, b)
        delta = (
            float(background.mean(where=ink, dtype=float) - greys.levels.mean(where=ink)) + black
        )

        def threshold(rows: slice) -> FloatArray:
            darkness = np.exp((2 * (1 + P1) - 4 * background[rows] / b) / (1 - P1))
            return np.asarray(background[rows] - Q * delta * (P2 + (1 - P2) / (1 + darkness)))

        outcome = Surface(greys, offset).cut_strips(threshold)
        outcome.white[...] |= rough.white
        return outcome


def _wiener(greys: Greys) -> Greys:
    """Each grey drawn to its window's mean, the more so the nearer its variance is to the mean."""
    windows, levels = Windows(greys, (3, 3)), np.empty_like(greys.levels)

    def variances(rows: slice, stats: WindowStats) -> float:
        present = True if greys.missing is None else ~greys.missing[rows]
        return float(np.sum(stats.deviation**2, where=present, dtype=float))

    noise = sum(windows.map(variances)) / int(greys.counts.sum()) or 1

    def smooth(rows: slice, stats: WindowStats) -> None:
        kept = 1 - noise / np.maximum(stats.deviation**2, noise)
        levels[rows] = np.rint(stats.mean + kept * (stats.grey - stats.mean) + greys.scale.black)

    windows.map(smooth)
    if greys.missing is not None:
        levels[greys.missing] = 0
    return Greys(levels, greys.scale, greys.missing)


def _background(greys: Greys, paper: BoolArray, size: tuple[int, int], mean: float) -> FloatArray:
    """The mean grey of the paper in each window, or the page's where a window has none."""
    background = np.empty(paper.shape, np.float32)

    def fill(rows: slice, stats: WindowStats) -> None:
        background[rows] = np.where(stats.mean > 0, stats.mean, mean)

    Windows(greys.only(paper), size).map(fill)
    return background
