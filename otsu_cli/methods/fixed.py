import math
from typing import Any

import numpy as np

from otsu_cli.core.errors import InputError
from otsu_cli.core.options import Kind, number, option
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.base import Method, Outcome
from otsu_cli.methods.registry import register


def _parse(value: Any) -> float | str:
    if isinstance(value, str) and value.endswith("%"):
        return f"{number(0, 100).parse(value[:-1]):g}%"
    grey: float = number(-1e300, 1e300).parse(value)
    return int(grey) if grey.is_integer() else grey


def _has_no_fractions(greys: Greys) -> bool:
    """Whether its greys are whole numbers, and it is no mask, which any fraction cuts rightly."""
    lowest = greys.scale.grey(int(greys.occupied[0])) if greys.exact is None else greys.exact.min()
    if len(greys.occupied) == 2 and lowest == 0:
        return False
    if greys.scale.whole or greys.exact is None:
        return greys.scale.whole
    return np.array_equal(greys.exact, np.floor(greys.exact))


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
        if not isinstance(given, str) and 0 < given < 1 and _has_no_fractions(greys):
            raise InputError(
                f"its greys are whole numbers up to {scale.lightest:g}, so --threshold {given:g} "
                f"would turn it white; did you mean {100 * given:g}%?"
            )
        span = scale.lightest - scale.darkest
        grey = scale.darkest + span * float(given[:-1]) / 100 if isinstance(given, str) else given
        grey += span * offset / 255
        if scale.whole:
            grey = math.floor(grey)
        if greys.exact is not None:
            return Outcome(greys.exact > np.float64(grey), grey)
        return Outcome(greys.levels > np.float64(scale.level(grey)), grey)
