"""The paper behind a page's ink. It needs no OpenCV, so the default method may use it."""

import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.imaging.filters import Sides, close, soften


def paper_grey(page: Array, side: Sides, softening: int = 0) -> Array:
    """The page with all dark marks filled in that are narrower than `side`: its closing.

    That follows the peaks of the noise. For bytes, one or two passes of `softening` prevent it.
    """
    paper = close(page, side)
    if softening:
        # The blur spills light over the edge of a margin or a band, which would look like a line.
        np.minimum(paper, close(soften(page, softening), side), out=paper)
    return paper
