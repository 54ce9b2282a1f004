"""The slope of the lines in each tile of a page.

A tile is cut into narrow upright strips. Where lines cross it, each strip looks like its neighbours
moved up or down, so the slope is the one along which the strips correlate best.
"""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from otsu_cli.core.arrays import Array, FloatArray

ROWS, STRIPS, STRIP = 32, 16, 4
"""A tile's height in pixels, its width in strips, and a strip's width. Tiles overlap by half."""
WIDTH = STRIPS * STRIP
WAVES = np.arange(2, 12) / ROWS
"""The frequencies that are compared, in cycles a row."""
LAGS = np.arange(2, 13)
"""In strips. Nearer ones would agree within a single letter."""
SLOPE_STEP = 0.015
LEAST_ENERGY = 0.1
WINDOW = np.hanning(ROWS + 2)[1:-1].astype(np.float32)


class TileSlopes(NamedTuple):
    centres: FloatArray
    """(x, y) of the middle of each tile's marks."""
    slopes: FloatArray
    """Rows downwards for each column."""
    agreement: FloatArray
    """Of the strips along that slope: 1 for a rule, about 0.4 for print and 0.1 by chance."""


def measure_tiles(ink: FloatArray, steepest: float) -> TileSlopes:
    """Of the tiles that hold marks with a slope under `steepest`. Ink is from 0 to 1."""
    ink = np.pad(ink, ((ROWS // 2, ROWS), (WIDTH // 2, WIDTH - ink.shape[1] % STRIP)))
    edges = _strips(cv2.Sobel(ink, cv2.CV_32F, 0, 1, scale=1 / 8))
    y, x = np.indices(edges.shape, np.float32) + 0.5
    sums = np.array([_tiles(edges * edges * by).sum(axis=-2) @ WINDOW for by in (1, x, y)])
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
    spectra = tiles.reshape(-1, ROWS) @ fourier.astype(np.complex64).view(np.float32)
    spectra = spectra.view(np.complex64).reshape(-1, STRIPS, len(WAVES)).transpose(1, 0, 2).copy()
    mirrored = spectra.conj()
    products = np.hstack([(spectra[lag:] * mirrored[:-lag]).sum(axis=0) for lag in LAGS])
    shifts = np.exp(2j * np.pi * np.outer(np.outer(LAGS * STRIP, WAVES), slopes))
    energy = (spectra * mirrored).real.mean(axis=0).sum(axis=1, keepdims=True) + 1e-6
    return np.asarray((products @ shifts.astype(np.complex64)).real / energy / sum(STRIPS - LAGS))
