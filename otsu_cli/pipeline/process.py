"""The way of one page: greys, method, clean-up, warnings."""

import numpy as np

from otsu_cli.arrays import ByteArray
from otsu_cli.errors import InputError
from otsu_cli.methods.base import Outcome
from otsu_cli.page import Page
from otsu_cli.pipeline.checks.blank import is_blank
from otsu_cli.pipeline.checks.lighting import drowned_in_shadow
from otsu_cli.pipeline.cleanup import denoise, despeckle
from otsu_cli.pipeline.explanation import Explanation
from otsu_cli.pipeline.result import Origin, Result
from otsu_cli.pipeline.settings import Settings
from otsu_cli.stats.greys import Greys


def process(page: Page, settings: Settings) -> tuple[Result, Explanation]:
    """Binarize a page."""
    try:
        return _process(page, settings)
    except MemoryError as error:
        raise InputError("there is not enough memory for this page") from error


def _process(page: Page, settings: Settings) -> tuple[Result, Explanation]:
    method = settings.method.for_page(page.dpi)
    greys = Greys.of(page.grey, page.colour)
    blank = is_blank(greys)
    if settings.denoise:
        greys = denoise(greys, settings.denoise)
    outcome = method.apply(greys, settings.offset)
    explanation = Explanation.of(greys, outcome)

    classes, top = _classes_of(outcome)
    if blank and settings.blank == "white":
        classes.fill(0 if _is_dark(greys) else top)
    if greys.missing is not None:
        classes[greys.missing] = np.where(page.grey[greys.missing] == np.inf, top, 0)
    judged = not blank and top == 1
    warnings = {
        "blank": blank,
        "uneven-light": judged and method.kind == "global" and drowned_in_shadow(greys, classes),
        "mostly-black": not blank and _black_fraction(classes) > 0.5,
        "text-dropped": page.has_text,
        "not-finite": greys.missing is not None,
    }
    if settings.invert:
        np.subtract(top, classes, out=classes)
    if settings.despeckle:
        despeckle(classes, settings.despeckle)

    result = Result(
        white=classes.view(bool) if top == 1 else classes == top,
        levels=classes,
        method=method.name,
        params=method.values() | outcome.measured,
        threshold=outcome.threshold,
        dpi=page.dpi,
        black_fraction=round(_black_fraction(classes), 6),
        separability=round(explanation.split.separability, 6) if explanation.split else None,
        warnings=[code for code, holds in warnings.items() if holds],
        _classes=top + 1,
        _origin=Origin(settings.for_stamp(), page.number, file=page._file),
    )
    return result, explanation


def _classes_of(outcome: Outcome) -> tuple[ByteArray, int]:
    """Each pixel's class, and the number of the white one."""
    if outcome.classes is None:
        return outcome.white.view(np.uint8), 1
    return outcome.classes, len(outcome.marks)


def _is_dark(greys: Greys) -> bool:
    levels = greys.occupied
    mean = np.average(levels, weights=greys.counts[levels]) if len(levels) else 0
    return bool(mean < greys.scale.middle)


def _black_fraction(classes: ByteArray) -> float:
    return 1 - int(np.count_nonzero(classes)) / classes.size
