"""Make each long line whole, or remove it.

Close up, a form's pale rule is like a notebook's ruling, so the network's ink breaks both. It also
marks all long lines, and here they are judged by their whole length and by the whole page. Sizes
are in cells, and a contrast is a share of the background.
"""

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.regions import Regions, reaching_edge, regions_touching
from otsu_cli.imaging.strips import STRIP_PIXELS, map_strips, rows_for
from otsu_cli.methods.auto.inputs import EPSILON, Inputs
from otsu_cli.methods.auto.network import EVEN, PER_LOGIT
from otsu_cli.methods.auto.ruling import is_ruling

LINE_FROM, RIDGE_FROM = EVEN - PER_LOGIT, EVEN - 4 * PER_LOGIT
"""A line starts at the first score, and is followed along a ridge down to the second."""
RUN, GAP = 9, 15
"""A line stays in one row or column for so long, and is followed across a gap of this length."""
LEAST_LENGTH = 41
RULING_CONTRAST = 0.6
"""Ruling has less than this share of the writing's contrast, or of a half if there is none."""
DARKER, WRITING_SHARE = 1.6, 0.7
"""What has so many times the ruling's contrast, or this share of the writing's, was drawn on it."""
RULING_LENGTH = 70
"""A shorter line may be a bracket or a fraction bar, and is never removed."""
SOME_INK = 0.25
"""A rule is kept if the network takes this share of it for ink..."""
LEAST_CONTRAST = 0.04
"""...or if it has this contrast and closes a box within the page."""


def settle_lines(
    ink: BoolArray, grey: ByteArray, score: ByteArray, inputs: Inputs, factor: int
) -> None:
    """Change `ink`, of which a cell has `factor` pixels a side."""
    ridges = score - filters.dilate(filters.erode(score, 7), 7) >= PER_LOGIT
    ridges &= score >= RIDGE_FROM
    level, upright = _runs(ridges & (score >= LINE_FROM), RUN)
    lines = level | upright
    if np.count_nonzero(lines) < LEAST_LENGTH:
        return
    inked = resize.pool(ink, factor, np.maximum)
    # Beside writing the network is less sure. A ridge must be longer, or letters would count.
    lines = regions_touching(lines | np.logical_or(*_runs(ridges, 2 * RUN + 1)), lines)
    # Lines are measured, and removed, only where no writing touches them.
    clear = lines & ~filters.dilate(inked & ~filters.dilate(lines, 3), 5)
    if not clear.any():
        return
    background, inked = inputs.backgrounds[0], filters.dilate(inked, 3)
    darkest = filters.erode(resize.pool(inputs.grey, 2, np.minimum), 3)
    contrast = (background - np.minimum(darkest, background)) / (background + EPSILON)

    ruling, typical = np.zeros_like(lines), float(np.median(contrast[clear]))
    writing = max(inputs.strongest, 0.5)
    is_pale = typical < RULING_CONTRAST * writing
    pale = clear & (contrast <= DARKER * typical)  # Letters that were marked must not vote.
    if is_pale and is_ruling(level, upright, background, float(inked[pale].mean())):
        limit = min(DARKER * typical, WRITING_SHARE * writing)
        long = lines & (_longer_than(level, RULING_LENGTH) | _longer_than(upright, RULING_LENGTH))
        ruling = filters.dilate(clear & long, 3) & (contrast < limit)
        for channel in inputs.contrasts()[1:]:  # A red underline can be as pale as blue ruling.
            peaks = filters.dilate(channel, 3)
            ruling &= peaks < DARKER * max(np.median(peaks[clear]), typical * 128)
        lines &= np.logical_or(*_runs(clear & (contrast >= limit), LEAST_LENGTH))
        pale = clear
    kept = _kept_contrasts(lines, pale, inked, contrast)
    # Cut at half of the contrast, but not in writing, which would get bolder.
    cuts = background * (1 - contrast.clip(0.7 * kept, 1.5 * kept) / 2) * (contrast < 4 * kept)

    def paint(cells: slice) -> None:
        rows = slice(factor * cells.start, factor * cells.stop)
        if ruling[cells].any():
            ink[rows] &= resize.repeat(~ruling[cells], factor, ink[rows].shape)
        if cuts[cells].any():
            ink[rows] |= grey[rows] < resize.repeat(
                cuts[cells].astype(np.uint8), factor, ink[rows].shape
            )

    map_strips(paint, len(cuts), rows_for(factor * grey.shape[1], STRIP_PIXELS))


def _runs(mask: BoolArray, length: int) -> list[BoolArray]:
    """The level and the upright runs of at least this length, with their gaps closed."""
    ways = ((1, length), (1, GAP)), ((length, 1), (GAP, 1))
    return [filters.close(filters.dilate(filters.erode(mask, run), run), gap) for run, gap in ways]


def _longer_than(lines: BoolArray, length: int) -> BoolArray:
    regions = Regions.of(lines)
    return regions.paint(np.maximum(*regions.boxes()[2:]) >= length, len(lines))


def _kept_contrasts(lines: BoolArray, clear: BoolArray, inked: BoolArray, contrast: Array) -> Array:
    """On each set of joined lines that is to be kept, its mean contrast; and 0 elsewhere."""
    filled = Regions.of(~reaching_edge(~lines))
    in_box = filled.paint(filled.mean(filled.at(lines)) < 0.6, len(lines)) & ~reaching_edge(lines)
    rules = Regions.of(lines)
    weights = rules.at(clear)
    ink_share, mean, boxed = (
        rules.mean(rules.at(each) * weights) / rules.mean(weights).clip(0.01)
        for each in (inked, contrast, in_box)
    )
    keep = (mean >= LEAST_CONTRAST) & ((ink_share >= SOME_INK) | (boxed > 0))
    keep &= np.maximum(*rules.boxes()[2:]) >= LEAST_LENGTH
    return rules.paint((mean * keep).astype(np.float32), len(lines))
