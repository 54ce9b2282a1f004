"""What each figure means, and by how much it may change for no reason."""

from collections.abc import Sequence
from math import inf, sqrt
from typing import NamedTuple

MORE, LESS, NEITHER = 1, -1, 0
PAGE_DEVIATIONS, SET_DEVIATIONS = 4, 3
"""A run holds about a thousand figures of single pages, so their limit is the wider one."""


class Measure(NamedTuple):
    meaning: str
    better: int
    least_for_page: float = 0
    least_for_set: float = 0
    """A change up to these is never called one, however little noise was measured."""
    is_count: bool = False
    """A set's figure is the sum of its pages', and otherwise their mean."""

    def of_set(self, values: Sequence[float]) -> float:
        return sum(values) / (1 if self.is_count else len(values))

    def page_limit(self, noise: float) -> float:
        return max(self.least_for_page, PAGE_DEVIATIONS * noise)

    def set_limit(self, noise: float, pages: int) -> float:
        """A few pages are held no tighter than each of them is."""
        spread = SET_DEVIATIONS * noise * sqrt(pages) / (1 if self.is_count else pages)
        one_page = self.least_for_page / (1 if self.is_count else pages)
        return max(self.least_for_set, spread, one_page if one_page < inf else 0)


def _count(meaning: str, better: int, page: float = 0, whole: float = 0) -> Measure:
    return Measure(meaning, better, page, whole, is_count=True)


MEASURES = {
    "f": Measure("F-measure", MORE, 1.5, 0.3),
    "ink_lost": Measure("% of the ink lost", LESS, 2, 0.5),
    "marks_lost": Measure("% of the marks lost", LESS, 3, 0.5),
    "letters": _count("letters", NEITHER),
    "letters_lost": _count("letters lost", LESS, 2, 4),
    "rules_lost": Measure("% of the rules lost", LESS, 3, 1),
    "word_f1": Measure("word F1", MORE, 3, 0.5),
    "layout_f1": Measure("word F1 with layout analysis", MORE, 20, 1),
    "amounts": _count("amounts", NEITHER),
    "amounts_right": _count("amounts right", MORE, 3, 3),
    "sure_words": _count("sure words", MORE, 10, 10),
    "greys_words": _count("sure words in the greys", NEITHER),
    "weaker_half": Measure("% of the greys' sure words, on the weaker half", MORE, 4, 1),
    "iou": Measure("IoU", MORE, 0.02, 0.005),
    "shape_error": Measure("% off its shape", LESS, 3, 1),
    "bend": Measure("degrees of bend", LESS, 0.75, 0.3),
    "cropped": _count("cropped with nothing around it", LESS),
    "miscut": _count("not cut at the gutter", LESS),
    "turns_right": _count("turned copies put right, of 3 a page", MORE, 1, 2),
    "upright_turned": _count("upright pages turned", LESS),
    "ruined": _count("results with over 10% of the ink lost", NEITHER),
    "whole": _count("results with under 2% of the ink lost", NEITHER),
    "unwarned": _count("warnings missing", LESS),
    # A page on a warning's threshold falls either way, and a needless look loses nothing.
    "unnoticed": _count("spoilt pages with no warning", LESS, inf, 1),
    "false_alarms": _count("warnings for nothing", LESS, inf, 1),
}


def measure_of(figure: str) -> Measure:
    """A figure is named by its measure, and after a colon by what was run, if a set runs more."""
    return MEASURES[figure.partition(":")[0]]


def label_of(figure: str) -> str:
    variant = figure.partition(":")[2]
    return measure_of(figure).meaning + (f" ({variant})" if variant else "")
