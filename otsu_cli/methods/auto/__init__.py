"""`auto`: its steps need SciPy, so they are loaded only when it runs."""

import numpy as np

from otsu_cli.methods.base import Method, Outcome
from otsu_cli.methods.registry import register
from otsu_cli.stats.greys import Greys


@register("auto")
class Auto(Method):
    """Any document: shadows, stains, faint print. Nothing to set.

    Divides the page by its paper, then thresholds each stroke by the greys of its own edges.
    """

    kind = "auto"
    bytes_per_pixel = 28

    def split(self, greys: Greys, offset: float) -> Outcome:
        if len(greys.occupied) == 2:
            return Outcome(greys.levels > greys.occupied[0])
        from otsu_cli.methods.auto.steps import binarize

        page = greys.as_bytes()
        if greys.missing is not None:
            page = page.copy()
            page[greys.missing] = np.median(page[~greys.missing])  # Paper, most likely.
        white, measured = binarize(page, offset)
        notes = {name.replace("_", " "): str(value) for name, value in measured.items()}
        return Outcome(white, measured=dict(measured), notes=notes)
