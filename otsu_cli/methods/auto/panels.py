"""Wide dark shapes: panels, bars, logos and redactions. They are black, and their writing white.

Close up they look like dark paper, as stains, shadows and tints do. So the greys give each one's
outline, and the network's scores over all of it say what it is. Sizes are in cells.
"""

from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.imaging import filters, resize
from otsu_cli.imaging.regions import Regions, regions_touching
from otsu_cli.methods.auto.inputs import Inputs
from otsu_cli.methods.auto.network import EVEN, SURE, ScoreMaps, score_page
from otsu_cli.methods.auto.overview import Overview, stretched
from otsu_cli.methods.auto.strokes import LEAST_WINDOW, noise_of

NARROWEST, WIDE = 7, 11
"""A panel is so wide all along, and one without light letters has the second width somewhere."""
SOLID, BARE = 0.72, 0.035
"""A solid is darker than this share of the paper, and varies by less than the second."""
SHARP_SHARE = 0.8
"""So much of its outline rises by half its contrast at once. A stain fades out somewhere."""
WORD_GAP, LEAST_WORD = 11, 25
"""Light marks so close together, and so large in all, are more than dust or glare."""
FELT_PEN = 0.27
"""A bar without light letters that is this dark was put there to hide what lies under it."""
EVEN_GROUND = 0.1
"""Between its letters, a panel varies by less than this share of the paper's grey, and by noise."""
GROUND_SIDE, PAPER, LEAST_CONTRAST = 31, 220, 20
"""Pixels over which a panel's own grey is measured, what then stands for it, and for writing."""


class Panels(NamedTuple):
    """By the pixels that the networks see."""

    area: BoolArray
    grey: ByteArray
    """The page with the writing on its panels, light or dark, as dark writing on paper."""


def settle_panels(
    score: ByteArray, near: ScoreMaps, overview: Overview, inputs: Inputs, margins: bool
) -> Panels:
    """Change the ink's `score`. With `margins`, what lies around the sheet is a panel too."""
    found = Panels(np.zeros(score.shape, bool), inputs.legible_grey.copy())
    wide, hiding, tints = _find(near, overview, inputs, margins)
    if tints.any():  # Far from its writing, the network can take a tint's bare parts for a solid.
        tints &= inputs.local_contrast < inputs.backgrounds[0] // 8
        score *= resize.repeat(~tints, 2, score.shape)
    tolerance = EVEN_GROUND * overview.sheet + 3 * noise_of(inputs.grey)
    for box in Regions.of(filters.dilate(wide, 9)).slices() if wide.any() else ():
        place = tuple(slice(2 * each.start, 2 * each.stop) for each in box)
        grey, light = inputs.grey[place], near.light[place]
        inner = filters.erode(resize.repeat(wide[box], 2, grey.shape), 5)
        is_ground = grey < 1.6 * np.percentile(grey[inner], 30) + 30
        ground = _ground(grey, inner & is_ground & ~filters.dilate(light >= SURE, 5))
        # Close print and dot screens look as even in cells, but by pixels they have no ground.
        if filters.erode(abs(grey - ground) < tolerance, 3)[inner].mean() < 0.1:
            continue
        # The rim is cut halfway between the panel and what lies beside it.
        rim = filters.dilate(inner, 9) & (grey <= (ground + filters.dilate(grey, 9)) / 2)
        area = inner | filters.opening(inner | rim, 5)
        hides = resize.repeat(hiding[box], 2, grey.shape)
        shown = np.where(hides, np.maximum(grey - 1.0 * LEAST_CONTRAST, ground), grey)
        letters = _letters(flat := _as_paper(shown, ground, inner), inner, light)
        np.copyto(score[place], ~letters, where=area)
        np.copyto(found.grey[place], flat, where=area)
        found.area[place] |= area
    return found


def _ground(grey: ByteArray, known: BoolArray) -> Array:
    """The panel's own grey, as the light changes over it, from where it is known."""
    weights = known + np.float32(1e-6)
    sums = (cv2.blur(each, (GROUND_SIDE, GROUND_SIDE)) for each in (grey * weights, weights))
    filled = np.where(known, grey, np.divide(*sums)).astype(np.uint8)
    return cv2.medianBlur(filled, GROUND_SIDE).astype(np.float32)


def _as_paper(grey: Array, ground: Array, inner: BoolArray) -> ByteArray:
    """Whichever stands out more around a place, light marks or dark ones, is the ink there."""
    lighter = (
        (grey - ground) / (cv2.blur(filters.dilate(grey * inner, 21), (11, 11)) + 30.0) * inner
    )
    is_light = (cv2.GaussianBlur(lighter**3, (0, 0), 5) > 0) | (lighter > 0.25)
    return np.asarray((PAPER * (1 - np.where(is_light, lighter, -lighter))).clip(0, 255), np.uint8)


def _letters(flat: ByteArray, inner: BoolArray, light: ByteArray) -> ByteArray:
    """The scores of a panel's writing. Laid flat, it is a page like any other."""
    grain = float(np.median(abs(flat[inner] - 1.0 * PAPER)))
    if not (clear := filters.soften(flat) < PAPER - max(LEAST_CONTRAST, 3 * grain)).any():
        return 0 * flat
    ink = score_page(Inputs.of(flat, None, LEAST_WINDOW)).ink * filters.erode(inner, 3)
    is_sure = clear & (light >= SURE) | (filters.soften(flat) < 0.7 * PAPER)
    ink = np.maximum(ink, is_sure * np.uint8(SURE))
    return np.asarray(ink * regions_touching(filters.dilate(ink >= EVEN, 5), clear & (ink >= SURE)))


