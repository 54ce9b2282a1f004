"""The slope of the lines in each tile of a page.

A tile is cut into narrow upright strips. Where lines cross it, each strip looks like its neighbours
moved up or down, so the slope is the one along which the strips correlate best.
"""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from otsu_cli.core.arrays import Array, FloatArray
from otsu_cli.geometry.algebra import product
from otsu_cli.geometry.levelling import NO_SEGMENTS, Segments
from otsu_cli.geometry.marks import RULES, WRITING, Marks

ROWS, STRIPS, STRIP = 32, 16, 4
"""A tile's height in pixels, its width in strips, and a strip's width. Tiles overlap by half."""
WIDTH = STRIPS * STRIP
WAVES = np.arange(2, 12) / ROWS
"""The frequencies that are compared, in cycles a row."""
LAGS = np.arange(2, 13)
"""In strips. Nearer ones would agree within a single letter."""
SLOPE_STEP = 0.015
LEAST_ENERGY = 0.1
CHANCE = 0.15
"""The agreement of a tile without lines."""
WINDOW = np.hanning(ROWS + 2)[1:-1].astype(np.float32)


class TileSlopes(NamedTuple):
    centres: FloatArray
    """(x, y) of the middle of each tile's marks."""
    slopes: FloatArray
    """Rows downwards for each column."""
    agreement: FloatArray
    """Of the strips along that slope: 1 for a rule, about 0.4 for print and 0.1 by chance."""


def measure_lines(marks: Marks, steepest: float, steepest_rule: float = 0) -> Segments:
    """A segment along the lines of each tile, from the page and from one of half its size."""
    found, ink = NO_SEGMENTS, marks.ink
    for factor in (1, 2):
        centres, slopes, agreement = measure_tiles(ink, steepest)
        x, y = (centres * factor).astype(int).clip(0, np.array(marks.kinds.shape[::-1]) - 1).T
        kinds = marks.kinds[y, x]
        counts = (kinds == WRITING) | ((kinds == RULES) & (abs(slopes) < steepest_rule))
        half = np.column_stack([np.ones_like(slopes), slopes]) * WIDTH / 3
        ends = np.stack([centres - half, centres + half], axis=1) * factor
        weights = factor * (2 * (agreement - CHANCE)).clip(0, 1) ** 2
        found = found.joined(Segments(ends, weights).where(counts & (weights > 0.01)))
        ink = np.asarray(cv2.resize(ink, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
    return found


def measure_tiles(ink: FloatArray, steepest: float) -> TileSlopes:
    """Of the tiles that hold marks with a slope under `steepest`. Ink is from 0 to 1."""
    ink = np.pad(ink, ((ROWS // 2, ROWS), (WIDTH // 2, WIDTH - ink.shape[1] % STRIP)))
    edges = _strips(cv2.Sobel(ink, cv2.CV_32F, 0, 1, scale=1 / 8))
    y, x = np.indices(edges.shape, np.float32) + 0.5
    sums = np.array(
        [np.einsum("...ij,j->...", _tiles(edges * edges * by), WINDOW) for by in (1, x, y)]
    )
    marked = sums[0] > LEAST_ENERGY
    centres = (sums[1:, marked] / sums[0, marked]).T * (STRIP, 1) - (WIDTH // 2, ROWS // 2)

    slopes = np.arange(-steepest, steepest, SLOPE_STEP)
    agreement = _agreement(_tiles(edges)[marked], slopes)
    best = agreement.argmax(axis=1)
    inner = best.clip(1, len(slopes) - 2)
    before, peak, after = np.take_along_axis(agreement, inner[:, None] + [-1, 0, 1], axis=1).T
    between = (after - before) / (4 * peak - 2 * before - 2 * after).clip(1e-6)
    found = centres, slopes[inner] + between * SLOPE_STEP, peak
    return TileSlopes(*(each[best == inner] for each in found))


def _strips(plane: Array) -> Array:
    size = plane.shape[1] // STRIP, len(plane)
    return cv2.resize(plane, size, interpolation=cv2.INTER_AREA)


def _tiles(strips: Array) -> Array:
    """A view of tiles down by tiles across by strips by rows."""
    return sliding_window_view(strips, (STRIPS, ROWS), (1, 0))[:: ROWS // 2, :: STRIPS // 2]


def _agreement(tiles: Array, slopes: FloatArray) -> FloatArray:
    """Tiles by slopes: the mean correlation of two strips, when one is moved along the slope."""
    fourier = WINDOW[:, None] * np.exp(-2j * np.pi * np.outer(np.arange(ROWS), WAVES))
    pairs = product(tiles.reshape(-1, ROWS), fourier.view(float)).astype(np.float32)
    spectra = pairs.view(np.complex64).reshape(-1, STRIPS, len(WAVES)).transpose(1, 0, 2).copy()
    mirrored = spectra.conj()
    products = np.hstack([(spectra[lag:] * mirrored[:-lag]).sum(axis=0) for lag in LAGS])
    shifts = np.exp(2j * np.pi * np.outer(np.outer(LAGS * STRIP, WAVES), slopes))
    energy = (spectra * mirrored).real.mean(axis=0).sum(axis=1, keepdims=True) + 1e-6
    along = product(products.view(np.float32), shifts.conj().T.copy().view(float).T)
    return np.asarray(along / energy / sum(STRIPS - LAGS))
