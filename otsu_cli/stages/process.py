"""The way of one page, step by step. An option's step is imported only when it is used."""

from typing import TYPE_CHECKING

import numpy as np

from otsu_cli.checks.gather import warnings_for
from otsu_cli.core.errors import InputError
from otsu_cli.core.page import Page
from otsu_cli.stages.classes import black_fraction, classes_of, clear, settle_missing
from otsu_cli.stages.explanation import Explanation
from otsu_cli.stages.prepare import prepare
from otsu_cli.stages.result import Origin, Result
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.stages.stack import Stack


def process(
    page: Page, settings: Settings, stack: "Stack | None" = None
) -> tuple[Result, Explanation]:
    """Binarize a page: on its own, or as one of a stack."""
    try:
        return _process(page, settings, stack)
    except MemoryError as error:
        raise InputError("there is not enough memory for this page") from error


def _process(page: Page, settings: Settings, stack: "Stack | None") -> tuple[Result, Explanation]:
    prepared = prepare(page, settings)
    page, greys, blank = prepared.page, prepared.greys, prepared.blank

    method = settings.method.for_page(page.dpi)
    if stack:
        outcome, explanation = stack.apply(method, greys, settings.offset)
    else:
        outcome = method.apply(greys, settings.offset)
        explanation = Explanation.of(greys, outcome)

    pictures = None
    if settings.picture_mode != "threshold" and not blank:
        from otsu_cli.stages.pictures import pictures_of

        pictures = pictures_of(greys, method, outcome)

    classes, top = classes_of(outcome)
    if blank and settings.blank != "keep":
        clear(classes, top, greys, in_stack=bool(stack))
    if greys.missing is not None:
        settle_missing(classes, top, page.grey)
    if prepared.corners is not None:
        from otsu_cli.stages.deskew import clear_corners

        clear_corners(classes, top, prepared.corners, greys)
    warnings = warnings_for(page, greys, method, classes, blank=blank, pictures=pictures)
    if settings.invert:
        np.subtract(top, classes, out=classes)
    if settings.despeckle:
        from otsu_cli.stages.despeckle import despeckle

        despeckle(classes, settings.despeckle)
    if pictures is not None:  # Last, or despeckling would take their dots.
        from otsu_cli.stages.pictures import show_pictures

        show_pictures(classes, top, greys, pictures, settings)

    result = Result(
        white=classes.view(bool) if top == 1 else classes == top,
        levels=classes,
        method=method.name,
        params=method.values() | outcome.measured,
        threshold=outcome.threshold,
        dpi=page.dpi,
        scale=prepared.scale,
        skew=prepared.skew,
        black_fraction=round(black_fraction(classes), 6),
        separability=round(explanation.split.separability, 6) if explanation.split else None,
        warnings=warnings,
        dropped=blank and settings.blank == "drop" and not page.has_text,
        _classes=top + 1,
        _sheet=prepared.sheet,
        _origin=Origin(settings.for_stamp(), page.number, file=page._file),
    )
    return result, explanation
