"""What handling and scanning leave on a sheet. Sizes are shares of the page's longer side."""

import numpy as np

from otsu_cli.blemishes.show_through import FAINT
from otsu_cli.core.arrays import Array, BoolArray, ByteArray, FloatArray
from otsu_cli.imaging.filters import dilate, local_range, odd, opening
from otsu_cli.imaging.regions import Regions

EDGE = 0.04, 0.15
"""How far in the sheet's edge may lie as a line, and how far a lid or desk may reach unbroken."""
RUN = 0.08
"""An edge or a fold runs straight for at least this long, and no letter does."""
HOLE_SIZES, HOLE_MARGIN = (0.012, 0.045), 0.12
MOST_FOLDS = 4
"""In each direction, streaks included. More are ruling."""
FOLD_LENGTH, FOLD_AREA = 0.9, 0.003
"""Of the sheet's width; and a fold's width times its contrast, which a printed bar exceeds."""
SMOOTH_RUN = 19
"""In pixels: a fold is level and even over this length, and a letter is not."""
DUST_SIZE, MOST_DUST = 0.004, 50
STAPLE_HOLE, STAPLE_WIDTHS = 0.009, (0.012, 0.06)
FIBRE_SIZE, FIBRE_CONTRAST, FEWEST_FIBRES = 0.015, 0.25, 20


def scanner_edges(page: ByteArray, background: float, visible: float) -> BoolArray:
    """What is near a side, differs from the paper, and runs on along that side."""
    edges, length = np.zeros(page.shape, bool), odd(RUN * max(page.shape))
    shallow, width = (min(round(each * max(page.shape)), min(page.shape) // 3) for each in EDGE)
    for side in range(4):
        band, inside = np.split(np.rot90(page, side)[: width + shallow], [width])
        differs = np.abs(band - np.median(inside, axis=0)) > 2 * visible * background
        differs |= np.abs(band - background) > FAINT * background
        differs[shallow:] = np.minimum.accumulate(differs[shallow:])
        busy = local_range(band, (1, 5)) > 1.5 * FAINT * background
        runs = _runs(differs & ~busy, length)
        between = np.maximum.accumulate(runs) & np.maximum.accumulate(runs[::-1])[::-1]
        if np.count_nonzero(busy & between) < length:  # Or it is a printed bar with lettering.
            # A crooked edge ends in a tip, whose rows are too short to count by themselves.
            np.rot90(edges, side)[:width] |= differs & dilate(runs, (9, length))
    # In a corner, one edge has only the other to differ from.
    return np.asarray(edges | np.outer(edges.mean(axis=1) > 0.7, edges.mean(axis=0) > 0.7))


def punch_holes(strong: BoolArray) -> BoolArray:
    """Full discs of a punch's size near a side."""
    holes, side = np.zeros(strong.shape, bool), max(strong.shape)
    for rows, columns in Regions.of(strong).slices():
        box = strong[rows, columns]
        if (
            HOLE_SIZES[0] * side < min(box.shape) <= max(box.shape) < HOLE_SIZES[1] * side
            and _to_side(strong, rows.start, columns.start, *box.shape) < HOLE_MARGIN * side
            and _is_disc(box, 1.2)
        ):
            holes[rows, columns] = box
    return holes


def without_folds(contrast: FloatArray, ignored: BoolArray, visible: float) -> FloatArray:
    """Less a few thin lines that cross the whole sheet. What is written over them remains."""
    side, remaining = max(contrast.shape), contrast.copy()
    length = odd(RUN * side)
    for seen, outside, left in (contrast, ignored, remaining), (contrast.T, ignored.T, remaining.T):
        # Thickened, a line that is a little askew or bent still runs level.
        lines = Regions.of(dilate(_runs(dilate(seen > visible / 2, 9), length), (1, length)))
        widths = lines.boxes()[3]
        thin = lines.mean(lines.at(_runs(seen, 3))) * lines.areas < FOLD_AREA * side * widths
        across = widths > FOLD_LENGTH * np.median(np.count_nonzero(~outside, axis=1))
        folds = lines.paint(across & thin)
        counts = np.count_nonzero(folds[1:] > folds[:-1], axis=0)
        if np.median(counts) <= MOST_FOLDS:
            level = _runs(dilate(seen, (3, 1)), SMOOTH_RUN)
            left[folds & (seen < 1.5 * dilate(level, 3) + visible)] = 0
    return remaining


def specks(marks: BoolArray, contrast: FloatArray) -> BoolArray:
    """Those of the marks that are dust, a staple's holes, or fibres in the paper."""
    side, regions = max(marks.shape), Regions.of(marks)
    tops, lefts, heights, widths = boxes = regions.boxes()
    sizes = np.maximum(heights, widths) - 3  # The blur adds that much.
    to_side = _to_side(marks, *boxes)
    peaks = np.zeros(len(sizes), np.float32)
    np.maximum.at(peaks, regions.owners, regions.at(contrast))

    # Fibres lie all over the sheet and reach its sides, which writing does not.
    fibres = (sizes < FIBRE_SIZE * side) & (peaks < FIBRE_CONTRAST)
    fibres &= regions.areas < 6.5 * np.hypot(heights, widths)
    if fibres.sum() < FEWEST_FIBRES or np.mean(to_side[fibres] < 0.03 * side) < 0.04:
        fibres[:] = False
    else:
        ink = regions.mean(regions.at(contrast)) * regions.areas
        fibres &= ink < 3 * np.quantile(ink[fibres], 0.9)
    dust = (sizes < DUST_SIZE * side) & ~fibres
    dust &= dust.sum() <= MOST_DUST

    holes = []
    for each in np.flatnonzero((sizes < STAPLE_HOLE * side) & (to_side < HOLE_MARGIN * side)):
        box = contrast[tops[each] :, lefts[each] :][: heights[each], : widths[each]]
        core = box > 0.6 * peaks[each]
        if not fibres[each] and _is_disc(core[core.any(axis=1)][:, core.any(axis=0)], 1.7):
            holes.append(each)
    apart = np.hypot(*(np.subtract.outer(at[holes], at[holes]) for at in (tops, lefts))) / side
    dust[holes] |= ((apart > STAPLE_WIDTHS[0]) & (apart < STAPLE_WIDTHS[1])).any(axis=1)
    return regions.paint(dust | fibres)


def _runs(page: Array, length: int) -> Array:
    """What remains where all that is shorter along its row is taken away."""
    return opening(page, (1, length))


def _to_side(page: Array, top: Array, left: Array, height: Array, width: Array) -> Array:
    """How far boxes lie from the nearest side of the page."""
    return np.asarray(
        np.min([top, left, len(page) - top - height, page.shape[1] - left - width], 0)
    )


def _is_disc(box: BoolArray, most_oval: float) -> bool:
    down, across = np.ogrid[-1 : 1 : len(box) * 1j, -1 : 1 : box.shape[1] * 1j]
    radius = np.hypot(down, across)
    is_round = max(box.shape) < most_oval * min(box.shape)
    return bool(is_round and box[radius < 0.85].all() and box[radius > 1.2].sum() <= 2)
