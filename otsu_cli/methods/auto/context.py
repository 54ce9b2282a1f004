"""Settle the marks that the network is unsure of, by evidence from beyond its view.

It tells show-through best beside real writing. So where it rejects most marks of some contrast,
the others of that contrast need a higher score, and where it keeps nearly all, a lower one. So does
a stroke that is joined to sure ink, which keeps hairlines.
"""

import cv2
import numpy as np

from otsu_cli.core.arrays import BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.regions import regions_touching
from otsu_cli.methods.auto.cut import INK_FROM
from otsu_cli.methods.auto.inputs import EPSILON, Inputs
from otsu_cli.methods.auto.network import EVEN, PER_LOGIT, SURE, ScoreMaps

CLASSES = np.geomspace(0.1, 0.7, 8)
"""Marks are grouped by their share of the strongest writing's contrast. Darker ones always stay."""
LEAST_CONTRAST = 0.06
"""Of its background. Fainter marks are the paper's grain, and do not vote."""
BLOCK, SIGMA = 32, 4
"""Votes are counted in blocks of so many cells, and blurred over so many blocks."""
KEPT_SHARES, PENALTY = (0.3, 0.75), 4
"""As the share of marks that are kept falls through this range, scores lose so many logits."""
ALL_KEPT_SHARES, BONUS = (0.7, 0.85), 2.5
"""As it rises through this one, the centres of strokes gain so many."""
HAIRLINE_FROM = EVEN - 3 * PER_LOGIT
HAIRLINE_CONTRAST, HAIRLINE_SHARE = 10, 0.3
"""A hairline has so many greys of contrast, and this share of it against its own surroundings."""
VIVID = 50
"""Greys by which a coloured stroke's contrast differs between channels. Ruling's differs less."""


def scores_in_context(scores: ScoreMaps, inputs: Inputs) -> ByteArray:
    """The ink's scores, lowered for likely show-through and raised for hairlines."""
    penalties, bonuses = (resize.repeat(x, 2, scores.ink.shape) for x in _votes(scores, inputs))
    result = scores.ink - np.minimum(penalties, scores.ink)
    result += np.minimum(bonuses, ~result)
    possible = (np.maximum(scores.ink, result) >= INK_FROM) | _hairlines(scores, inputs)
    joined = regions_touching(possible, (result >= SURE) | (result >= EVEN) & (penalties == 0))
    result[joined] = np.maximum(scores.ink, result)[joined].clip(INK_FROM)
    if (in_picture := scores.picture >= SURE).any():  # Doubtful texture would come out as speckle.
        unsure = resize.repeat(in_picture, 2, result.shape) & (result < SURE)
        result[unsure] = np.minimum(result, filters.soften(result, 2))[unsure]
    return result


def _hairlines(scores: ScoreMaps, inputs: Inputs) -> BoolArray:
    score = scores.ink
    doubtful = (score >= HAIRLINE_FROM) & (score < INK_FROM)
    rows, columns = np.divmod(np.flatnonzero(doubtful), score.shape[1])
    own, around = (cv2.GaussianBlur(inputs.grey, (0, 0), s)[rows, columns] for s in (0.8, 2.5))
    contrast = inputs.backgrounds[0][rows // 2, columns // 2] - own.astype(np.float32)
    is_ridge = around > own + HAIRLINE_SHARE * contrast
    is_ridge &= scores.picture[rows // 2, columns // 2] < EVEN - PER_LOGIT
    is_stroke = is_ridge | _coloured_strokes(inputs)[rows // 2, columns // 2] & (
        contrast > VIVID / 2
    )
    doubtful[rows, columns] = is_stroke & (contrast > HAIRLINE_CONTRAST)
    return doubtful


def _coloured_strokes(inputs: Inputs) -> BoolArray:
    """The cells of a stamp or a coloured pen, which is no ridge where it crosses darker text."""
    colour = np.ptp(inputs.contrasts(), axis=0)
    wide = filters.dilate(filters.erode(filters.close(colour, 3), 7), 9)  # Such as a highlighter.
    return np.asarray((colour > VIVID) & (wide < VIVID // 2))


def _votes(scores: ScoreMaps, inputs: Inputs) -> ByteArray:
    """Each cell's penalty, and its bonus."""
    background = inputs.backgrounds[0]
    contrast = inputs.contrasts().max(axis=0)
    peaks = filters.dilate(contrast, 3)
    shares = peaks / (background + 2 * EPSILON)
    pale = (shares > LEAST_CONTRAST) & (shares < CLASSES[-1] * inputs.strongest)
    rows, columns = np.nonzero(pale)
    classes = np.searchsorted(CLASSES * inputs.strongest, shares[pale])
    shape = *(-(-side // BLOCK) for side in pale.shape), len(CLASSES)
    places = np.ravel_multi_index((rows // BLOCK, columns // BLOCK, classes), shape, mode="clip")

    # Each stroke's centre votes, but for ruling, which says nothing about writing.
    votes = (contrast[pale] >= 0.85 * peaks[pale]) & (scores.line[pale] < EVEN - PER_LOGIT)
    for_ink = votes & (resize.pool(scores.ink, 2, np.maximum)[pale] >= EVEN)
    total, kept = (
        cv2.GaussianBlur(
            1.0 * np.bincount(places, each, np.prod(shape)).reshape(shape), (0, 0), SIGMA
        )
        for each in (votes, for_ink)
    )
    n_kept, n_all = (np.asarray(each, np.float64).ravel()[places] for each in (kept, total))
    changes = np.zeros((2, *pale.shape), np.uint8)
    changes[0][pale] = np.interp((n_kept + 1) / (n_all + 1), KEPT_SHARES, (PENALTY * PER_LOGIT, 0))
    changes[1][pale] = (
        np.interp(n_kept / (n_all + 1), ALL_KEPT_SHARES, (0, BONUS * PER_LOGIT)) * votes
    )
    return changes
