"""`--resume`: whether the stamps of an earlier run account for every page that is wanted."""

import json
from hashlib import sha256
from typing import Any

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


def earlier_results(stamps: list[Stamp], wanted: list[PageKey]) -> list[Earlier] | None:
    """What became of each wanted page; None if the stamps are of other pages, or lack a half."""
    if not stamps:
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
