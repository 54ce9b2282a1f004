"""How close a result is to its truth, by the measures of the binarization contests."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from statistics import fmean
from typing import Any

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray
from otsu_cli.core.errors import InputError
from otsu_cli.imaging.greys import Greys

DRD_REACH = 2
DRD_BLOCK = 8


@dataclass(frozen=True)
class Scores(Mapping[str, float | None]):
    """The measures, as attributes and as a mapping. Black is the positive class."""

    f_measure: float
    """In per cent, as the next three are."""
    precision: float
    recall: float
    accuracy: float
    psnr: float | None
    """In decibels; None where the two pictures are equal."""
    drd: float
    nrm: float
    mcc: float

    def __iter__(self) -> Iterator[str]:
        return (each.name for each in fields(self))

    def __len__(self) -> int:
        return len(fields(self))

    def __getitem__(self, name: str) -> float | None:
        value: float | None = vars(self)[name]
        return value


def black_of(grey: Array) -> BoolArray:
    """The pixels in the lower half of the grey scale: below 128 on an 8-bit page."""
    greys = Greys.of(grey)
    return greys.levels < greys.scale.middle


def check_sizes(page: Array, truth: Array) -> None:
    """Refuse a truth that is not of this page's size."""
    if page.shape != truth.shape:
        sizes = [f"{width} x {height}" for height, width in (page.shape, truth.shape)]
        raise InputError(f"it is {sizes[0]} pixels, but its truth is {sizes[1]}")


def measure(result: BoolArray, truth: BoolArray) -> Scores:
    """Score the black pixels of a result against those of a truth."""
    check_sizes(result, truth)
    found, ink = int(np.count_nonzero(result)), int(np.count_nonzero(truth))
    hits, pixels = int(np.count_nonzero(result & truth)), truth.size
    false, missed = found - hits, ink - hits
    wrong = false + missed
    equal = float(not wrong)  # Where a ratio is 0/0, equal pictures get full marks, others none.
    spread = math.sqrt(found * ink * (pixels - found) * (pixels - ink))
    return Scores(
        f_measure=100 * _ratio(2 * hits, found + ink, equal),
        precision=100 * _ratio(hits, found, equal),
        recall=100 * _ratio(hits, ink, equal),
        accuracy=100 * (1 - wrong / pixels),
        psnr=10 * math.log10(pixels / wrong) if wrong else None,
        drd=_distortion(result, truth) / max(1, _mixed_blocks(truth)),
        nrm=(_ratio(missed, ink, 0) + _ratio(false, pixels - ink, 0)) / 2,
        mcc=_ratio(hits * pixels - found * ink, spread, equal),
    )


def mean_of(scores: Sequence[Scores]) -> Scores:
    """The score of a set of pages. Pages without a PSNR are left out of its mean."""
    known = {name: [v for each in scores if (v := each[name]) is not None] for name in scores[0]}
    means: dict[str, Any] = {name: fmean(each) if each else None for name, each in known.items()}
    return Scores(**means)


def _ratio(part: float, whole: float, otherwise: float) -> float:
    return part / whole if whole else otherwise


def _distortion(result: BoolArray, truth: BoolArray) -> float:
    """The sum of DRD's weights over all wrong pixels (Lu, Kot and Shi 2004)."""
    height, width = truth.shape
    # Around a wrong pixel, "differs from the result" is "equals the truth there". Off the page
    # lies a third value that equals neither.
    around = np.pad(truth.astype(np.uint8), DRD_REACH, constant_values=2)
    wanted = np.where(result != truth, truth, np.uint8(3))
    total = weights = 0.0
    for down, across in np.ndindex(2 * DRD_REACH + 1, 2 * DRD_REACH + 1):
        if distance := math.hypot(down - DRD_REACH, across - DRD_REACH):
            same = around[down : down + height, across : across + width] == wanted
            total += int(np.count_nonzero(same)) / distance
            weights += 1 / distance
    return total / weights


def _mixed_blocks(truth: BoolArray) -> int:
    down, across = (side // DRD_BLOCK for side in truth.shape)
    whole = truth[: down * DRD_BLOCK, : across * DRD_BLOCK]
    ink = whole.reshape(down, DRD_BLOCK, across, DRD_BLOCK).sum(axis=(1, 3))
    return int(np.count_nonzero((ink > 0) & (ink < DRD_BLOCK**2)))
