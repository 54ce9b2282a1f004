"""`--resume`: whether the stamps of an earlier run account for every page that is wanted."""

import json
from collections import defaultdict
from collections.abc import Iterator
from hashlib import sha256
from typing import Any

from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.formats.stamp import Stamp

AMONG = "among"
"""Where pages were dropped, this fact of each stamp is the `summary` of all pages of the file."""
DROPPED = "dropped"
"""This fact lists dropped pages by their place among those, with what their records must repeat."""
REPEATED = "warnings", "part", "parts"
JUST_BLANK = {"warnings": ["blank"]}
"""The facts of a dropped page that is not listed."""

PageKey = tuple[str, int]
"""An input's page, by the input's digest and its number there."""
Earlier = list[tuple[dict[str, Any], bool]]
"""For an input's page or each of its halves: the facts, and whether it was dropped."""


def summary(values: list[Any]) -> str:
    """A short digest of a list."""
    return sha256(json.dumps(values).encode()).hexdigest()[:32]


def is_final(facts: dict[str, Any]) -> bool:
    """Whether another try would give the same page. Tesseract may not fail again."""
    return "no-text" not in str(facts.get("warnings"))


class Gaps:
    """The account of an output's dropped pages, which the stamps of the others keep."""

    def __init__(self) -> None:
        self._judged: list[PageKey] = []
        self._kept = 0
        self._notes: defaultdict[int, list[Any]] = defaultdict(list)
        """By the number of kept pages before them."""

    def add(self, page: EncodedPage) -> None:
        """Take note of the next page or half."""
        if page.facts.get("part") != 2:
            self._judged.append((page.digest, page.number))
        if page.dropped:
            facts = {key: page.facts[key] for key in REPEATED if key in page.facts}
            self._notes[self._kept].append([len(self._judged) - 1, facts])
        self._kept += not page.dropped

    def facts(self) -> Iterator[dict[str, Any]]:
        """What the stamp of each kept page gets."""
        among = {AMONG: summary(self._judged)} if self._notes else {}
        self._notes[self._kept - 1] += self._notes.pop(self._kept, [])
        for index in range(self._kept):
            yield among | ({DROPPED: self._notes[index]} if self._notes.get(index) else {})


def earlier_results(stamps: list[Stamp], wanted: list[PageKey]) -> list[Earlier] | None:
    """What became of each wanted page; None if the stamps are of other pages, or lack a half."""
    if not stamps or not all(is_final(stamp.facts) for stamp in stamps):
        return None
    firsts = [(stamp.digest, stamp.page) for stamp in stamps if stamp.facts.get("part") != 2]
    has_gaps = AMONG in stamps[0].facts
    if stamps[0].facts[AMONG] != summary(wanted) if has_gaps else firsts != wanted:
        return None
    found: dict[PageKey, dict[int, tuple[dict[str, Any], bool]]] = {key: {} for key in wanted}
    try:
        for stamp in stamps:
            found[stamp.digest, stamp.page][stamp.facts.get("part") or 0] = stamp.facts, False
            for place, facts in stamp.facts.get(DROPPED, ()):
                found[wanted[place]][facts.get("part") or 0] = facts, True
    except (LookupError, TypeError, ValueError, AttributeError):  # Someone has edited the stamp.
        return None
    if any(parts and parts.keys() not in ({0}, {1, 2}) for parts in found.values()):
        return None
    in_order = ([found[key][part] for part in sorted(found[key])] for key in wanted)
    return [parts or [(JUST_BLANK, True)] for parts in in_order]
