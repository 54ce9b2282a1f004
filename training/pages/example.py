"""A finished page, as training keeps it."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray
from otsu_cli.imaging.filters import opening
from otsu_cli.imaging.regions import small_regions
from training.pages.canvas import (
    DOT_AREA,
    INK,
    LIGHT,
    LINE,
    LUMA,
    MARK,
    PANEL,
    PICTURE,
    RULING,
    Canvas,
)
from training.pages.dice import Dice, blurred, dilated, resized

CARE = 50
"""How much an ordinary pixel counts."""
HAIRLINE, GAP = 2.5, 2.0
"""These count so many times more: a letter is told by hairlines, dots and gaps, not its area."""
UNBROKEN = 1.4
"""A hairline counts so many times more than the paper beside it: bold reads better than broken."""
LEAST_CONTRAST = 4
"""Greys. Ink that differs less from its background has been wiped out by the camera."""


@dataclass(frozen=True, eq=False)
class Example:
    rgb: ByteArray
    """Rows by columns by RGB."""
    truth: ByteArray
    """Each of the truths, as 0 or 1."""
    care: ByteArray
    """How much each counts."""
    window: int
    """Of the paper's estimate."""
    needs_colour: bool
    strongest: float = 0
    """The contrast of the strongest writing elsewhere on the page."""

    @classmethod
    def of(
        cls, dice: Dice, sheet: Canvas, rgb: ByteArray, size: float, strongest: float = 0
    ) -> Self:
        """Settle the truths of a sheet that looks like `rgb` and has print of this size."""
        window = max(41, int(size * dice.between(0.3, 0.7)) | 1)
        truth, care = (sheet.truth > 0.5).astype(np.uint8), sheet.care
        # What is too wide for the window looks like a margin; only the whole page can tell.
        wide = cv2.morphologyEx(truth[INK], cv2.MORPH_OPEN, np.ones((window + 4,) * 2, np.uint8))
        care[INK] *= 1 - dilated(wide, 3)

        hairlines = cv2.morphologyEx(truth[INK], cv2.MORPH_TOPHAT, np.ones((3, 3), np.uint8))
        care[INK] *= 1 + dilated(hairlines, 3) * (HAIRLINE - 1)
        widest_gap = np.ones((5, 5) if size > 28 else (3, 3), np.uint8)
        care[INK] *= 1 + cv2.morphologyEx(truth[INK], cv2.MORPH_BLACKHAT, widest_gap) * (GAP - 1)
        _, marks, measures, _ = cv2.connectedComponentsWithStats(truth[INK])
        care[INK][(measures[:, cv2.CC_STAT_AREA] < DOT_AREA * size**2)[marks]] *= HAIRLINE
        np.minimum(care, HAIRLINE, out=care)
        care[INK] *= 1 + _thin_strokes(hairlines) * (UNBROKEN - 1)

        truth[MARK] |= truth[INK]
        in_panel = opening(truth[INK] | truth[LIGHT], 7)
        truth[PANEL] = in_panel & ~truth[PICTURE]
        care[MARK] *= np.where(truth[INK] == truth[MARK], care[INK], 1)
        care[RULING] = truth[LINE] * (care[LINE] > 0.5)

        contrast, mixed = _contrast(rgb, truth[INK])
        most = np.maximum(np.maximum(contrast[..., 0], contrast[..., 1]), contrast[..., 2])
        wiped_out = (mixed & (most < LEAST_CONTRAST)).repeat(4, 0).repeat(4, 1)
        care[:PICTURE] *= ~(wiped_out & (dilated(truth[INK], 5) > 0))
        if (back := truth[MARK] > truth[INK]).any():
            is_seen = _contrast(rgb, back)[0][..., 1] > LEAST_CONTRAST
            care[MARK] *= ~back | is_seen.repeat(4, 0).repeat(4, 1)
        coloured = np.count_nonzero(mixed & (contrast @ LUMA < most * 0.45)) > 0.03 * mixed.sum()
        return cls(
            rgb,
            truth,
            (care * CARE).clip(0, 255).astype(np.uint8),
            window,
            bool(coloured),
            strongest,
        )


def _thin_strokes(hairlines: Array) -> BoolArray:
    """The hairlines, without the single pixels that a slanted outline has."""
    return np.asarray((hairlines > 0) & ~small_regions(hairlines > 0, 3))


def _contrast(rgb: ByteArray, ink: Array) -> tuple[FloatArray, BoolArray]:
    """At a quarter of the size: the contrast of the ink, and where ink and paper meet."""

    def around(image: Array) -> FloatArray:
        return blurred(resized(image.astype(np.float32), 0.25), 1.5)

    share = around(ink)[..., None]
    mean, of_ink = around(rgb), around(rgb * ink[..., None]) / share.clip(0.01)
    return (mean - of_ink) / (1 - share).clip(0.01), np.abs(share[..., 0] - 0.5) < 0.48
