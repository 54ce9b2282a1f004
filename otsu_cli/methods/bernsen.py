import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.core.options import number, option
from otsu_cli.imaging.extremes import window_maxima, window_minima
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.base import Outcome
from otsu_cli.methods.local import LocalMethod, Surface
from otsu_cli.methods.registry import register
from otsu_cli.methods.window import Window, window_option


@register("bernsen")
class Bernsen(LocalMethod):
    """Crisp marks on a smooth ground; takes any speck for one (Bernsen 1986).

    T = (min + max)/2 of the window. One with less than --contrast between them is all of one
    class: white, or black in the lower half of the grey scale.
    """

    window: Window = window_option(75)
    contrast: float = option(25.0, number(0, 255), "Least max − min of a window, in 255ths.")

    def split_dark_ink(self, greys: Greys, offset: float) -> Outcome:
        low, high = window_minima(greys, self.window.size), window_maxima(greys, self.window.size)
        scale = greys.scale

        def threshold(rows: slice) -> FloatArray:
            darkest, lightest = low[rows].astype(np.float32), high[rows].astype(np.float32)
            middle = (darkest + lightest) / 2
            flat = np.where(middle < scale.middle, lightest, darkest - 1)
            has_contrast = lightest - darkest >= max(scale.levels_in(self.contrast), 1)
            return np.where(has_contrast, middle, flat) - np.float32(scale.black)

        return Surface(greys, offset).cut_strips(threshold)
