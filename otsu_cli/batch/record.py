"""The record of each page, which `--json` prints."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from otsu_cli.batch.paths import as_utf8
from otsu_cli.core.arrays import ByteArray
from otsu_cli.formats.source import Source
from otsu_cli.methods.explanation import Explanation
from otsu_cli.stages.result import FACTS
from otsu_cli.stages.settings import Settings

Status = Literal["ok", "kept", "skipped", "dropped", "planned", "failed"]
_HEAD = "input", "page", "output", "output_page", "status", "method"


class Details(NamedTuple):
    """What a plot needs beyond the record."""

    explanation: Explanation
    previews: tuple[ByteArray, ByteArray] | None = None
    """The page and its result, reduced."""
    corners: list[list[float]] | None = None
    """Of the sheet that was found, in shares of the page's width and height."""


@dataclass(eq=False, slots=True)
class Record:
    """One page, or one input that could not be opened."""

    input: str
    page: int | None
    output: str | None
    status: Status
    method: str
    facts: dict[str, Any]
    error: str | None = None
    trace: str | None = None
    """The traceback behind an error, for `-v`."""
    one_of_many: bool = False
    """Whether the input has other pages, so that a message must name this one."""
    told: bool = False
    """Whether another record has already given the cause of this one's error."""
    details: Details | None = field(default=None, repr=False)
    output_page: int | None = None
    shares_output: bool = False
    """Whether the output has other pages."""
    settings: Settings | None = field(default=None, repr=False)
    """The page's own."""
    source: Source | None = field(default=None, repr=False)
    digest: str = ""
    """Of the input, if it was taken."""
    key: str = ""
    """Its `page_key`, if it has a result."""

    @property
    def warnings(self) -> list[str]:
        """The codes of the page's warnings. One that the user has dropped needs none."""
        return [] if self.is_dropped_by_settings else list(self.facts.get("warnings") or [])

    @property
    def is_dropped_by_settings(self) -> bool:
        """Whether a settings file leaves it out."""
        return self.status == "dropped" and bool(getattr(self.settings, "drop", False))

    def as_json(self) -> dict[str, Any]:
        """The documented record, which always has every key."""
        head = {key: getattr(self, key) for key in _HEAD}
        head |= {key: as_utf8(head[key]) for key in ("input", "output") if head[key]}
        facts = {key: self.facts.get(key) for key in FACTS}
        tail = {"warnings": self.warnings, "reason": self.facts.get("reason"), "error": self.error}
        return head | facts | tail
