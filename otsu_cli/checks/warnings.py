"""The warnings that a record can carry, and what to try for each."""

from otsu_cli.stages.settings import Settings

WARNINGS = {
    "blank": "the page holds only paper and noise",
    "uneven-light": "a shadow or stain came out black",
    "noisy": "the grain of the paper came out as specks",
    "mostly-black": "over half of the page is black",
    "faint-lost": "faint writing was lost",
    "text-dropped": "the page's selectable text is not in its picture; --scans-only keeps it",
    "parts-dropped": "the PDF has more than its pages; --scans-only keeps all but a signature",
    "not-finite": "the page has NaN or infinite values, and NaN came out black; check its source",
}


def message_for(code: str, settings: Settings) -> str:
    """What is wrong, and the options that may help, but none that the settings have already."""
    message = WARNINGS.get(code, "see the manual")
    is_auto = settings.method.name == "auto"
    remedies = []
    if code == "blank" and settings.blank != "keep":
        return f"{message}; --blank keep shows any faint marks"
    if code == "mostly-black" and settings.invert:
        message = "over half of the page was black before it was inverted"
    elif code == "mostly-black":
        remedies.append("--invert on a negative")
    if code in ("uneven-light", "noisy", "mostly-black", "faint-lost") and not is_auto:
        remedies.append("-m auto")
    if code == "faint-lost" and is_auto and not settings.method.values().get("faint"):
        remedies.append("--faint keep")
    return f"{message}; try {', or else '.join(remedies)}" if remedies else message
