"""How wide a page's strokes and their edges are, and so at what size the network sees it."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli.core.arrays import ByteArray, IntArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.letters import letter_height
from otsu_cli.imaging.variance import otsu_level

WINDOW_STROKES = 3.5
WINDOW_EXTRA = 4.0
"""The paper's window, in strokes plus pixels: wider than a bold stroke, narrower than a stain."""
LEAST_WINDOW = 41
"""Pixels. Too wide a window does little harm, but too narrow a one hides the strokes."""
SURVEY_PIXELS = 1 << 20
"""So much of a page is measured: first all of it reduced, then its busiest rows as they are."""
BANDS = 4

DARKEST_PAPER = 8
DARKEST_NOISES = 12
"""Dividing by a grey below this, or below so many times the noise, would magnify noise into ink."""
GRAIN_CLEARANCE = 4.0
"""Rough ink lies this many times further below white than the paper's grain does."""

EDGE_PIXELS = 3.0
"""Edges about this wide are the network's best, so a page with wider ones is reduced..."""
THINNEST_STROKE = 4.0
"""...as long as its strokes keep this many pixels."""
LARGE_PAGE = 6_000_000
HALVED_STROKE, HALVED_LETTER = 3.3, 11
"""A page of so many pixels, with such strokes or letters, reads as well at half its size..."""
BOOK_LETTERS = range(18, 31)
"""...and so does one of half as many with these, whose soft words then look like the others."""
REDRAWN_LETTER = 15
"""An enlarged page is seen with letters no higher than this."""

Factors = tuple[float, float]
"""How many times larger the page is than what the networks see, down and across."""


class Strokes(NamedTuple):
    """Sizes are in the input's pixels."""

    width: float
    edge_width: float
    """How far a stroke's edge takes to go from paper to ink."""
    ink_level: int
    """A rough threshold, where the paper is 255."""
    reduction: float = 1
    """How many times smaller the network sees the page."""

    @property
    def widest(self) -> int:
        """Anything wider is a solid or a stain."""
        return max(LEAST_WINDOW // 2 + 1, _window_for(self.width))

    @property
    def window(self) -> int:
        """For the paper of the reduced page."""
        return max(LEAST_WINDOW, _window_for(self.width / self.reduction))


def as_seen(grey: ByteArray, scale: float) -> tuple[Strokes, ByteArray, Factors]:
    """A page that was enlarged by `scale`, at the networks' size: never above the input's."""
    if scale <= 1:
        strokes = _measure_strokes(grey, is_enlarged=False)
        return strokes, resize.shrink(grey, int(strokes.reduction)), (strokes.reduction,) * 2
    # The enlarged page passes through the input's pixels, so averaging would blur.
    size = [max(1, round(side / scale)) for side in grey.shape[::-1]]
    own = np.asarray(cv2.resize(grey, size, interpolation=cv2.INTER_CUBIC), np.uint8)
    strokes = _measure_strokes(own, is_enlarged=True)
    width, height = (math.ceil(side / strokes.reduction) for side in size)
    seen = np.asarray(cv2.resize(own, (width, height), interpolation=cv2.INTER_AREA), np.uint8)
    return strokes, seen, (len(grey) / height, grey.shape[1] / width)


def _measure_strokes(grey: ByteArray, is_enlarged: bool) -> Strokes:
    """Strokes are measured against the paper, whose window depends on them: so iterate."""
    factor = resize.factor_for(grey, SURVEY_PIXELS)
    small, window = resize.shrink(grey, factor), LEAST_WINDOW
    for _ in range(2):
        flat = _flatten(small, window)
        rough = _measure(flat)
        window = _window_for(rough.width)
    window = _window_for(factor * rough.width)
    busiest = _busiest_rows(grey, (flat <= rough.ink_level).sum(axis=1).repeat(factor), 4 * window)
    strokes = _measure(_flatten(busiest, window))
    soft = min(strokes.edge_width / EDGE_PIXELS + 0.5, strokes.width / THINNEST_STROKE)
    reduction: float = max(int(soft), 1)
    if is_enlarged:
        reduction = max(reduction, min(round(letter_height(busiest) / REDRAWN_LETTER, 1), 2))
    elif reduction == 1 and (size := grey.size / LARGE_PAGE) >= 0.5:
        if size < 1:
            reduction = 1 + (letter_height(busiest) in BOOK_LETTERS)
        elif strokes.width >= HALVED_STROKE or letter_height(busiest) >= HALVED_LETTER:
            reduction = 2
    return strokes._replace(reduction=reduction)


def _window_for(stroke_width: float) -> int:
    return filters.odd(WINDOW_STROKES * stroke_width + WINDOW_EXTRA)


def _busiest_rows(grey: ByteArray, ink: IntArray, least: int) -> ByteArray:
    """From each part of the page, the band of `least` rows or more that has the most ink."""
    rows, bands = max(least, SURVEY_PIXELS // BANDS // grey.shape[1]), []
    if BANDS * rows >= len(grey):
        return grey
    for part in np.array_split(np.arange(len(grey)), BANDS):
        top = part[np.convolve(ink[part], np.ones(rows, int), "valid").argmax()]
        bands.append(grey[top : top + rows])
    return np.vstack(bands)


def _flatten(grey: ByteArray, side: int) -> ByteArray:
    """The page over its paper: 255 is bare paper, in any light."""
    paper = filters.close(filters.soften(grey, 2), side)  # Blurred, or it would follow noise peaks.
    np.minimum(paper, cv2.blur(paper, (side, side)), out=paper)
    # The blur spills light over the edge of a margin or a band, which would leave a dark line.
    np.minimum(paper, filters.close(grey, side), out=paper)
    contrast = (paper - np.minimum(grey, paper)) * np.float32(255)
    contrast /= paper.clip(int(np.clip(DARKEST_NOISES * noise_of(grey), DARKEST_PAPER, 128)))
    return np.asarray(255.5 - contrast, np.uint8)


def noise_of(grey: ByteArray) -> float:
    """The median difference between pixels two apart, which is about the noise's σ."""
    if grey.shape[1] <= 2:
        return 0.0
    left, right = resize.sample(grey[:, :-2], 1 << 15), resize.sample(grey[:, 2:], 1 << 15)
    return float(np.median(np.abs(left.astype(np.int16) - right)))


def _rough_level(flat: ByteArray) -> int:
    """Otsu's threshold, unless there is so little ink that it would split the paper's grain."""
    grain = 255 - np.percentile(flat, 60)
    return int(min(otsu_level(flat), max(255 - GRAIN_CLEARANCE * grain, 128)))


def _measure(flat: ByteArray) -> Strokes:
    level = _rough_level(resize.sample(flat))
    ink = flat <= level
    rim = filters.outline(ink)
    if not rim.size:
        return Strokes(2.0, 2.0, level)  # What a lone pixel measures.
    # A long stroke has two sides, so its width is twice its area over its outline.
    stroke = 2 * np.count_nonzero(ink) / rim.size
    rim = resize.few(rim)

    def rise(reach: int) -> float:
        return float(np.ptp(filters.cross(flat, rim, reach), axis=0).mean())

    # The whole rise from ink to paper, over the rise per pixel at the outline.
    return Strokes(float(stroke), 2 * rise(max(1, round(stroke / 2))) / max(rise(1), 1), level)
