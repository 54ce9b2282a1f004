"""Matrix sums whose last bits do not depend on how many threads BLAS shares them among."""

import numpy as np

from otsu_cli.core.arrays import Array, FloatArray

BLOCK = 17
"""LAPACK solves a system of this size on one thread."""


def product(left: Array, right: Array) -> FloatArray:
    """Both are rounded to about 20 bits. Then doubles hold every sum exactly, in any order."""
    bits = (53 - len(right).bit_length()) // 2
    units = [2.0 ** (int(np.frexp(abs(it).max(initial=0))[1]) - bits) for it in (left, right)]
    whole = np.rint(left / units[0], dtype=float) @ np.rint(right / units[1], dtype=float)
    return np.asarray(whole * (units[0] * units[1]))


def solve(matrix: Array, values: Array) -> FloatArray:
    """Of a positive definite system, by Gauss's elimination in blocks. `einsum` uses no BLAS."""
    if len(matrix) <= BLOCK:
        return np.asarray(np.linalg.solve(matrix, values))
    system = np.column_stack([matrix, values])
    first = np.einsum("ij,jk", np.linalg.inv(matrix[:BLOCK, :BLOCK]), system[:BLOCK, BLOCK:])
    rest = system[BLOCK:, BLOCK:] - np.einsum("ij,jk", system[BLOCK:, :BLOCK], first)
    later = solve(rest[:, :-1], rest[:, -1])
    return np.append(first[:, -1] - np.einsum("ij,j", first[:, :-1], later), later)
