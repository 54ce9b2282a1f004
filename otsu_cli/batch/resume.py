"""`--resume`: whether the stamps of an earlier run account for every page that is wanted."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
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
UNREAD = "unread"
"""In the place of the digest, for a page that its settings drop."""
KEY = "key"
"""Among the facts of a dropped page that is listed, its `page_key`."""
UNPLACED = "unplaced"
"""This fact has the earlier values of those that changed as the pages were placed together."""

StampedSettings = dict[str, Any]
"""Settings, as a stamp has them."""
PageKey = tuple[str, int]
"""An input's page, by the input's digest and its number there."""
Earlier = list[tuple[dict[str, Any], bool]]
"""For an input's page or each of its halves: the facts, and whether it was dropped."""


def summary(values: list[Any]) -> str:
    """A short digest of a list."""
    return sha256(json.dumps(values).encode()).hexdigest()[:32]


def page_key(digest: str, number: int, part: int | None, settings: StampedSettings) -> str:
    """Equal for pages or halves that come out the same, whatever document they are in."""
    own = {name: settings[name] for name in sorted(settings) if name not in ("title", "pdfa")}
    return summary([digest, number, part, own])


def as_made(facts: dict[str, Any]) -> dict[str, Any]:
    """A stamp's facts without what the page's document has added or changed."""
    own = {key: fact for key, fact in facts.items() if key not in (AMONG, DROPPED, UNPLACED)}
    return own | dict(facts.get(UNPLACED, {}))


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

    def add(self, page: EncodedPage, key: str) -> None:
        """Take note of the next page or half."""
        if page.facts.get("part") != 2:
            self._judged.append((page.digest, page.number))
        if page.dropped:
            facts = {name: page.facts[name] for name in REPEATED if name in page.facts}
            self._notes[self._kept].append([len(self._judged) - 1, facts | {KEY: key}])
        self._kept += not page.dropped

    def facts(self) -> Iterator[dict[str, Any]]:
        """What the stamp of each kept page gets."""
        among = {AMONG: summary(self._judged)} if self._notes else {}
        self._notes[self._kept - 1] += self._notes.pop(self._kept, [])
        for index in range(self._kept):
            yield among | ({DROPPED: self._notes[index]} if self._notes.get(index) else {})


def earlier_results(
    stamps: list[Stamp],
    wanted: list[PageKey],
    settings_at: Callable[[int, int | None], StampedSettings],
) -> list[Earlier] | None:
    """What became of each wanted page; None if the stamps are not of just these pages.

    `settings_at` gives the settings that a page must have, by its place and part.
    """
    if not stamps or not all(is_final(stamp.facts) for stamp in stamps):
        return None
    has_gaps = AMONG in stamps[0].facts
    if has_gaps and stamps[0].facts[AMONG] != summary(wanted):
        return None
    try:
        found = _by_place(stamps, wanted)
        for place, parts in enumerate(found):
            if not parts and has_gaps:
                parts[0] = JUST_BLANK, None
            if parts.keys() not in ({0}, {1, 2}):
                return None
            for part, (facts, stamp) in parts.items():
                settings = settings_at(place, part or None)
                if KEY in facts:
                    is_alike = facts[KEY] == page_key(*wanted[place], part or None, settings)
                else:  # Where a dropped page has no key, all pages had the same settings.
                    is_alike = (stamp or stamps[0]).settings == settings
                if not is_alike:
                    return None
    except (LookupError, TypeError, ValueError, AttributeError):  # Or someone has edited a stamp.
        return None
    return [[(parts[it][0], not parts[it][1]) for it in sorted(parts)] for parts in found]


def _by_place(
    stamps: list[Stamp], wanted: list[PageKey]
) -> list[dict[int, tuple[dict[str, Any], Stamp | None]]]:
    """For each wanted page, the facts and any stamp of each part. A LookupError if one is over."""
    found: list[dict[int, tuple[dict[str, Any], Stamp | None]]] = [{} for _ in wanted]
    for place, facts in (note for stamp in stamps for note in stamp.facts.get(DROPPED, ())):
        found[place][facts.get("part") or 0] = facts, None
    place = 0
    for stamp in stamps:
        part = stamp.facts.get("part") or 0
        # One page may be among the inputs twice.
        while wanted[place] != (stamp.digest, stamp.page) or found[place].keys() - {3 - part}:
            place += 1
        found[place][part] = stamp.facts, stamp
    return found
