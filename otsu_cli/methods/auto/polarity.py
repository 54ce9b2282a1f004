"""Tell light writing on a dark ground from dark writing on a light one."""

import numpy as np

from otsu_cli.core.arrays import ByteArray
from otsu_cli.imaging import filters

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
    if np.median(filters.sample(grey)) > LIGHTEST_GROUND:
        return False
    small = filters.shrink(grey, filters.factor_for(grey, SURVEY_PIXELS))
    return _dark_marks(~small) > MAJORITY * _dark_marks(small)


def _dark_marks(grey: ByteArray) -> float:
    # The mean alone would count the side of a shadow, and the closing alone the gaps between
    # light letters. Cubing lets a few clear marks outvote a page of grain.
    around = np.minimum(filters.local_mean(grey, WINDOW), filters.close(grey, WINDOW))
    depth = (around - np.minimum(grey, around)).astype(np.float32)
    return float((depth * depth * depth).sum())
