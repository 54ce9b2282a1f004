"""The way of one page, step by step. An option's step is imported only when it is used."""

import numpy as np

from otsu_cli.errors import InputError
from otsu_cli.page import Page
from otsu_cli.pipeline.checks.blank import is_blank
from otsu_cli.pipeline.checks.gather import warnings_for
from otsu_cli.pipeline.classes import black_fraction, classes_of, clear, settle_missing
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
        from otsu_cli.pipeline.denoise import denoise

        greys = denoise(greys, settings.denoise)
    outcome = method.apply(greys, settings.offset)
    explanation = Explanation.of(greys, outcome)

    pictures = None
    if settings.picture_mode != "threshold" and not blank:
        from otsu_cli.pipeline.pictures import pictures_of

        pictures = pictures_of(greys, method, outcome)

    classes, top = classes_of(outcome)
    if blank and settings.blank == "white":
        clear(classes, top, greys)
    if greys.missing is not None:
        settle_missing(classes, top, page.grey)
    warnings = warnings_for(page, greys, method, classes, blank=blank)
    if settings.invert:
        np.subtract(top, classes, out=classes)
    if settings.despeckle:
        from otsu_cli.pipeline.despeckle import despeckle

        despeckle(classes, settings.despeckle)
    if pictures is not None:  # Last, or despeckling would take their dots.
        from otsu_cli.pipeline.pictures import show_pictures

        show_pictures(classes, top, greys, pictures, settings)

    result = Result(
        white=classes.view(bool) if top == 1 else classes == top,
        levels=classes,
        method=method.name,
        params=method.values() | outcome.measured,
        threshold=outcome.threshold,
        dpi=page.dpi,
        black_fraction=round(black_fraction(classes), 6),
        separability=round(explanation.split.separability, 6) if explanation.split else None,
        warnings=warnings,
        _classes=top + 1,
        _origin=Origin(settings.for_stamp(), page.number, file=page._file),
    )
    return result, explanation
