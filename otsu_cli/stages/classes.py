"""A method's outcome as one class for each pixel, from 0 for black, which later steps change."""

import numpy as np

from otsu_cli.core.arrays import Array, ByteArray
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.base import Outcome


def classes_of(outcome: Outcome) -> tuple[ByteArray, int]:
    """Each pixel's class, and the number of the white one."""
    if outcome.classes is None:
        return outcome.white.view(np.uint8), 1
    return outcome.classes, len(outcome.marks)


def clear(classes: ByteArray, top: int, greys: Greys, *, in_stack: bool) -> None:
    """Make a blank page all white, or all black if it is dark. A stack's threshold says which."""
    if in_stack:
        classes.fill(np.bincount(classes.ravel()[::7]).argmax())
        return
    levels = greys.occupied
    mean = np.average(levels, weights=greys.counts[levels]) if len(levels) else 0
    classes.fill(0 if mean < greys.scale.middle else top)


def settle_missing(classes: ByteArray, top: int, grey: Array) -> None:
    """Make +∞ white, and NaN and −∞ black."""
    classes[~np.isfinite(grey)] = 0
    classes[grey == np.inf] = top


def black_fraction(classes: ByteArray) -> float:
    """The share of the pixels that are black."""
    return 1 - int(np.count_nonzero(classes)) / classes.size
