"""Whether a page is cut out, split, turned and flattened rightly."""

import cv2
import numpy as np

from benchmarks.evaluate.samples import Figures, Outcome, Sample, as_shown
from otsu_cli import binarize
from otsu_cli.stages.result import Result

WHOLE_PICTURE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
MISSHAPEN, TRUE_SHAPE = 20, 8
"""Percentages. Between the two, `odd-page` may be raised or not."""
TURNED_SIDE = 2400
DEGREES = np.linspace(-20, 20, 161)


def corners(sample: Sample) -> Outcome:
    [result] = sample.results("sauvola", crop=True)
    return Outcome({"iou": overlap(_outline(result, sample), sample.truth)}, [result])


def nothing_around(sample: Sample) -> Outcome:
    [result] = sample.results("sauvola", crop=True)
    figures = {
        "cropped": result.corners is not None,
        "false_alarms:odd-page": "odd-page" in result.warnings,
    }
    return Outcome(figures, [result])


def a4_sheet(sample: Sample) -> Outcome:
    [result] = sample.results(preset="photo")
    return Outcome(a4_figures(result), [result])


def gutter(sample: Sample) -> Outcome:
    """The truth is the two shares of the width between which the cut may lie."""
    halves, (first, last) = sample.results("sauvola", split=True), sample.truth
    inner_sides = zip(halves, ([1, 2], [0, 3]), strict=False)
    cuts = [_outline(half, sample)[side, 0].mean() for half, side in inner_sides]
    is_right = len(cuts) == 2 and all(first <= cut <= last for cut in cuts)
    return Outcome({"miscut": not is_right}, halves)


def turns(sample: Sample) -> Outcome:
    results = [binarize(page, rotate="auto") for page in four_turns(sample)]
    return Outcome(turn_figures([result.rotation or 0 for result in results]), results[:1])


def four_turns(sample: Sample) -> list[np.ndarray]:
    image = sample.image().convert("L")
    image.thumbnail((TURNED_SIDE, TURNED_SIDE))
    return [np.rot90(np.asarray(image), turn).copy() for turn in range(4)]


def turn_figures(degrees: list[int]) -> Figures:
    right = np.equal(degrees, (0, 90, 180, 270))
    return {"turns_right": right[1:].sum(), "upright_turned": not right[0]}


def a4_figures(result: Result) -> Figures:
    error, warned = (
        100 * abs(result.height / result.width / 2**0.5 - 1),
        "odd-page" in result.warnings,
    )
    return {
        "shape_error": error,
        "unwarned:odd-page": error > MISSHAPEN and not warned,
        "false_alarms:odd-page": error <= TRUE_SHAPE and warned,
    }


def overlap(one: np.ndarray, other: np.ndarray) -> float:
    """Intersection over union within the picture, for outlines in shares of its sides."""
    first, second = (
        cv2.fillPoly(np.zeros((1000, 1000), np.uint8), [np.int32(np.round(1000 * each))], 1)
        for each in (one, other)
    )
    return np.count_nonzero(first & second) / np.count_nonzero(first | second)


def bend_of(white: np.ndarray) -> float:
    """The slope, in degrees, that nine in ten parts of a page's lines stay under."""
    parts = [part for rows in np.array_split(~white, 6) for part in np.array_split(rows, 6, axis=1)]
    slopes = [slope for slope in map(_slope_of, parts) if slope is not None]
    return float(np.quantile(slopes or DEGREES[-1:], 0.9))


def _slope_of(ink: np.ndarray) -> float | None:
    """By the sharpest projection; None if no direction stands out."""
    if not 0.03 < ink.mean() < 0.4:
        return None
    y, x = np.nonzero(ink)
    y = y + np.random.default_rng(0).random(len(y)) + ink.shape[1]  # Whole rows would favour 0.
    profiles = (np.bincount((y + x * s).astype(int) // 2) for s in np.tan(np.radians(DEGREES)))
    sharpness = np.array([np.square(np.diff(np.trim_zeros(each))).sum() for each in profiles])
    return abs(DEGREES[sharpness.argmax()]) if sharpness.max() > 3 * np.median(sharpness) else None


def _outline(result: Result, sample: Sample) -> np.ndarray:
    if result.corners is None:
        return WHOLE_PICTURE
    return np.divide(result.corners, as_shown(sample.path).size)
