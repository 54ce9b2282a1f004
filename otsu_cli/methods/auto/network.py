"""The U-Net of `training/auto/model.py`, run with NumPy.

A page flows through it in tiles of a few whole rows, which stay in the processor's cache. Each
layer holds back the rows that the next tile needs, so nothing is computed twice and tiles leave
no seam. Arrays are rows by channels by columns: three rows then form one matrix, without a copy.
"""

from collections import defaultdict, deque

import numpy as np
from numpy.lib.stride_tricks import as_strided

from otsu_cli.core.arrays import FloatArray
from otsu_cli.methods.auto.weights import Layers

LEVELS = 5
UNIT = 1 << (LEVELS - 1)
"""The page's sides, in cells, must be multiples of this."""
REACH = 5 * UNIT
"""No cell depends on one that is further away."""
AT_ONCE = 8
"""Rows in one product. The page's end sets free many more, which would take too much memory."""


class Network:
    """One pass over a page, from top to bottom."""

    def __init__(self, layers: Layers) -> None:
        self._layers = {
            name: (kernel.transpose(0, 2, 3, 1).reshape(len(bias), -1), bias[:, None])
            for name, (kernel, bias) in layers.items()
        }
        self._held: dict[str, FloatArray] = {}
        self._waiting: dict[int, deque[FloatArray]] = defaultdict(deque)
        self._last = False

    def feed(self, rows: FloatArray, last: bool) -> FloatArray:
        """Take the next rows of the inputs, and give the outputs that are now known."""
        self._last = last
        return self._mix("head", self._level(0, rows))

    def _level(self, level: int, rows: FloatArray) -> FloatArray:
        rows = self._convolve(f"enter{level}", rows)
        if level + 1 < LEVELS:
            coarse = self._level(level + 1, self._halve(f"down{level}", rows))
            rows = self._join(level, rows, self._mix(f"up{level}", coarse))
        return self._convolve(f"leave{level}", rows)

    def _mix(self, name: str, rows: FloatArray) -> FloatArray:
        """A 1 x 1 convolution."""
        matrix, bias = self._layers[name]
        result = matrix @ rows
        result += bias
        return result

    def _convolve(self, name: str, rows: FloatArray) -> FloatArray:
        """A 3 x 3 convolution, with zeros beyond the page, and a ReLU."""
        channels, width = rows.shape[1:]
        held = self._held.get(name, np.zeros((1, channels, width), np.float32))
        parts = [held, rows, np.zeros((int(self._last), channels, width), np.float32)]
        lines = np.concatenate(parts)
        self._held[name] = lines[-2:].copy()

        matrix, bias = self._layers[name]
        result = np.empty((max(len(lines) - 2, 0), len(bias), width), np.float32)
        # Each row three times over: moved right, as it is, and moved left.
        block = np.empty((AT_ONCE + 2, 3, channels, width), np.float32)
        block[:, 0, :, 0] = block[:, 2, :, -1] = 0
        squares = as_strided(block, (AT_ONCE, 9 * channels, width), block[:, 0].strides)
        for top in range(0, len(result), AT_ONCE):
            part, found = lines[top : top + AT_ONCE + 2], result[top : top + AT_ONCE]
            right, middle, left = block[: len(part)].swapaxes(0, 1)
            right[..., 1:], middle[:], left[..., :-1] = part[..., :-1], part, part[..., 1:]
            np.matmul(matrix, squares[: len(found)], out=found)
            found += bias
            np.maximum(found, 0, out=found)
        return result

    def _halve(self, name: str, rows: FloatArray) -> FloatArray:
        """A 2 x 2 convolution with a stride of 2, and a ReLU."""
        if len(held := self._held.get(name, rows[:0])):
            rows = np.concatenate([held, rows])
        pairs, (channels, width) = len(rows) // 2, rows.shape[1:]
        self._held[name] = rows[2 * pairs :].copy()
        squares = rows[: 2 * pairs].reshape(pairs, 2, channels, width // 2, 2)
        result = self._mix(
            name, np.moveaxis(squares, 4, 2).reshape(pairs, 4 * channels, width // 2)
        )
        return np.maximum(result, 0, out=result)

    def _join(self, level: int, fine: FloatArray, coarse: FloatArray) -> FloatArray:
        """Add each coarse place to its four fine ones, which wait for it."""
        waiting = self._waiting[level]
        waiting.extend(fine)
        result = np.empty((2 * len(coarse), *fine.shape[1:]), np.float32)
        result[::2, :, ::2] = result[::2, :, 1::2] = coarse
        for upper, lower in zip(result[::2], result[1::2], strict=True):
            first, second = waiting.popleft(), waiting.popleft()
            np.add(upper, second, out=lower)
            upper += first
        return result
