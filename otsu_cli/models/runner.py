"""Runs a network from its ONNX file, which `training/` exports, with OpenCV."""

import threading
import zlib
from pathlib import Path

import cv2
import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.core.errors import InputError

FOLDER = Path(__file__).parent
CHECKSUM_FIELD = b"\x32\x08"
"""In ONNX's encoding: the model's `doc_string`, of eight bytes."""
MOST_IMAGES = 16
"""Of one pass. A network keeps the memory of its largest pass, while the others run."""

_of_thread = threading.local()
"""An OpenCV network holds its working memory, so threads cannot share one."""


def run_network(name: str, batch: FloatArray) -> FloatArray:
    """The output of the network in `NAME.onnx`, for images by planes by rows by columns."""
    networks = vars(_of_thread)
    if name not in networks:
        networks[name] = _load(FOLDER / f"{name}.onnx")
    outputs = []
    for start in range(0, len(batch), MOST_IMAGES):
        networks[name].setInput(np.ascontiguousarray(batch[start:][:MOST_IMAGES], np.float32))
        outputs.append(np.array(networks[name].forward()))
    return outputs[0] if len(outputs) == 1 else np.concatenate(outputs)


def with_checksum(model: bytes) -> bytes:
    """An ONNX file that ends in its CRC-32, since a changed weight would otherwise go unnoticed."""
    return model + CHECKSUM_FIELD + b"%08x" % zlib.crc32(model)


def _load(file: Path) -> cv2.dnn.Net:
    try:
        data = file.read_bytes()
        if data[-10:-8] == CHECKSUM_FIELD and data != with_checksum(data[:-10]):
            raise ValueError("wrong checksum")
        return cv2.dnn.readNetFromONNX(np.frombuffer(data, np.uint8))
    except (OSError, ValueError, cv2.error) as error:
        cause = "missing" if isinstance(error, FileNotFoundError) else "damaged"
        raise InputError(
            f"{file.stem}'s weights are {cause}: {file}; install otsu again"
        ) from error
