"""`--blank drop` with `auto`: whether a page is the unwritten back of a sheet. In doubt it is not.

Such a page may have the scanner's edge, punch holes, dust, and the front's print showing through.
Sizes are shares of the page's longer side, since many files state no resolution, or a wrong one.
"""

from dataclasses import replace

import cv2
import numpy as np

from otsu_cli.checks.blank import is_blank
from otsu_cli.checks.show_through import FAINT, is_show_through
from otsu_cli.core.arrays import BoolArray, ByteArray, FloatArray
from otsu_cli.imaging.filters import dilate, erode, local_range, odd, soften
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.regions import Labels
from otsu_cli.imaging.resize import factor_for, sample, shrink

PIXELS = 2_200_000
"""A larger page is judged at about this size, which is A4 at 150 dpi."""
SHORTEST_SIDE = 200
"""In pixels: a smaller picture is no sheet."""
DARKEST_PAPER = 110
EDGE = 0.04
"""How far the scanner's edge reaches in: 12 mm of A4."""
HOLE_SIZES, HOLE_MARGIN = (0.012, 0.045), 0.12
DUST_SIZE, MOST_DUST = 0.004, 20
VISIBLE = 0.012, 0.03
"""Of the paper's grey: where marks begin on the smoothest paper, and on the roughest."""
FRINGE = 9
"""In pixels: the square around an edge or a hole that its blur reaches."""


def is_blank_verso(greys: Greys) -> bool:
    """Judge the greys, and each colour too: yellow ink hardly shows in grey."""
    planes = [replace(greys, colour=None)]
    if greys.colour is not None:
        planes += [Greys.of(greys.colour[..., band]) for band in range(3)]
    return all(is_blank(plane) or _is_bare(plane.to_uint8()) for plane in planes)


def _is_bare(page: ByteArray) -> bool:
    page = shrink(page, factor_for(page, PIXELS))
    side, background = max(page.shape), float(np.median(sample(page)))
    if min(page.shape) < SHORTEST_SIDE or background < DARKEST_PAPER:
        return False
    strong = (page < (1 - 2 * FAINT) * background) | (page > (1 + FAINT) * background)
    margin = round((HOLE_MARGIN + HOLE_SIZES[1]) * side)
    if (
        np.count_nonzero(strong[margin:-margin, margin:-margin])
        > MOST_DUST * (DUST_SIZE * side) ** 2
    ):
        return False  # As most pages do, at little cost.

    ignored = dilate(_edges(soften(page), background) | _holes(strong), FRINGE)
    smooth = cv2.GaussianBlur(page.astype(np.float32), (0, 0), 1)
    paper = _paper(np.where(ignored, 0, smooth))
    if paper.min() < (1 - 2 * FAINT) * background:
        return False
    shade = 1 - smooth / paper
    low, middle = np.quantile(sample(shade), [0.05, 0.3])
    shade = np.where(ignored, 0, shade - middle)
    visible = float(np.clip(7 * (middle - low), *VISIBLE))
    marks, dust = _marks_and_dust(np.abs(shade), visible)
    shade[dust] = 0
    return not marks.any() or is_show_through(page, shade, ignored | dilate(dust, FRINGE))


def _edges(page: ByteArray, background: float) -> BoolArray:
    """What is near a side, differs from the paper, and runs on along that side."""
    edges, depth = np.zeros(page.shape, bool), round(EDGE * max(page.shape))
    for side in range(4):
        band = np.rot90(page, side)[:depth]
        inside = np.median(np.rot90(page, side)[depth : 2 * depth], axis=0)
        differs = np.abs(band - inside) > VISIBLE[0] * background
        differs |= np.abs(band - background) > FAINT * background
        # Lettering on a dark bar is no part of an edge.
        differs &= local_range(band, (1, 5)) < FAINT * background
        runs = dilate(erode(differs, (1, 2 * depth + 1)), (1, 2 * depth + 1))
        np.rot90(edges, side)[:depth] |= runs
    return edges


def _holes(strong: BoolArray) -> BoolArray:
    """Full discs of a punch's size near a side."""
    holes, side = np.zeros(strong.shape, bool), max(strong.shape)
    for rows, columns in Labels(strong).boxes():
        height, width = (box := strong[rows, columns]).shape
        to_side = min(
            rows.start, columns.start, *np.subtract(strong.shape, (rows.stop, columns.stop))
        )
        if (
            HOLE_SIZES[0] * side < min(height, width)
            and max(height, width) < min(HOLE_SIZES[1] * side, 1.2 * min(height, width))
            and to_side < HOLE_MARGIN * side
        ):
            down, across = np.ogrid[-1 : 1 : height * 1j, -1 : 1 : width * 1j]
            radius = np.hypot(down, across)
            if box[radius < 0.85].all() and not box[radius > 1.2].any():
                holes[rows, columns] = box
    return holes


def _paper(page: FloatArray) -> FloatArray:
    """The light on the sheet: too smooth to follow any mark, however wide."""
    window = odd(2.5 * EDGE * max(page.shape))
    return np.asarray(cv2.blur(erode(dilate(page, window), window), (window // 2, window // 2)))


def _marks_and_dust(contrast: FloatArray, visible: float) -> tuple[BoolArray, BoolArray]:
    """What can be seen, apart from a few specks; and those specks."""
    regions = Labels(contrast > np.maximum(visible / 2, dilate(contrast, 5) / 4))
    labels, count = regions.labels, regions.count
    seen = np.bincount(labels[contrast > visible], minlength=count + 1) > 0
    seen[0] = False
    largest = DUST_SIZE * max(contrast.shape) + 2
    small = np.array([False, *(max(labels[box].shape) <= largest for box in regions.boxes())])
    dust = seen & small & (np.count_nonzero(seen & small) <= MOST_DUST)
    return (seen & ~dust)[labels], dilate(dust[labels], 5)
