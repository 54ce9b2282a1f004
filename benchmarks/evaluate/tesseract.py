"""Runs Tesseract, once for each picture and set of options."""

import hashlib
import io
import os
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image

BLOCK, SPARSE, LAYOUT = 6, 11, 3
"""Its page segmentation modes. Only the last analyses the layout, which makes it noisy."""


@cache
def version() -> str:
    return subprocess.check_output(["tesseract", "--version"], text=True).split()[1]


def digest_of(pixels: np.ndarray, *more: str) -> str:
    described = repr((pixels.shape, more)).encode()
    return hashlib.sha256(described + pixels.tobytes()).hexdigest()[:16]


def answer(pixels: np.ndarray, work: Path, *options: str, may_fail: bool = False) -> str:
    kept = work / "tesseract" / digest_of(pixels, version(), *options)
    if not kept.exists():
        Image.fromarray(pixels).save(file := io.BytesIO(), "PNG", compress_level=1)
        command = ["tesseract", "-", "-", "--dpi", "300", *options]
        done = subprocess.run(
            command, input=file.getvalue(), capture_output=True, check=not may_fail
        )
        kept.parent.mkdir(parents=True, exist_ok=True)
        (partial := kept.with_suffix(f".{os.getpid()}")).write_bytes(done.stdout)
        partial.replace(kept)
    return kept.read_text("utf-8")


def words(pixels: np.ndarray, work: Path, language: str, mode: int) -> list[tuple[str, float]]:
    """Each word, with Tesseract's confidence in it."""
    table = answer(pixels, work, "-l", language, "--psm", str(mode), "tsv")
    cells = (line.split("\t")[10:] for line in table.splitlines()[1:])
    return [(word, float(confidence)) for confidence, word in cells if word.strip()]
