"""`--pdfa` and `--title`: what a PDF says of itself."""

import re

from otsu_cli.core.options import SWITCH, Kind, option
from otsu_cli.stages.base import Phase, Stage, StagedPage


def _parse_title(value: object) -> str:
    """XML has no control characters, and a string of PDF/A at most 32,767 bytes."""
    if not (isinstance(value, str) and re.fullmatch(r"[^\0-\x1f\ufffe\uffff]{1,2000}", value)):
        raise ValueError(value)
    return value.encode(errors="surrogateescape").decode()  # As an ASCII locale gives UTF-8.


TITLE = Kind("TEXT", "one line of 1 to 2,000 characters", _parse_title)


class Describe(Stage):
    """The page stays as it is. The writer finds the options in the document's settings."""

    phase = Phase.FINISH

    pdfa: bool = option(False, SWITCH, "Write PDF/A-2b, for an archive.")
    title: str | None = option(None, TITLE, "The title of a PDF.")
    formats = ("pdf",)

    def apply(self, page: StagedPage) -> list[StagedPage]:
        return [page]