def _find(
    near: ScoreMaps, overview: Overview, inputs: Inputs, margins: bool
) -> tuple[BoolArray, BoolArray, BoolArray]:
    """The cells of the panels, of those among them that hide writing, and of mere tints."""
    grey, light = filters.soften(inputs.channels[0]), resize.pool(near.light, 2, np.maximum) >= SURE
    words = Regions.of(filters.dilate(light, WORD_GAP))
    sizes = np.bincount(words.owners, words.at(light), words.count)
    letters = filters.dilate(light & words.paint(sizes >= LEAST_WORD), 3)
    lightest = resize.pool(inputs.grey, 2, np.maximum)
    grain = noise_of(inputs.grey) / (6 * overview.sheet + 1)
    wide, hiding, tints = np.zeros((3, *grey.shape), bool)
    # A shadow across a bar hides it from the first; the third is for what runs off the page.
    papers = overview.paper, overview.beside_bars, 0 * overview.grey + overview.sheet
    for paper, part in zip([*papers, papers[1]], [5, 5, 5, 14], strict=True):
        paper = stretched(paper, grey.shape)
        dark = filters.opening((grey < paper - paper // part) | letters, NARROWEST)
        shapes = Regions.of(dark)
        is_lettered, is_wide = shapes.holding(letters), shapes.holding(filters.erode(dark, WIDE))
        found = (is_lettered | is_wide) & (margins | _lie_on_the_sheet(shapes, is_lettered))
        found &= shapes.mean(shapes.at(wide)) < 0.7
        if not (found.any() and (found := found & _are_sharp(shapes, dark, grey, paper)).any()):
            continue
        greys, core = shapes.at(grey) / shapes.at(paper).clip(1), shapes.at(filters.erode(dark, 5))
        level = shapes.mean(greys * core) / shapes.mean(core)
        deviation = shapes.mean(abs(greys - level[shapes.owners]) * core) / shapes.mean(core)
        panel, picture = (overview.share_of(kind, near, shapes) for kind in ("panel", "picture"))
        _, _, height, width = shapes.boxes()  # A dark photograph varies as little as a redaction.
        found &= (picture < 0.25) | (width > 4 * height) | (deviation < BARE / 2.5 + grain)
        is_solid = deviation < BARE * (1 + (level < FELT_PEN))
        is_round = (shapes.areas < 0.9 * height * width) & (abs(height - width) < height / 4)
        is_solid &= (level < SOLID + 0.1 * is_round) | (panel > 0.05)  # No tint is round.
        is_panel = is_solid | (panel + 0.45 * is_lettered > 0.5) & (level < 0.8)
        tints |= shapes.paint(found & ~is_panel & (level > FELT_PEN) & (deviation > BARE))
        found &= is_panel
        # Writing that touches it is lighter at this size, and has paper between its strokes.
        is_own = greys < (level + 0.2 + 0.2 * is_lettered)[shapes.owners]
        is_own &= shapes.at(lightest) < ((level + 3) / 4)[shapes.owners] * shapes.at(paper)
        is_own |= shapes.at(letters)
        dark.flat[shapes.pixels] = found[shapes.owners] & is_own
        wide |= filters.opening(filters.close(dark, 3), NARROWEST)
        hiding |= shapes.paint(found & (level < FELT_PEN) & ~is_lettered)
    if (left := letters & ~filters.dilate(wide, 3)).any():
        wide |= _ground_of(left, grey, near, overview)
    return wide, hiding, tints


def _ground_of(
    letters: BoolArray, grey: ByteArray, near: ScoreMaps, overview: Overview
) -> BoolArray:
    """All that has the grey beside these letters: a panel that borders on a darker one."""
    level = float(np.median(grey[filters.dilate(letters, 3) & ~letters]))
    tolerance = 0.4 * (np.percentile(grey[letters], 97) - level)
    shapes = Regions.of(filters.opening((abs(grey - level) < tolerance) | letters, NARROWEST))
    found = sum(overview.share_of(kind, near, shapes) for kind in ("picture", "desk")) < 0.3
    found &= shapes.holding(letters) & (level < SOLID * overview.sheet)
    return shapes.paint(found & _lie_on_the_sheet(shapes, found))


def _lie_on_the_sheet(shapes: Regions, is_lettered: BoolArray) -> BoolArray:
    """A margin runs along the page's edge or bends round the sheet. A bar only ends at the edge."""
    top, _, height, width = shapes.boxes()
    is_block = (shapes.areas > 0.6 * height * width) & (height * width < np.prod(shapes.shape))
    is_bar = (top > 0) & (top + height < shapes.shape[0]) & (width > 3 * height)
    return shapes.enclosed() | is_block & (is_bar | is_lettered)


def _are_sharp(shapes: Regions, mask: BoolArray, grey: ByteArray, around: ByteArray) -> BoolArray:
    depth = shapes.mean(shapes.at(around) - shapes.at(grey).astype(np.int16))
    is_rim = ~shapes.at(filters.erode(mask, 3))
    owners, rim = shapes.owners[is_rim], shapes.pixels[is_rim]
    is_steep = np.ptp(filters.cross(grey, rim, 3), axis=0) > depth[owners] / 2
    return np.asarray(np.bincount(owners, is_steep - SHARP_SHARE, shapes.count) > 0)
