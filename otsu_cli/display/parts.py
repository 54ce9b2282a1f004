"""The sentence for `parts-dropped`, which names the parts."""

from typing import Any

from otsu_cli.checks.warnings import WARNINGS


def parts_advice(facts: dict[str, Any]) -> str:
    if facts.get("was_signed"):
        return "the PDF's signature does not hold for the result, which is another file"
    if not (parts := facts.get("parts")):
        return WARNINGS["parts-dropped"]
    *others, last = map(str, parts)
    named = f"{', '.join(others)} and {last}" if others else last
    kept = "all but a signature" if last == "signature" else "them"
    return f"the result is without the PDF's {named}; --scans-only keeps {kept}"
