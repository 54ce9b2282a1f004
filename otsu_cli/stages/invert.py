"""`--invert`: black and white change places."""

from dataclasses import replace

import numpy as np

from otsu_cli.core.options import SWITCH, option
from otsu_cli.stages.base import Stage, StagedPage


class Invert(Stage):
    """With more than two classes, their order is reversed."""

    invert: bool = option(False, SWITCH, "Swap black and white in the result.")

    def apply(self, page: StagedPage) -> list[StagedPage]:
        classes, white, *_ = page.result
        np.subtract(white, classes, out=classes)
        return [replace(page, inverted=True)]
