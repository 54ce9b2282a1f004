"""A finished page, as training keeps it."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from otsu_cli.arrays import ByteArray
from training.pages.dice import Dice, widest
from training.pages.sheet import INK, LIGHT, MARKS, Sheet

CARE = 100
"""How much an ordinary pixel counts."""
THIN = 1.0
"""A pixel of a hairline counts this much more, so that a mark is not worth only its area."""
LEAST_RANGE = 5
"""Greys. Ink with less contrast than this has been wiped out by the camera."""


@dataclass(frozen=True, eq=False)
class Example:
    rgb: ByteArray
    """Rows by columns by RGB."""
    truth: ByteArray
    """Each of the four truths, as 0 or 1."""
    care: ByteArray
    """How much each counts."""
    window: int
    """Of the paper's estimate."""
    needs_colour: bool
    strongest: float = 0
    """The depth of the strongest writing elsewhere on the page."""

    @classmethod
    def of(
        cls, dice: Dice, sheet: Sheet, rgb: ByteArray, size: float, strongest: float = 0
    ) -> Self:
        """Settle the truths of a sheet that looks like `rgb` and has print of this size."""
        window = max(41, int(size * dice.between(0.3, 0.7)) | 1)
        truth, care = (sheet.truth > 0.5).astype(np.uint8), sheet.care
        truth[MARKS] |= truth[INK]
        care[MARKS] = np.where(truth[INK], care[INK], np.minimum(care[MARKS], care[INK]))
        # What is too wide for the window looks like a margin; only the whole page can tell.
        wide = cv2.morphologyEx(truth[INK], cv2.MORPH_OPEN, np.ones((window - 4,) * 2, np.uint8))
        care[[INK, MARKS]] *= 1 - widest(wide, 3)

        rises = cv2.morphologyEx(rgb, cv2.MORPH_GRADIENT, np.ones((9, 9), np.uint8))
        rise = np.maximum(np.maximum(rises[..., 0], rises[..., 1]), rises[..., 2])
        edge = cv2.morphologyEx(truth[MARKS], cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8)) > 0
        care[: LIGHT + 1] *= ~(edge & (rise < LEAST_RANGE))
        care[INK] *= 1 + THIN * truth[INK] * (1 - cv2.blur(truth[INK].astype(np.float32), (5, 5)))
        grey_rise = cv2.cvtColor(rises, cv2.COLOR_RGB2GRAY)
        coloured = np.count_nonzero(edge & (grey_rise < rise * 0.45)) > 0.03 * np.count_nonzero(
            edge
        )
        return cls(rgb, truth, (care * CARE).astype(np.uint8), window, bool(coloured), strongest)
