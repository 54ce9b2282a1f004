"""Make each long line whole, or remove it.

Close up, a form's pale rule is like a notebook's ruling, so the network's ink breaks both. It also
marks all long lines, and here they are judged by their whole length and by the whole page. Sizes
are in cells, and a contrast is a share of the background.
"""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.regions import Regions, reaching_edge, regions_touching
from otsu_cli.methods.auto.inputs import EPSILON, Inputs
from otsu_cli.methods.auto.network import EVEN, PER_LOGIT, SURE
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
PALE_RULE, SMOOTHED = 0.18, (5, 19)
"""Under this contrast, grain would leave a rule ragged, so it is averaged over so many pixels."""
SOME_INK = 0.25
"""A rule is kept if the network takes this share of it for ink..."""
SURE_SHARE, LEAST_CONTRAST = 0.5, 0.035
"""...or this share for a line, if it closes a box or ends in the page. It needs this contrast."""


def settle_lines(ink: ByteArray, score: ByteArray, inputs: Inputs) -> BoolArray:
    """Change the scores of the `ink` by those for lines, and give the pixels of pale rules."""
    ridges = ridges_of(score, RIDGE_FROM)
    level, upright = _runs(ridges & (score >= LINE_FROM), RUN)
    lines = level | upright
    if np.count_nonzero(lines) < LEAST_LENGTH:
        return np.zeros(ink.shape, bool)
    inked = resize.pool(ink, 2, np.maximum) >= EVEN
    # Beside writing the network is less sure. A ridge must be longer, or letters would count.
    lines = regions_touching(lines | np.logical_or(*_runs(ridges, 2 * RUN + 1)), lines)
    # Lines are measured, and removed, only where no writing touches them.
    clear = lines & ~filters.dilate(inked & ~filters.dilate(lines, 3), 5)
    if not clear.any():
        return np.zeros(ink.shape, bool)
    background, inked = inputs.backgrounds[0], filters.dilate(inked, 3)
    darkest = filters.erode(resize.pool(inputs.grey, 2, np.minimum), 3)
    contrast = (background - np.minimum(darkest, background)) / (background + EPSILON)

    typical = float(np.median(contrast[clear]))
    writing = max(inputs.strongest, 0.5)
    are_pale = typical < RULING_CONTRAST * writing
    pale = clear & (contrast <= DARKER * typical)  # Letters that were marked must not vote.
    level, upright = (_longer_than(each, RULING_LENGTH) for each in (level, upright))
    if are_pale and is_ruling(level, upright, background, float(inked[pale].mean())):
        limit = min(DARKER * typical, WRITING_SHARE * writing)
        ruling = filters.dilate(clear & (level | upright), 3) & (contrast < limit)
        for channel in inputs.contrasts()[1:]:  # A red underline can be as pale as blue ruling.
            peaks = filters.dilate(channel, 3)
            ruling &= peaks < DARKER * max(np.median(peaks[clear]), typical * 128)
        ink *= resize.repeat(~ruling, 2, ink.shape)
        lines &= np.logical_or(*_runs(clear & (contrast >= limit), LEAST_LENGTH))
        pale = clear
    kept = _kept_contrasts(lines, pale, inked, contrast, score >= EVEN)
    # Cut at half of the contrast, but not in writing, which would get bolder.
    cuts = background * (1 - contrast.clip(0.7 * kept, 1.5 * kept) / 2)
    cuts *= (contrast < 4 * kept) & (contrast > kept / 2)
    is_rule = inputs.grey < (cuts := resize.repeat(cuts.astype(np.uint8), 2, ink.shape))
    is_pale = (kept > 0) & (contrast < PALE_RULE) & clear
    if (is_pale := resize.repeat(is_pale, 2, ink.shape)).any():
        near, far = (
            np.minimum(cv2.blur(inputs.grey, (run, 1)), cv2.blur(inputs.grey, (1, run)))
            for run in SMOOTHED
        )
        halfway = cuts // 2 + resize.repeat(background // 2, 2, ink.shape)  # So ends stay ends.
        np.copyto(is_rule, (far < cuts) & (near < halfway), where=is_pale)
        ink *= ~is_pale | (ink >= SURE)
    np.maximum(ink, is_rule * np.uint8(SURE), out=ink)
    return is_pale


def ridges_of(score: ByteArray, least: int) -> BoolArray:
    """Where the score for lines stands out. Between close rules, it is high on the writing too."""
    nearby = np.minimum(filters.dilate(score, (GAP, 1)), filters.dilate(score, (1, GAP)))
    is_ridge = (score - filters.opening(score, 7) >= PER_LOGIT) & (nearby - score <= 2 * PER_LOGIT)
    return np.asarray(is_ridge & (score >= least))


def _runs(mask: BoolArray, length: int) -> list[BoolArray]:
    """The level and the upright runs of at least this length, with their gaps closed."""
    ways = ((1, length), (1, GAP)), ((length, 1), (GAP, 1))
    return [filters.close(filters.opening(mask, run), gap) for run, gap in ways]


def _longer_than(lines: BoolArray, length: int) -> BoolArray:
    regions = Regions.of(lines)
    return regions.paint(np.maximum(*regions.boxes()[2:]) >= length)


def _kept_contrasts(
    lines: BoolArray, clear: BoolArray, inked: BoolArray, contrast: Array, sure: BoolArray
) -> Array:
    """On each set of joined lines that is to be kept, its mean contrast; and 0 elsewhere."""
    rules = Regions.of(lines)
    weights = rules.at(clear)
    ink_share, mean, sure_share = (
        rules.mean(rules.at(each) * weights) / rules.mean(weights).clip(0.01)
        for each in (inked, contrast, sure)
    )
    boxes = filters.dilate(filters.erode(~reaching_edge(~lines) & ~lines, 5), 7)
    inside = np.zeros_like(lines)  # A line along the page's edge is that of the sheet.
    inside[tuple(slice(side // 25, side - side // 25) for side in lines.shape)] = True
    is_rule = rules.enclosed() | (rules.mean(rules.at(boxes)) > 0.1)
    is_rule &= rules.mean(rules.at(inside)) > 0.3
    keep = (mean >= LEAST_CONTRAST) & (
        (ink_share >= SOME_INK) | is_rule & (sure_share >= SURE_SHARE)
    )
    keep &= np.maximum(*rules.boxes()[2:]) >= LEAST_LENGTH
    return rules.paint((mean * keep).astype(np.float32))
