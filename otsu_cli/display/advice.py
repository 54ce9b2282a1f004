"""What to say, and what to try, for each warning."""

from typing import Any

from otsu_cli.checks.warnings import WARNINGS
from otsu_cli.stages.settings import Settings

NO_DOCUMENT = 0.75
"""A result with this much black is more likely of bright objects than of a sheet of paper."""


def message_for(code: str, settings: Settings, facts: dict[str, Any] | None = None) -> str:
    """What is wrong, and the options that may help, but none that the settings have already."""
    message, facts = WARNINGS.get(code, "see the manual"), facts or {}
    if code == "parts-dropped":
        return _dropped_parts(facts)
    if code == "no-text" and facts.get("reason"):
        return f"{facts['reason']}, so text is missing from the page"
    if code == "blank" and settings.blank != "keep" and settings.method.kind != "shades":
        return f"{message}; --blank keep shows any faint marks"
    is_dark = not settings.invert and (facts.get("black_fraction") or 0) > NO_DOCUMENT
    is_document = not (is_dark or settings.dark_background or settings.stack or settings.stack_all)
    remedies = []
    if code == "mostly-black" and settings.dark_background:
        return "over half of the page is white, though the background should be dark"
    if code == "mostly-black" and settings.invert:
        message = "over half of the page was black before it was inverted"
    elif code == "mostly-black":
        remedies.append("--invert on a negative")
    if code == "mostly-black" and not is_document:
        remedies.append("--dark-background for bright objects")
    if code == "mostly-black" and is_dark and not settings.preset:
        remedies.append("--preset photo for a sheet on a dark desk")
    if code in ("uneven-light", "noisy", "mostly-black", "faint-lost"):
        remedies += ["-m auto"] * (is_document and not settings.method.cleans_paper)
    if code == "faint-lost" and settings.method.values().get("faint", "") is None:
        remedies.append("--faint keep")
    return f"{message}; try {', or else '.join(remedies)}" if remedies else message


def _dropped_parts(facts: dict[str, Any]) -> str:
    if facts.get("was_signed"):
        return "the PDF's signature does not hold for the result, which is another file"
    if not (parts := facts.get("parts")):
        return WARNINGS["parts-dropped"]
    *others, last = map(str, parts)
    named = f"{', '.join(others)} and {last}" if others else last
    kept = "all but a signature" if last == "signature" else "them"
    return f"the result is without the PDF's {named}; --scans-only keeps {kept}"
