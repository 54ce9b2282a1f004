"""The trained networks: their weights, and the one function that runs them."""

import os
import zlib
from collections.abc import Iterable
from functools import cache

FOLDER = os.path.dirname(__file__)
UNSTAMPED = "2c247308", "7169322f", "b5b691e5", "432abe49"
"""Checksums of the weights whose results' stamps do not name them. Those results still resume."""


def stamp_of(files: Iterable[str]) -> dict[str, str]:
    """The checksums of these weights, so that `--resume` notices new ones."""
    checksums = {file.partition(".")[0]: _checksum(file) for file in sorted(files)}
    return {name: checksum for name, checksum in checksums.items() if checksum not in UNSTAMPED}


@cache
def _checksum(file: str) -> str:
    try:
        with open(os.path.join(FOLDER, file), "rb") as weights:
            return f"{zlib.crc32(weights.read()):08x}"
    except OSError:  # The page that needs them says so.
        return "missing"
