"""Runs a network from its ONNX file, which `training/` exports, with OpenCV."""

import threading
from pathlib import Path

import cv2
import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.core.errors import InputError

FOLDER = Path(__file__).parent

_of_thread = threading.local()
"""An OpenCV network holds its working memory, so threads cannot share one."""


def run_network(name: str, batch: FloatArray) -> FloatArray:
    """The output of the network in `NAME.onnx`, for images by planes by rows by columns."""
    networks = vars(_of_thread)
    if name not in networks:
        networks[name] = _load(FOLDER / f"{name}.onnx")
    networks[name].setInput(np.ascontiguousarray(batch, np.float32))
    return np.array(networks[name].forward())


def _load(file: Path) -> cv2.dnn.Net:
    try:
        return cv2.dnn.readNetFromONNX(np.fromfile(file, np.uint8))
    except (OSError, cv2.error) as error:
        cause = "missing" if isinstance(error, FileNotFoundError) else "damaged"
        raise InputError(
            f"{file.stem}'s weights are {cause}: {file}; install otsu again"
        ) from error
