"""Whether each word stays. One that stays keeps all its strokes, and one that goes loses all.

The network finds the marks on both sides of the sheet, and says how likely each is to be writing on
the front. Paleness alone drops no word: the page must show that such marks are show-through, by
having others of that contrast between its stronger lines. Sizes are in cells.
"""

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray, IntArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.regions import Regions
from otsu_cli.methods.auto.inputs import EPSILON, LEAST_COLOUR, Inputs
from otsu_cli.methods.auto.lines import ridges_of
from otsu_cli.methods.auto.network import EVEN, LOGITS, PER_LOGIT, SURE, ScoreMaps

POSSIBLE, LEAST_CONTRAST = -3.5, 0.12
"""A stroke has so many logits as a mark at least, and this share of its paper as contrast."""
WEAKER = 0.6
"""Under this share of another's contrast, a mark is no part of the same writing."""
WORD_GAP, DOT_GAP, LINE_GAP, LEAST_WORD = 5, 7, 41, 12
GROUPS = np.geomspace(0.05, 0.7, 9)
"""Marks are grouped by their share of the strongest writing's contrast."""
EVIDENCE, NEEDED = (0.03, 0.1, 0.22), (-1.0, 0.5, 4.1)
"""As so much of a group lies rejected between stronger lines, its words need so many logits."""
DARK, DARK_LOGITS = (0.55, 0.78), 3
"""Without such evidence, a word that has this share of the strongest contrast needs fewer."""
SCRAP = 0.25
"""Under this share of the strongest contrast, a mark is very pale."""
NEXT_LEAF, HEADING = 0.17, 22
"""Blurred marks under this share of the strongest contrast are on the next leaf, unless so tall."""


