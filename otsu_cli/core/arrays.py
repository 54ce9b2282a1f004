"""Names for the kinds of array that are passed around."""

from typing import Any

import numpy as np

# As `numpy.typing.NDArray`, whose module would add to the time of every run.
Array = np.ndarray[tuple[Any, ...], np.dtype[Any]]
BoolArray = np.ndarray[tuple[Any, ...], np.dtype[np.bool_]]
ByteArray = np.ndarray[tuple[Any, ...], np.dtype[np.uint8]]
IntArray = np.ndarray[tuple[Any, ...], np.dtype[np.integer[Any]]]
FloatArray = np.ndarray[tuple[Any, ...], np.dtype[np.floating[Any]]]
