"""Every check of a page and its result, in one list."""

import numpy as np

from otsu_cli.checks.faint import loses_writing
from otsu_cli.checks.lighting import blackens_shadow, speckles_paper
from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.core.page import Page
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.base import Method


def warnings_for(
    page: Page,
    greys: Greys,
    method: Method,
    classes: ByteArray,
    *,
    blank: bool,
    no_writing: BoolArray | None = None,
    padding: BoolArray | None = None,
) -> list[str]:
    """The codes that hold, for the greys that the method saw and the final classes.

    Nothing within `no_writing` counts as lost writing, and nothing within `padding` at all.
    """
    one_threshold = not blank and method.tones == 2 and method.kind == "global"
    shaded = one_threshold and blackens_shadow(greys, classes, padding)
    is_thresholded = not blank and method.kind != "shades"
    keeps_writing = is_thresholded and method.values().get("faint") != "drop"
    ignored, area, light = union(no_writing, padding), classes.size, int(np.count_nonzero(classes))
    if padding is not None:
        added = classes[padding]
        area, light = area - added.size, light - int(np.count_nonzero(added))
    warnings = {
        "blank": blank,
        "uneven-light": shaded,
        "noisy": one_threshold and speckles_paper(greys, classes, padding),
        "mostly-black": is_thresholded and 2 * light < area,
        "faint-lost": keeps_writing and loses_writing(greys, classes, ignored, in_black=not shaded),
        "text-dropped": page.has_text,
        "parts-dropped": bool(page.parts),
        "not-finite": greys.missing is not None,
    }
    return [code for code, holds in warnings.items() if holds]


def union(one: BoolArray | None, other: BoolArray | None) -> BoolArray | None:
    """Of two masks, of which either may be missing."""
    return other if one is None else one if other is None else one | other
