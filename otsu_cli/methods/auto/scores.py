"""What the network makes of a page."""

from typing import NamedTuple

import numpy as np

from otsu_cli.core.arrays import ByteArray, FloatArray
from otsu_cli.imaging.strips import map_strips, thread_count
from otsu_cli.methods.auto import weights
from otsu_cli.methods.auto.blas import one_blas_thread
from otsu_cli.methods.auto.inputs import PIXEL_PLANES, Inputs
from otsu_cli.methods.auto.network import REACH, UNIT, Network

TILE_ROWS = 16
"""In cells."""
LEAST_SHARE = 6 * REACH
"""A thread starts afresh `REACH` rows above its share of the page, which must be worth that."""
MOST_CELLS_ACROSS = 2_400
"""Over all threads: each holds rows of the page's whole width."""

EVEN, PER_LOGIT = 128, 8
"""A score is a byte: this where the network cannot tell, and so much more for each logit."""
SURE = EVEN + 2 * PER_LOGIT
INK, LIGHT = range(2)
BENEFIT_OF_DOUBT = 2
"""Logits added to the heart of a mark, and none to its edge: doubt keeps it, but no bolder."""


class Scores(NamedTuple):
    """How sure the network is of each kind."""

    ink: ByteArray
    light: ByteArray
    """That a pixel is of a light letter on a dark ground."""
    picture: ByteArray
    """That a cell, and not a pixel, is in a picture."""


def score_page(inputs: Inputs) -> Scores:
    """Run the network."""
    layers, (height, width) = weights.load_layers(weights.FILE), inputs.nearby.shape
    ink, light = (np.empty(inputs.grey.shape, np.uint8) for _ in range(2))
    picture = np.empty((height, width), np.uint8)

    def keep(top: int, depths: FloatArray, head: FloatArray) -> None:
        def logits(which: int) -> FloatArray:
            gain, offsets = head[:, 5 * which, None], head[:, 5 * which + 1 : 5 * which + 5]
            return gain * depths + offsets

        rows = slice(top, top + len(head))
        inked = logits(INK) + BENEFIT_OF_DOUBT * inputs.hearts(rows, depths)
        for pixels, found in (ink, _as_bytes(inked)), (light, _as_bytes(logits(LIGHT))):
            for place in range(PIXEL_PLANES):
                own = pixels[place // 2 :: 2, place % 2 :: 2][rows]
                own[:] = found[: len(own), place, : own.shape[1]]
        picture[rows] = _as_bytes(head[:, -1].copy())

    def run(share: slice) -> None:
        network, done = Network(layers), max(share.start - REACH, 0)
        stop = _whole_units(min(share.stop + REACH, height))
        for top in range(done, stop, TILE_ROWS):
            bottom = min(top + TILE_ROWS, stop)
            head = network.feed(_padded_planes(inputs, top, bottom), bottom == stop)
            first, last = max(done, share.start), min(done + len(head), share.stop)
            for row in range(first, last, TILE_ROWS):
                rows = slice(row, min(row + TILE_ROWS, last))
                keep(row, inputs.depths(rows), head[row - done : rows.stop - done, :, :width])
            done += len(head)

    shares = max(1, min(thread_count(), height // LEAST_SHARE, MOST_CELLS_ACROSS // width))
    with one_blas_thread():
        map_strips(run, height, _whole_units(-(-height // shares)))
    return Scores(ink, light, picture)


def _padded_planes(inputs: Inputs, top: int, bottom: int) -> FloatArray:
    """The page's last row and column are repeated up to whole units."""
    height, width = inputs.nearby.shape
    planes = inputs.planes(slice(min(top, height - 1), min(bottom, height)))
    padded = np.empty((bottom - top, planes.shape[1], _whole_units(width)), np.float32)
    padded[: len(planes), :, :width], padded[: len(planes), :, width:] = planes, planes[..., -1:]
    padded[len(planes) :] = padded[len(planes) - 1]
    return padded


def _whole_units(cells: int) -> int:
    return cells + -cells % UNIT


def _as_bytes(logits: FloatArray) -> ByteArray:
    logits *= PER_LOGIT
    logits += EVEN
    return logits.clip(0, 255, out=logits).astype(np.uint8)
