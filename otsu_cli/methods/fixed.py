import math
from typing import Any

import numpy as np

from otsu_cli.methods.base import Method, Outcome
from otsu_cli.methods.registry import register
from otsu_cli.options import Kind, number, option
from otsu_cli.stats.greys import Greys


def _parse(value: Any) -> float | str:
    if isinstance(value, str) and value.endswith("%"):
        return f"{number(0, 100).parse(value[:-1]):g}%"
    grey: float = number(-1e300, 1e300).parse(value)
    return int(grey) if grey.is_integer() else grey


@register("fixed")
class Fixed(Method):
    """A threshold that you know already.

    T is the given grey, or the given share of the grey scale.
    """

    threshold: float | str = option(
        None,
        Kind("N|N%", "a grey, or a share from 0% to 100%", _parse),
        "A grey, or per cent of the grey scale.",
        required=True,
    )

    def split(self, greys: Greys, offset: float) -> Outcome:
        scale, given = greys.scale, self.threshold
        span = scale.lightest - scale.darkest
        grey = scale.darkest + span * float(given[:-1]) / 100 if isinstance(given, str) else given
        grey += span * offset / 255
        if scale.whole:
            grey = math.floor(grey)
        if greys.exact is not None:
            return Outcome(greys.exact > np.float64(grey), grey)
        return Outcome(greys.levels > np.float64(scale.level(grey)), grey)
