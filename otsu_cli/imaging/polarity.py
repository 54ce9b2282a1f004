"""Tell light writing on a dark background from dark writing on a light one."""

import numpy as np

from otsu_cli.core.arrays import ByteArray
from otsu_cli.imaging.filters import close, local_mean
from otsu_cli.imaging.resize import factor_for, sample, shrink

SURVEY_PIXELS = 1 << 19
"""A page of about this size still shows its lines of text."""
WINDOW = 31
"""Pixels of that page: a few letters."""
LIGHTEST_GROUND = 160
"""Light marks on a page whose median is lighter than this are holes, glare or correction fluid."""
MAJORITY = 2.5
"""Light writing is rare, so it must win clearly; noise votes equally for both."""


def has_light_ink(grey: ByteArray) -> bool:
    """Whether the thin marks that stand out from their surroundings are mostly light."""
    if np.median(sample(grey)) > LIGHTEST_GROUND:
        return False
    small = shrink(grey, factor_for(grey, SURVEY_PIXELS))
    return _dark_marks(~small) > MAJORITY * _dark_marks(small)


def _dark_marks(grey: ByteArray) -> float:
    # The mean alone would count the side of a shadow, and the closing alone the gaps between
    # light letters. Cubing lets a few clear marks outvote a page of grain.
    around = np.minimum(local_mean(grey, WINDOW), close(grey, WINDOW))
    contrast = around - np.minimum(grey, around)
    return float((contrast * contrast * contrast).sum())
