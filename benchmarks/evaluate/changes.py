"""What differs between a run and the baseline, and whether by more than the noise."""

from collections.abc import Iterator
from math import sqrt
from statistics import fmean
from typing import NamedTuple

from benchmarks.evaluate.baseline import SetRecord, values_of
from benchmarks.evaluate.measures import label_of, measure_of

FLIP = 8
"""A change of so many times a page's least limit is a decision that flipped, and is no noise."""


class Change(NamedTuple):
    page: str | None
    """None for the whole set."""
    figure: str
    before: float
    after: float
    limit: float

    @property
    def gain(self) -> float:
        return round(measure_of(self.figure).better * (self.after - self.before), 6)

    @property
    def is_worse(self) -> bool:
        return self.gain < -self.limit

    @property
    def is_better(self) -> bool:
        return self.gain > self.limit

    @property
    def size(self) -> float:
        """In limits, so that figures of different kinds can be ranked."""
        return abs(self.gain) / (self.limit or 0.5)

    def __str__(self) -> str:
        verdict = "WORSE" if self.is_worse else "better" if self.is_better else ""
        before, after, limit = map(shown, (self.before, self.after, self.limit))
        figures = after if before == after else f"{before} -> {after} (noise {limit}) {verdict}"
        page = f"{self.page}: " if self.page else ""
        return f"{page}{label_of(self.figure)}: {figures}".rstrip()


def changes(before: SetRecord, after: SetRecord, noise: dict[str, float]) -> Iterator[Change]:
    """For each figure: the set's, over the pages that both have, and then each page's."""
    for figure, pairs in _paired(before, after).items():
        measure, deviation = measure_of(figure), noise.get(figure, 0)
        old, new = map(measure.of_set, zip(*pairs.values(), strict=True))
        yield Change(None, figure, old, new, measure.set_limit(deviation, len(pairs)))
        for page, pair in pairs.items():
            yield Change(page, figure, *pair, measure.page_limit(deviation))


def noise_between(plain: SetRecord, disturbed: SetRecord) -> dict[str, float]:
    """The root mean square of the pages' changes. A yes or no has none: no flip is excused."""
    noise = {}
    for figure, pairs in _paired(plain, disturbed).items():
        measure = measure_of(figure)
        sizes = (abs(old - new) for old, new in pairs.values())
        squares = [size**2 for size in sizes if size <= FLIP * measure.least_for_page]
        deviation = sqrt(fmean(squares or [0]))
        if measure.least_for_set and (deviation := round(deviation, 4)):
            noise[figure] = deviation
    return noise


def totals(pages: SetRecord) -> dict[str, float]:
    figures = dict.fromkeys(name for page in pages.values() for name in page["figures"])
    return {name: measure_of(name).of_set(values_of(pages, name)) for name in figures}


def shown(value: float) -> str:
    return f"{round(value, 3 if abs(value) < 1 else 1):g}"


def _paired(before: SetRecord, after: SetRecord) -> dict[str, dict[str, tuple[float, float]]]:
    pairs: dict[str, dict[str, tuple[float, float]]] = {}
    for page in (name for name in after if name in before):
        for figure, value in after[page]["figures"].items():
            if figure in before[page]["figures"]:
                pairs.setdefault(figure, {})[page] = before[page]["figures"][figure], value
    return pairs