class Centres:
    """The cells in the middle of all dark marks but lines and pictures, and what each is like."""

    def __init__(self, scores: ScoreMaps, inputs: Inputs) -> None:
        ink, marks = (resize.pool(each, 2, np.maximum) for each in (scores.ink, scores.mark))
        peaks = filters.dilate(contrast := inputs.contrasts().max(axis=0), 3)
        found = (contrast >= peaks - peaks // 7) & (contrast > inputs.backgrounds[0] // 25)
        found &= (scores.picture < EVEN) & ~ridges_of(scores.line, EVEN - PER_LOGIT)
        self.shape, self.at = found.shape, (at := np.flatnonzero(found))
        self.as_ink, self.as_mark = LOGITS[ink.take(at)], LOGITS[np.maximum(ink, marks).take(at)]
        self.doubted = filters.dilate(ink, 3).take(at) < EVEN + PER_LOGIT
        self.share = peaks.take(at) / (inputs.backgrounds[0].take(at) + 2 * EPSILON)
        self.evidence = _evidence(ink, peaks, at, self.share / max(inputs.strongest, 0.01))
        # The shadow of a crease is wider than a stroke.
        self.stroke = filters.black_hat(inputs.channels[0], 5).take(at) > WEAKER * peaks.take(at)
        self.stroke &= (self.share > LEAST_CONTRAST) & (self.as_mark >= POSSIBLE)
        self.stroke &= self.evidence < EVIDENCE[0]
        soft, square = cv2.GaussianBlur(inputs.grey, (3, 3), 0), np.ones((3, 3), np.uint8)
        rises = resize.pool(cv2.morphologyEx(soft, cv2.MORPH_GRADIENT, square), 2, np.maximum)
        self.sharpness = filters.dilate(rises, 5).take(at) / peaks.take(at)
        stands_out = peaks.take(at) > WEAKER * inputs.local_contrast.take(at)
        self.in_word = stands_out & (self.stroke | (self.as_mark >= 0))

    def cells(self, which: BoolArray, side: int) -> BoolArray:
        """The squares around some of them."""
        found = np.zeros(self.shape, bool)
        found.flat[self.at[which]] = True
        return filters.dilate(found, side)


def whole_words(scores: ScoreMaps, inputs: Inputs, desk: BoolArray) -> ByteArray:
    """The ink's scores, raised in the words that stay and 0 in those that go."""
    centres = Centres(scores, inputs)
    words = Regions.of(centres.cells(centres.in_word, WORD_GAP))
    kept = words.paint(stays := _stay(words, centres, inputs.strongest, desk))
    dropped, gone = words.paint(~stays), desk | centres.cells(centres.evidence > EVIDENCE[1], 3)
    gone = dropped | (gone | filters.dilate(dropped, 5)) & ~filters.dilate(kept, 3)
    faintest = np.float32(0.4 * NEXT_LEAF * inputs.strongest) * inputs.backgrounds[0]
    is_grain = inputs.local_contrast < np.float32(LEAST_CONTRAST) * inputs.backgrounds[0]
    is_grain = is_grain & ~filters.dilate(kept, 3 * WORD_GAP) | (inputs.local_contrast < faintest)
    gone |= is_grain & (filters.dilate(scores.line, 3) < EVEN)
    result: Array = cv2.add(scores.ink, _favour(inputs)) * resize.repeat(~gone, 2, scores.ink.shape)
    if (highlighted := inputs.wide_colour > 3 * LEAST_COLOUR).any():
        depth = cv2.subtract(inputs.backgrounds[0], inputs.channels[0])
        highlighted &= depth < filters.dilate(depth, 15) // 3
        result *= (scores.ink >= SURE) | resize.repeat(~highlighted, 2, result.shape)
    if (in_picture := scores.picture >= SURE).any():  # Doubtful texture would come out as speckle.
        unsure = resize.repeat(in_picture, 2, result.shape) & (result < SURE)
        np.minimum(result, filters.soften(result, 2), out=result, where=unsure)
    # A dot or a hairline beside a word that stays is part of it, however much paler.
    is_part = (filters.dilate(kept, DOT_GAP) & (scores.line < EVEN)).take(centres.at)
    is_part &= ~centres.in_word & (centres.as_mark >= -1.5)
    is_part |= centres.in_word & centres.doubted & kept.take(centres.at)
    lost = centres.cells(is_part & centres.stroke, 3)
    return np.maximum(result, _strokes_through(lost, inputs) * np.uint8(EVEN + PER_LOGIT))


def _stay(words: Regions, centres: Centres, strongest: float, desk: BoolArray) -> BoolArray:
    owners = words.owners[words.at(centres.cells(centres.in_word, 1))]
    sizes = np.bincount(owners, minlength=words.count)

    def mean(values: Array) -> Array:
        return np.bincount(owners, values[centres.in_word], words.count) / sizes

    as_ink, as_mark = mean(centres.as_ink.clip(-6, 4)), mean(centres.as_mark.clip(-6, 4))
    dark = np.interp(mean(centres.share * centres.stroke) / max(strongest, 0.5), DARK, (0, 1))
    favour = (as_mark - as_ink) * dark.clip(0.25) + DARK_LOGITS * dark - (sizes < LEAST_WORD)
    favour *= np.interp(evidence := mean(centres.evidence), EVIDENCE[:2], (1, 0))
    stays = as_ink + favour >= np.interp(evidence, EVIDENCE, NEEDED)
    # Show-through that touches sure writing must not take it along.
    stays |= mean((centres.as_ink >= 2) & (centres.evidence < EVIDENCE[1])) > 0.2
    is_blurred = mean(centres.sharpness) < np.where(as_ink > 2.3, 0.54, 0.75)
    is_blurred &= (as_ink < 0.5) | (np.minimum(*words.boxes()[2:]) < HEADING)
    share = mean(centres.share) / max(strongest, 0.01)
    stays &= ~is_blurred | (share > NEXT_LEAF)
    # Where most very pale marks go, the small ones that are left are more of the same.
    pale = sizes * (share < SCRAP)
    if pale[~stays].sum() > pale[stays].sum() + 10 * LEAST_WORD:
        stays &= (share >= SCRAP) | (sizes > 3 * LEAST_WORD)
    return np.asarray(stays & ((as_ink >= 3) | (mean(desk.take(centres.at)) < 0.5)))


def _evidence(ink: ByteArray, peaks: ByteArray, at: IntArray, shares: Array) -> Array:
    """For each mark, how much of its group is rejected and lies between stronger writing."""
    stronger = filters.close(peaks * (ink >= SURE), LINE_GAP).take(at)
    between = (filters.dilate(ink, 5).take(at) < EVEN) & (stronger > 0)
    behind = between & (peaks.take(at) < WEAKER * stronger)
    groups = np.searchsorted(GROUPS, shares)
    specks, rejected, total = (
        np.bincount(groups, x, len(GROUPS) + 1) for x in (between, behind, None)
    )
    # With the next two groups, since print that fades has many more of those.
    total = np.convolve(total, np.ones(3))[2:] + 10 * LEAST_WORD
    # Specks as dark as the writing take away its favour, but count no further against it.
    return np.asarray(np.maximum(rejected / total, np.minimum(specks / total, 2 * EVIDENCE[0])))[
        groups
    ]


def _favour(inputs: Inputs) -> Array:
    """For the centres of clear strokes, and for coloured ones: so they are whole but no bolder."""
    local, shape = inputs.local_contrast, inputs.grey.shape
    strokes = filters.dilate(filters.black_hat(inputs.channels[0], 7), 7) > local // 2
    edges = resize.repeat(cv2.subtract(inputs.backgrounds[0], local // 2), 2, shape)
    spans = resize.repeat(local * (strokes & (local > inputs.backgrounds[0] // 5)), 2, shape)
    favour = cv2.divide(cv2.subtract(edges, inputs.grey), spans, scale=4 * PER_LOGIT)
    favour = cv2.add(favour, inputs.grey - inputs.legible_grey)
    return np.minimum(favour, 2 * PER_LOGIT) + np.uint8(PER_LOGIT // 2) * (spans > 0)


def _strokes_through(cells: BoolArray, inputs: Inputs) -> BoolArray:
    """The pixels of strokes that the network doubted, cut by their own greys."""
    paper = inputs.backgrounds[0]
    peaks = filters.dilate(cv2.subtract(paper, inputs.channels[0]), 5)
    cuts = (paper - (peaks // 2 + peaks // 16)) * cells
    return np.asarray(inputs.grey < resize.repeat(cuts, 2, inputs.grey.shape))
