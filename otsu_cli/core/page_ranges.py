"""Which pages of each input to take: `1-3,7`, `5-` or `-2`."""

import re
from typing import NamedTuple

from otsu_cli.core.errors import InputError
from otsu_cli.core.options import Kind
from otsu_cli.core.page import MAX_PAGES


class PageRanges(NamedTuple):
    """Closed ranges of page numbers; by default, all pages."""

    ranges: tuple[tuple[int, int], ...] = ((1, MAX_PAGES),)

    @classmethod
    def of(cls, value: object) -> "PageRanges":
        """From an option's value: text, a number, a list of numbers, or None for all pages."""
        return cls() if value is None else cls(PAGES.check("pages", value))

    def among(self, count: int) -> list[int]:
        """The chosen ones of so many pages, each once and in the file's order."""
        chosen = {n for first, last in self.ranges for n in range(first, min(last, count) + 1)}
        if not chosen:
            raise InputError(f"--pages names none of its {count} page{'s' * (count != 1)}")
        return sorted(chosen)

    def only_one_among(self, count: int) -> int:
        """The page for a job that takes just one; with several, it will not guess."""
        first, *others = self.among(count)
        if others:
            raise InputError(f"it has {count} pages; choose one with --pages")
        return first


def _parse(value: object) -> tuple[tuple[int, int], ...]:
    parts = map(str, value) if isinstance(value, list | tuple | range) else str(value).split(",")
    ranges = []
    for part in parts:
        match = re.fullmatch(r"\s*([0-9]*)\s*(-?)\s*([0-9]*)\s*", part)
        if not match or not (match[1] or match[3]) or (match[3] and not match[2]):
            raise ValueError(part)
        first = int(match[1] or 1)
        last = int(match[3] or (max(first, MAX_PAGES) if match[2] else first))
        if not 1 <= first <= last:
            raise ValueError(part)
        ranges.append((first, last))
    return tuple(ranges)


PAGES = Kind("LIST", "page numbers from 1, such as 1-3,7 or 5-", _parse)
