"""The network's weights, which `training/` makes."""

import zlib
from functools import cache
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from otsu_cli.core.arrays import FloatArray
from otsu_cli.core.errors import InputError

FILE = Path(__file__).with_name("weights.npz")

Layers = dict[str, tuple[FloatArray, FloatArray]]
"""By name: the kernel (outputs, inputs, rows, columns) and the bias."""


@cache
def load_layers(file: Path) -> Layers:
    """Read a file of weights. Its checksums show any damage."""
    try:
        with np.load(file, allow_pickle=False) as stored:
            arrays = {name: stored[name].astype(np.float32) for name in stored}
        names = {"head", *(name.partition(".")[0] for name in arrays)}
        return {name: (arrays[f"{name}.weight"], arrays[f"{name}.bias"]) for name in names}
    except FileNotFoundError as error:
        raise InputError(f"auto's weights are missing: {file}; install otsu again") from error
    except (OSError, EOFError, ValueError, LookupError, TypeError, RuntimeError) as error:
        raise _damaged(file) from error
    except (BadZipFile, zlib.error) as error:
        raise _damaged(file) from error


def _damaged(file: Path) -> InputError:
    return InputError(f"auto's weights are damaged: {file}; install otsu again")
