"""`--blank drop` with `auto`: whether a page is the unwritten back of a sheet. In doubt it is not.

Such a page may have the scanner's edge, a gutter's shadow, folds, streaks, holes, dust, fibres and
the front's print showing through. Each is recognised and taken away, and nothing may remain.
Sizes are shares of the page's longer side, since many files state no resolution, or a wrong one.
"""

from dataclasses import replace

import cv2
import numpy as np

from otsu_cli.blemishes.blank import is_blank
from otsu_cli.blemishes.damage import punch_holes, scanner_edges, specks, without_folds
from otsu_cli.blemishes.show_through import FAINT, is_show_through
from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray
from otsu_cli.imaging.filters import close, dilate, erode, odd, soften
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.regions import regions_touching
from otsu_cli.imaging.resize import factor_for, sample, shrink

PIXELS = 2_200_000
"""A larger page is judged at about this size, which is A4 at 150 dpi."""
SHORTEST_SIDE = 200
"""In pixels: a smaller picture is no sheet."""
DARKEST_PAPER = 110
MARGIN = 0.16
"""Holes and a gutter's shadow lie within this of a side."""
RIM = 0.012
"""No printer reaches so near to a side, but a sliver of the desk does after cropping."""
MOST_DARK = 0.015
"""Of the pixels within the margins: what streaks and dust can cover."""
WIDEST_MARK = 0.05
VISIBLE = 0.012, 0.03
"""Of the paper's grey: where marks begin on the smoothest paper, and on the roughest."""
GRAIN_TIMES = 10
"""Between those, marks begin at so many times the median contrast."""
MOTTLING, MOTTLING_SIZE = 0.05, 0.012
"""Paper has patches that are so much darker than the rest, and are at least so wide."""
FRINGE = 9
"""In pixels: the square around an edge or a hole that its blur reaches."""


def is_blank_verso(greys: Greys) -> bool:
    """Judge the greys, and each colour too: yellow ink hardly shows in grey."""
    planes = [replace(greys, colour=None)]
    if greys.colour is not None:
        planes += [Greys.of(greys.colour[..., band]) for band in range(3)]
    return all(is_blank(plane) or _is_unwritten(plane.to_uint8()) for plane in planes)


def _is_unwritten(page: ByteArray) -> bool:
    page = shrink(page, factor_for(page, PIXELS))
    background, margin = float(np.median(sample(page))), round(MARGIN * max(page.shape))
    if min(page.shape) < SHORTEST_SIDE or background < DARKEST_PAPER:
        return False
    middle = page[margin:-margin, margin:-margin]
    if np.count_nonzero(middle < (1 - 2 * FAINT) * background) > MOST_DARK * middle.size:
        return False  # As most pages do, at little cost.

    light = _light_at_sides(page, margin) / background
    page = (page / light).clip(0, 255).round().astype(np.uint8)
    strong = (page < (1 - 2 * FAINT) * background) | (page > (1 + FAINT) * background)
    edges = scanner_edges(soften(page), background, VISIBLE[0])
    ignored = dilate(edges | punch_holes(strong), FRINGE)
    rim = round(RIM * max(page.shape))
    ignored[:rim] = ignored[-rim:] = ignored[:, :rim] = ignored[:, -rim:] = True
    smooth = cv2.GaussianBlur(page.astype(np.float32), (0, 0), 1)
    paper = _paper(smooth, ignored)
    if paper.min() < (1 - 2 * FAINT) * background:
        return False
    shade = (1 - smooth / paper) * np.minimum(light, 1)  # Or a shadow's noise would count more.
    shade = np.where(ignored, 0, shade - np.quantile(sample(shade), 0.3)).astype(np.float32)
    detail = np.abs(shade - _mottling(shade)) * ~ignored
    visible = float(np.clip(GRAIN_TIMES * np.median(sample(detail)), *VISIBLE))

    contrast = without_folds(detail, ignored, visible)
    outlined = contrast > np.maximum(visible / 2, dilate(contrast, 5) / 4)
    # Beside an edge or a fold, and deep in the gutter, the paper's grey is less certain.
    beside = dilate(ignored | (folds := contrast < detail), 2 * FRINGE + 1) | (light < 0.75)
    marks = regions_touching(outlined, contrast > np.where(beside, FAINT / 2, visible))
    dirt = specks(marks, contrast)
    if not (marks & ~dirt).any():
        return True
    dirt = dilate(dirt, 5) | folds
    return is_show_through(page, np.where(dirt, 0, shade), ignored | dilate(dirt, FRINGE))


def _light_at_sides(page: ByteArray, margin: int) -> FloatArray:
    """The paper's grey, as far as it falls off smoothly towards a side, as in a book's gutter."""
    profiles = []
    for lines in page[::4].T, page[:, ::4]:
        greys = close(np.median(lines, axis=1, keepdims=True), (FRINGE, 1)).ravel()
        inner = min(margin, len(greys) // 3)
        profile = np.full(len(greys), np.median(greys), np.float32)
        for end in np.s_[inner::-1], np.s_[-inner - 1 :]:
            falling = np.minimum.accumulate(np.minimum(greys[end], profile[end]))
            # A sudden step is the sheet's edge, or a printed bar.
            steps = np.diff(falling, prepend=falling[0])
            profile[end] += np.cumsum(np.where(np.minimum.accumulate(steps) > -10, steps, 0))
        profiles.append(np.maximum(profile, profile.max() / 4))
    across, down = profiles
    return np.asarray(across * (down / down.max())[:, np.newaxis])


def _mottling(shade: FloatArray) -> FloatArray:
    levels = np.rint((shade / MOTTLING).clip(-1, 1) * 127 + 127).astype(np.uint8)
    median = cv2.medianBlur(levels, odd(MOTTLING_SIZE * max(shade.shape)) + 8)
    return np.asarray((median.astype(np.float32) - 127) * (MOTTLING / 127))


def _paper(page: Array, ignored: BoolArray) -> FloatArray:
    """The light on the sheet: too smooth to follow a mark, or the outline of a wide one."""
    side = odd(WIDEST_MARK * max(page.shape))
    closed = erode(dilate(np.where(ignored, 0, page), side), side)
    weights = (~ignored).astype(np.float32) + 1e-6
    total, count = (cv2.blur(each, (side, side)) for each in (closed * weights, weights))
    return np.where(ignored, closed.max(), total / count)
