"""Marks of the size of words, by which a cut is known to go through writing."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from otsu_cli.core.arrays import Array
from otsu_cli.imaging.background import paper_grey
from otsu_cli.imaging.polarity import has_light_ink

STROKE = 1 / 110
"""The widest stroke. This and the next two are shares of the picture's longer side."""
TALLEST, LONGEST = 0.04, 0.25
CONTRAST = 0.22
"""The least share of the paper's light that ink takes."""
EVEN = 0.8
"""The paper around a word is at least so light as its lightest part. At an edge it is not."""
DARKEST_PAPER = 0.45
"""As a share of the picture's light parts. Marks on what is darker are the grain of a desk."""


@dataclass(frozen=True)
class WordInk:
    """Every pixel of a word."""

    places: Array
    """(x, y)."""
    numbers: Array
    """The word that it is part of."""

    @classmethod
    def find(cls, grey: Array, sheet: Array) -> Self:
        """Dark ones, or light ones if that is what the part in the mask `sheet` has."""
        left, top, width, height = cv2.boundingRect(sheet.view(np.uint8))
        is_light = width and has_light_ink(grey[top : top + height, left : left + width])
        return cls.find_dark(255 - grey if is_light else grey)

    @classmethod
    def find_dark(cls, grey: Array) -> Self:
        side = max(grey.shape)
        paper = paper_grey(grey, stroke := max(int(side * STROKE) | 1, 5))
        ink = grey < cv2.convertScaleAbs(paper, alpha=1 - CONTRAST)
        ink &= paper > DARKEST_PAPER * np.percentile(paper[::8, ::8], 90)
        joined = cv2.morphologyEx(ink.view(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
        _, numbers, boxes, _ = cv2.connectedComponentsWithStats(joined)
        short, long = np.sort(boxes[:, 2:4]).T
        is_word = (short >= 4) & (short <= TALLEST * side) & (long <= LONGEST * side)
        is_word &= boxes[:, 4] >= 2 * long  # A slanted rule or shadow has a word's box too.
        rows, columns = np.divmod(np.flatnonzero(ink), ink.shape[1])
        found, wide = numbers[rows, columns], np.ones((2 * stroke + 1,) * 2, np.uint8)
        darkest, lightest = (each(paper, wide)[rows, columns] for each in (cv2.erode, cv2.dilate))
        is_word &= np.bincount(found, darkest / lightest - EVEN, len(boxes)) > 0
        kept = is_word[found]
        return cls(np.column_stack([columns, rows])[kept], found[kept])

    def within(self, mask: Array) -> Self:
        """The parts that are in a mask."""
        kept = mask[self.places[:, 1], self.places[:, 0]] > 0
        return type(self)(self.places[kept], self.numbers[kept])

    def mask(self, shape: tuple[int, ...]) -> Array:
        """255 on the words and close around them."""
        ink = np.zeros(shape[:2], np.uint8)
        ink[self.places[:, 1], self.places[:, 0]] = 255
        return cv2.dilate(ink, np.ones((7, 7), np.uint8))

    def count(self) -> int:
        return len(np.unique(self.numbers))

    def reach_edge(self, size: tuple[int, int]) -> bool:
        """Whether any runs out of a picture of this size."""
        return bool(((self.places < 2) | (self.places >= np.subtract(size, 2))).any())

    def cut_by(self, region: Array) -> int:
        """How many are partly in a mask of 0 and 1, and partly out of it."""
        square = np.ones((5, 5), np.uint8)
        inside, outside = (self.within(cv2.erode(each, square)) for each in (region, 1 - region))
        return len(np.intersect1d(inside.numbers, outside.numbers))
