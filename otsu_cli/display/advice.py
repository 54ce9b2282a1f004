"""What to say, and what to try, for each warning."""

from otsu_cli.checks.warnings import WARNINGS
from otsu_cli.stages.settings import Settings


def message_for(code: str, settings: Settings) -> str:
    """What is wrong, and the options that may help, but none that the settings have already."""
    message = WARNINGS.get(code, "see the manual")
    is_auto = settings.method.cleans_paper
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
