"""Finds the line between the two pages of an open book."""

from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.core.transform import Projection, corners_of
from otsu_cli.geometry.quadrilaterals import clipped, filled, line_through
from otsu_cli.geometry.scene import Scene

LEAST_CHANCE = 0.35
"""The network's mean chance of a gutter, along the line over the paper."""
SMALLEST_PAGE = 0.25
"""As a share of the paper."""
REACH = 0.025
"""How far the line's ends may move, as a share of the picture's longer side."""
STATIONS, TRIES = 128, 33
MOST_CUT, SHADOW = 10, 0.92
"""So many words may cross a gutter that has less of the paper's light, and none any other."""
DEEP_SHADOW = 0.75


class Gutter(NamedTuple):
    line: FloatArray
    """As `line_through` gives it, and positive on the left or upper page."""
    cuts_writing: bool
    is_dark: bool
    """Whether its shadow is deeper than a fold's."""


def find_gutter(scene: Scene) -> Gutter | None:
    """None for a single page."""
    places, size, paper = cv2.findNonZero(scene.gutter // 70), scene.size, scene.paper // 128
    if places is None or len(places) < 20:
        return None
    some = places.reshape(-1, 2)[:: len(places) // 500 + 1].astype(np.float32) + 0.5
    along, middle = cv2.fitLine(some, cv2.DIST_L1, 0, 0.01, 0.01).reshape(2, 2).astype(float)
    along *= np.sign(along[1] if abs(along[1]) > abs(along[0]) else -along[0])
    track = middle + np.arange(-max(size), max(size))[:, None] * along
    track = track[((track >= 0) & (track < size)).all(axis=1)]
    columns, rows = track.astype(int).T
    on_paper = paper[rows, columns] > 0
    if on_paper.sum() < 20 or scene.gutter[rows, columns][on_paper].mean() < 255 * LEAST_CHANCE:
        return None
    line, light = _darkest_line(scene, track[on_paper][[0, -1]])
    first = filled(clipped(corners_of(size), line), size)
    share = np.count_nonzero(first & paper) / np.count_nonzero(paper)
    cut = scene.words.within(paper).cut_by(first)
    is_one_page = cut > MOST_CUT * (light < SHADOW) or min(share, 1 - share) < SMALLEST_PAGE
    return None if is_one_page else Gutter(line, cut > 0, light < DEEP_SHADOW)


def _darkest_line(scene: Scene, ends: FloatArray) -> tuple[FloatArray, float]:
    """Of the lines near a rough one, that in the deepest shadow and furthest from writing.

    Also gives its light, as a share of the paper's beside it.
    """
    rgb, words = scene.rgb, scene.words
    reach = max(int(REACH * max(scene.size)), 2)
    aside = line_through(*ends)[:2] * reach
    size = 2 * reach + 1, round(np.hypot(*(ends[1] - ends[0])))
    band = Projection.from_corners(size, np.vstack([ends + aside, ends - aside])[[0, 2, 3, 1]])
    how = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    grey, ink = (
        cv2.resize(
            cv2.warpPerspective(plane, band.matrix, size, None, how, cv2.BORDER_REPLICATE),
            (size[0], STATIONS),
            interpolation=cv2.INTER_AREA,
        )
        for plane in (cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), words.mask(rgb.shape))
    )
    light = grey / (np.percentile(grey, 80, axis=1, keepdims=True) + 1)
    tries = np.linspace(0, 2 * reach, min(size[0], 2 * TRIES - 1))
    tops, bottoms = (each.ravel() for each in np.meshgrid(tries, tries))
    lines = np.arange(STATIONS), np.linspace(tops, bottoms, STATIONS, axis=1).round().astype(int)
    moved = np.hypot(tops - reach, bottoms - reach) / reach
    costs = np.minimum(light[lines], 1).mean(axis=1) + ink[lines].mean(axis=1) / 100
    firsts, lasts = (
        band.backward(np.column_stack([across + 0.5, np.full_like(across, down)]))
        for across, down in ((tops, 0), (bottoms, size[1]))
    )
    is_upright = abs(lasts - firsts).min(axis=1) < 0.6  # Such a cut needs no resampling.
    best = np.argmin(costs + 0.03 * moved**2 - 0.02 * is_upright)
    return line_through(firsts[best], lasts[best]), float(np.median(light[lines][best]))
