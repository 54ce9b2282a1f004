"""Where the places of an input's page lie on a page that was made from it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pikepdf import Matrix, Object

from otsu_cli.core.transform import Transform
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.pdf.geometry import Box, PageView


class MovedPage(NamedTuple):
    """Points are given as x, y, x, y and so on, in the units of their PDF page."""

    old: Object
    new: Object
    encoded: EncodedPage

    @property
    def content(self) -> Box:
        """The part of the new page that shows the old."""
        page = self.encoded
        (width, height), (left, bottom) = map(page.in_units, (page.content_size, page.margins))
        return Box(left, bottom, left + width, bottom + height)

    def points(self, old: Sequence[float]) -> list[float]:
        """Where they have gone, which may be beside the new page."""
        view, transform = PageView.of(self.old), self.encoded.transform or Transform((1, 1))
        points = np.reshape(old, (-1, 2))
        if transform.steps:  # A perspective or a mesh means nothing far off the page.
            points = points.clip(view.box[:2], view.box[2:])
        shown = np.array([view.to_shown.transform((x, y)) for x, y in points.tolist()])
        pixels = transform.from_input(shown / view.size * transform.input_size)
        to_page = Matrix(1, 0, 0, -1, 0, 1) @ self.content.matrix
        moved = [to_page.transform((x, y)) for x, y in (pixels / transform.size).tolist()]
        return [round(value, 3) + 0.0 for point in moved for value in point]

    def box(self, old: Box) -> Box:
        return Box.around(self.points(old.corners))

    def distance(self, old: Sequence[float]) -> float:
        """How far the nearest of these points lies outside the new page's content."""
        points, content = np.reshape(self.points(old), (-1, 2)), self.content
        return float(np.abs(points - points.clip(content[:2], content[2:])).sum(1).min())

    @property
    def is_sideways(self) -> bool:
        """Whether the old page's rows run down the new one."""
        left, bottom, right, _ = PageView.of(self.old).box
        x0, y0, x1, y1 = self.points([left, bottom, right, bottom])
        return abs(y1 - y0) > abs(x1 - x0)
