"""What a result keeps of a page's ink: by a pixel truth, by its letters and by its rules."""

from collections.abc import Callable

import cv2
import numpy as np
from PIL import Image, ImageFilter

from benchmarks.evaluate.samples import Figures, Outcome, Sample, as_shown
from otsu_cli import binarize
from otsu_cli.stages.result import Result

REACH = 2
"""Ink is lost if no black lies within so many pixels."""
RUINED, WHOLE = 10, 2
"""Percentages of lost ink. Between the two, `faint-lost` may be raised or not."""
LEAST_MARK = 12
LEAST_DIFFERENCE = 0.15
"""A letter is lost when its share of white is this close to that of its background."""
RULE_CONTRAST, RULE_LENGTH, RULE_WIDTH = 0.12, 0.05, 7

FLAWS: dict[str, Callable[[Image.Image], Image.Image]] = {
    "faded": lambda page: page.point(lambda grey: 160 + 0.3 * grey),
    "blurred": lambda page: page.filter(ImageFilter.GaussianBlur(1)),
    "overexposed": lambda page: page.point(lambda grey: min(255, 40 + 1.1 * grey)),
}
CHECKED_RUNS = {
    "otsu": ("otsu", {}),
    "sauvola -k 0.2": ("sauvola", {"k": 0.2}),
    "sauvola -k 0.5": ("sauvola", {"k": 0.5}),
}


def against_truth(sample: Sample) -> Outcome:
    """`auto`'s pixels, and whether `faint-lost` is right about it and about simpler methods."""
    ink, [result] = ink_of(sample), sample.results("auto")
    figures = {
        "f": f_measure(~result.white, ink),
        "ink_lost": ink_lost(result.white, ink),
        "marks_lost": marks_lost(result.white, ink),
    }
    figures |= _warning_figures("auto", result, ink)
    for name, (method, options) in CHECKED_RUNS.items():
        figures |= _warning_figures(name, sample.results(method, **options)[0], ink)
    return Outcome(figures, [result])


def letters(sample: Sample, flaw: str = "") -> Outcome:
    """The truth is the boxes of the words that Tesseract is sure of."""
    result = binarize(FLAWS[flaw](sample.image()), "auto") if flaw else sample.results("auto")[0]
    grey = np.asarray(as_shown(sample.path).convert("L"))
    found = [each for box in sample.truth for each in letter_contrasts(grey, result.white, box)]
    lost = sum(each < LEAST_DIFFERENCE for each in found)
    return Outcome({"letters": len(found), "letters_lost": lost}, [result])


def rules(sample: Sample) -> Outcome:
    [plain], [enlarged] = sample.results("auto"), sample.results("auto", scale="auto")
    grey = np.asarray(as_shown(sample.path).convert("L"))
    figures = {
        "rules_lost": rules_lost(grey, plain.white),
        "rules_lost:--scale auto": rules_lost(grey, enlarged.white),
    }
    return Outcome(figures, [plain])


def ink_of(sample: Sample) -> np.ndarray:
    return np.asarray(Image.open(sample.truth).convert("L")) < 128


def f_measure(black: np.ndarray, ink: np.ndarray) -> float:
    both = np.count_nonzero(black) + np.count_nonzero(ink)
    return 200 * np.count_nonzero(black & ink) / both if both else 100


def ink_lost(white: np.ndarray, ink: np.ndarray) -> float:
    return 100 * float(_far_from_black(white)[ink].mean()) if ink.any() else 0


def marks_lost(white: np.ndarray, ink: np.ndarray) -> float:
    """Of the truth's connected marks, those of which most is lost. F hides a word among many."""
    _, labels = cv2.connectedComponents(ink.astype(np.uint8))
    areas = np.bincount(labels[ink])
    lost = np.bincount(labels[ink], _far_from_black(white)[ink]) > areas / 2
    counted = areas >= LEAST_MARK
    return 100 * float(lost[counted].mean()) if counted.any() else 0


def letter_contrasts(grey: np.ndarray, white: np.ndarray, box: tuple[int, ...]) -> np.ndarray:
    """For each letter of a word, how much its share of white differs from its background's."""
    left, top, width, height = box
    word = np.s_[max(top - 2, 0) : top + height + 2, max(left - 2, 0) : left + width + 2]
    light = cv2.threshold(grey[word], 0, 1, cv2.THRESH_OTSU)[1]
    marks = light ^ np.uint8(np.mean([light[0], light[-1]]) > 0.5)  # The rim is background.
    _, labels, stats, _ = cv2.connectedComponentsWithStats(marks)
    areas, size = stats[:, cv2.CC_STAT_AREA], min(width, height)
    shares = np.bincount(labels.ravel(), white[word].ravel(), len(areas)) / areas.clip(1)
    is_letter = (stats[:, cv2.CC_STAT_HEIGHT] >= size / 2) & (areas >= max(8, size**2 / 30))
    return np.abs(shares - shares[0].round())[1:][is_letter[1:]]


def rules_lost(grey: np.ndarray, white: np.ndarray) -> float:
    """Of the pixels of long, thin, level or upright lines, those with no black beside them."""
    lines = _level_rules(grey) | _level_rules(grey.T.copy()).T
    black = cv2.resize(np.float32(~white), grey.shape[::-1], interpolation=cv2.INTER_AREA)
    bare = cv2.dilate(black, np.ones((3, 3), np.uint8)) < 0.25
    return 100 * float(bare[lines].mean()) if lines.any() else 0


def _level_rules(grey: np.ndarray) -> np.ndarray:
    """The darkest pixel in each column of each level rule."""
    background = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((RULE_WIDTH, 1), np.uint8))
    darkest = grey == cv2.erode(grey, np.ones((3, 1), np.uint8))
    centres = (darkest & (grey < (1 - RULE_CONTRAST) * background)).astype(np.uint8)
    run = np.ones((1, int(RULE_LENGTH * max(grey.shape)) | 1), np.uint8)
    slanting = cv2.dilate(centres, np.ones((2, 1), np.uint8))
    return centres & cv2.morphologyEx(slanting, cv2.MORPH_OPEN, run) > 0


def _far_from_black(white: np.ndarray) -> np.ndarray:
    return cv2.distanceTransform(white.astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_5) > REACH


def _warning_figures(run: str, result: Result, ink: np.ndarray) -> Figures:
    lost, warned = ink_lost(result.white, ink), "faint-lost" in result.warnings
    return {
        f"ruined:{run}": lost > RUINED,
        f"unwarned:{run}": lost > RUINED and not warned,
        f"whole:{run}": lost < WHOLE,
        f"false_alarms:{run}": lost < WHOLE and warned,
    }
