"""Whether `illegible` is raised on real pages that were spoilt on purpose."""

import io
from collections.abc import Callable

import cv2
import numpy as np
from PIL import Image

from benchmarks.evaluate import tesseract
from benchmarks.evaluate.samples import Outcome, Sample, as_shown
from otsu_cli import binarize

WORD_HEIGHT = 24
"""A page whose words are taller is first reduced to this, which saves time."""
THUMBNAIL = 200

Spoiler = Callable[[np.ndarray, float], np.ndarray]
"""Takes a page and the height of its words."""


def _blurred(share: float) -> Spoiler:
    return lambda page, height: cv2.GaussianBlur(page, (0, 0), share * height)


def _out_of_focus(page: np.ndarray, height: float) -> np.ndarray:
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (round(0.7 * height) | 1,) * 2)
    return cv2.filter2D(page, -1, disc / disc.sum())


def _shaken(page: np.ndarray, height: float) -> np.ndarray:
    side = round(height)
    path = cv2.line(np.zeros((side, side)), (0, side // 4), (side - 1, 3 * side // 4), 1)
    return cv2.filter2D(page, -1, path / path.sum())


def _reduced(page: np.ndarray, factor: float) -> np.ndarray:
    return cv2.resize(page, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)


RUINED: dict[str, Spoiler] = {
    "blurred into blobs": _blurred(0.2),
    "out of focus": _out_of_focus,
    "shaken": _shaken,
    "a thumbnail": lambda page, height: _reduced(
        page, min(THUMBNAIL / max(page.shape), 3.5 / height)
    ),
}
READABLE: dict[str, Spoiler] = {
    "a little blurred": _blurred(0.05),
    "with words of 9 pixels": lambda page, height: _reduced(page, min(9 / height, 1)),
}


def spoilt(sample: Sample) -> Outcome:
    """The truth is the boxes of the page's words, or the language in which to look for them."""
    page, height = np.asarray(sample.image()), _word_height(sample)
    factor = min(WORD_HEIGHT / height, 1)
    page, height = _reduced(page, factor), height * factor

    def is_raised(spoil: Spoiler) -> bool:
        grey = spoil(page, height)
        grey = grey + np.random.default_rng(0).normal(0, 1.5, grey.shape[:2])[..., None]
        Image.fromarray(np.uint8(grey.clip(0, 255))).save(file := io.BytesIO(), "JPEG", quality=90)
        return "illegible" in binarize(file.getvalue(), tones="original").warnings

    figures = {f"unnoticed:{name}": not is_raised(spoil) for name, spoil in RUINED.items()}
    return Outcome(figures | {f"false_alarms:{name}": is_raised(s) for name, s in READABLE.items()})


def _word_height(sample: Sample) -> float:
    if not isinstance(sample.truth, str):
        return float(np.median([min(box[2:]) for box in sample.truth]))
    grey = np.asarray(as_shown(sample.path).convert("L"))
    table = tesseract.answer(grey, sample.work, "-l", sample.truth, "--psm", "11", "tsv")
    rows = [line.split("\t") for line in table.splitlines()[1:]]
    surest = sorted((row for row in rows if len(row[11]) > 2), key=lambda row: -float(row[10]))
    return float(np.median([int(row[9]) for row in surest[: len(surest) // 2 + 1]]))
