"""What the survey finds: each input with its pages, and each output with its files."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from otsu_cli.batch.inputs import Input
from otsu_cli.batch.resume import UNREAD, Earlier, PageKey, StampedSettings, page_key
from otsu_cli.batch.tasks import Failure
from otsu_cli.core.errors import OtsuError
from otsu_cli.documents import read_stamps
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.formats.source import Fingerprint
from otsu_cli.stages.corrections import is_dropped, of_part
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.batch.finished import FinishedPages


@dataclass(eq=False)
class Opened:
    """An input, as far as its headers tell."""

    input: Input
    numbers: list[int] = field(default_factory=list)
    """The chosen pages."""
    page_count: int = 0
    pixels: int = 0
    """About how many its largest page has."""
    failure: Failure | None = None
    is_pdf: bool = False
    is_encrypted: bool = False
    refused: dict[int, Failure] = field(default_factory=dict)
    """The pages that a dry run has found to be too large or damaged."""
    settings: dict[int, Settings] = field(default_factory=dict)
    """Of the pages that have their own."""
    _fingerprint: Fingerprint | Failure | None = None

    def page_id(self, number: int) -> PageKey:
        """A page that is dropped unread does not depend on its input, which may be missing."""
        is_unread = number in self.settings and is_dropped(self.settings[number])
        return UNREAD if is_unread else str(self.digest()), number

    def digest(self) -> str | Failure:
        """The input's SHA-256, or a failure if the file has changed since the last call."""
        if isinstance(self._fingerprint, Failure):
            return self._fingerprint
        try:
            self._fingerprint = self._fingerprint or Fingerprint(self.input.source)
            return self._fingerprint.confirmed()
        except OtsuError as error:
            self._fingerprint = Failure.of(error)
            return self._fingerprint


@dataclass(eq=False, slots=True)
class OutputFile:
    """A path to write to, and what the survey found there."""

    path: str
    refusal: Failure | None = None
    """Why it cannot be written."""
    notice: str | None = None
    """For the user, if it is."""
    final_check: Callable[[], object] = bool
    """Called just before the rename. It raises if the file that is there by then must stay."""


@dataclass(eq=False)
class Output:
    """The pages that go into one file. `inspect` has pages but no file."""

    files: list[OutputFile]
    """That file. One page that may be split is followed by the files of its two halves."""
    format: str | None
    parts: list[tuple[Opened, list[int]]]
    settings: Settings
    """The run's."""
    stamped: StampedSettings
    """The same, as its stamps have them."""
    resumed: list[Earlier] | None = None
    """What became of each page, where the file is there already and `--resume` leaves it be."""
    halves: tuple[str, ...] = ()
    """Where a run that splits pages would have put this one."""
    finished: "FinishedPages | None" = None
    """The pages that `--resume` need not make again, if this is a document."""

    def settings_of(self, opened: Opened, number: int | None, part: int | None = None) -> Settings:
        """Those of one of its pages, or of a half."""
        return of_part(opened.settings.get(number or 0, self.settings), part)

    def stamp_of(self, settings: Settings) -> StampedSettings:
        """A page's settings, as its stamp has them."""
        if settings is self.settings:
            return self.stamped
        shared = self.stamped.keys() & ("scans_only", "stack_all" * bool(settings.stack_all))
        return settings.for_stamp() | {name: self.stamped[name] for name in sorted(shared)}

    def key_of(self, opened: Opened, page: PageKey, part: int | None) -> str:
        """The `page_key` of one of its pages, or of a half."""
        return page_key(*page, part, self.stamp_of(self.settings_of(opened, page[1], part)))

    def is_copied(self, opened: Opened, page: EncodedPage) -> bool:
        """Whether an earlier run made it."""
        place = (page.digest, page.number), page.facts.get("part")
        return bool(self.finished and self.key_of(opened, *place) in self.finished.taken)

    def done_of(self, opened: Opened, number: int) -> tuple[EncodedPage, ...]:
        """What there is of a page without any work: itself, or one half or both."""
        pages, page_id = [], partial(opened.page_id, number)
        if is_dropped(self.settings_of(opened, number)):
            pages = [EncodedPage(facts={"warnings": []}, dropped=True)]
        elif self.finished:
            found = (self.finished.take(self.key_of(opened, page_id(), it)) for it in (None, 1, 2))
            pages = [whole] if (whole := next(found)) else [half for half in found if half]
        return tuple(replace(page, digest=page_id()[0], number=number) for page in pages)

    @property
    def path(self) -> str | None:
        """Where it goes if no page is split."""
        return self.files[0].path if self.files else None

    def file_for(self, facts: dict[str, Any]) -> OutputFile:
        """Where the page or half with these facts goes."""
        return self.files[facts.get("part") or 0] if len(self.files) > 1 else self.files[0]

    def stale(self, written: Container[str | None]) -> list[str]:
        """Earlier results of its page that are still there, though it now has other files."""
        whole, *halves = (*(file.path for file in self.files), *self.halves)
        found = [(path, read_stamps(path)) for path in (whole, *halves) if path not in written]
        return [
            path
            for path, old in found
            if old and old.stamps and (path == whole or old.stamps[0].facts.get("part"))
        ]

    @property
    def refusal(self) -> Failure | None:
        """Why it cannot be written, whether or not its page will be split."""
        if not self.files or not self.files[0].refusal:
            return None
        whole, *halves = self.files
        return whole.refusal if not halves or any(half.refusal for half in halves) else None

    @property
    def pages(self) -> list[tuple[Opened, int]]:
        """Each page's input and number, in order."""
        return [(opened, number) for opened, numbers in self.parts for number in numbers]

    @property
    def needs_work(self) -> bool:
        """Whether its pages are to be binarized. With `--resume`, a later run can use them."""
        is_in_vain = self.lacks_an_input and not (self.finished and self.pages)
        return not (self.refusal or self.resumed or is_in_vain)

    @property
    def lacks_an_input(self) -> bool:
        """Whether one could not be opened."""
        return any(each.failure for each, _ in self.parts)
