"""A look at a job before any work: its pages, its output files and what is there already."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import Any

from otsu_cli.batch.inputs import STANDARD_STREAM, Input
from otsu_cli.batch.paths import split_name
from otsu_cli.batch.plan import DOCUMENT_FORMATS, Job, name_key
from otsu_cli.batch.tasks import Failure
from otsu_cli.core.errors import OtsuError, OutputError
from otsu_cli.core.page_ranges import PageRanges
from otsu_cli.documents import check_replaceable, open_document
from otsu_cli.formats.destination import file_id, folded
from otsu_cli.formats.document import Document
from otsu_cli.formats.source import Fingerprint
from otsu_cli.formats.stamp import Stamp, Stamped
from otsu_cli.stages.settings import Settings

SAMPLED_PAGES = 8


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
    refused: dict[int, Failure] = field(default_factory=dict)
    """The pages that a dry run has found to be too large or damaged."""
    _fingerprint: Fingerprint | Failure | None = None

    def digest(self) -> str | Failure:
        """What ties a result to this input. It holds for all that is read between two calls."""
        if isinstance(self._fingerprint, Failure):
            return self._fingerprint
        try:
            self._fingerprint = self._fingerprint or Fingerprint(self.input.source)
            return self._fingerprint.confirmed()
        except OtsuError as error:
            self._fingerprint = Failure.of(error)
            return self._fingerprint


@dataclass(eq=False)
class Output:
    """One file to write, and the pages that go into it. `inspect` has pages but no file."""

    path: str | None
    format: str | None
    parts: list[tuple[Opened, list[int]]]
    refusal: Failure | None = None
    """Why the file cannot be written."""
    resumed: Sequence[Stamp | None] | None = None
    """Its stamps, where it is there already and `--resume` leaves it be. Dropped: None."""
    notices: list[str] = field(default_factory=list)
    """For the user, if all goes well."""
    last_look: Callable[[], object] = bool
    """Raises if what is in its place, when it is about to be put there, must stay."""
    failed: bool = False
    """Whether one of its inputs could not be opened."""

    def stamped(self, settings: Settings) -> dict[str, Any]:
        """The settings as its stamps have them. `--scans-only` means nothing without a PDF."""
        has_scans = settings.scans_only and any(opened.is_pdf for opened, _ in self.parts)
        return settings.for_stamp() | ({"scans_only": True} if has_scans else {})

    @property
    def pages(self) -> list[tuple[Opened, int]]:
        """Each page's input and number, in order."""
        return [(opened, number) for opened, numbers in self.parts for number in numbers]

    @property
    def needs_work(self) -> bool:
        """Whether its pages are to be binarized."""
        return not (self.refusal or self.resumed or self.failed)


class Surveyor:
    """Turns jobs into outputs, one job at a time, so that a batch starts at once."""

    def __init__(
        self,
        jobs: list[Job],
        settings: Settings,
        pages: PageRanges,
        spared: Iterable[Input],
        *,
        force: bool,
        resume: bool,
        dry_run: bool,
    ) -> None:
        self._jobs, self._reading = jobs, settings.reading
        self._settings = settings
        self._force, self._resume, self._dry_run = force, resume, dry_run
        self._inputs = {each.file for job in jobs for each in job.inputs}
        self._inputs.update(each.file for each in spared)
        self._taken: dict[str, tuple[str, ...]] = {}
        self._real_folder = cache(lambda folder: os.path.join(os.path.realpath(folder), ""))
        self._among = cache(pages.among)

    @cached_property
    def _planned(self) -> set[str]:
        return {name_key(job.path) for job in self._jobs if not job.inputs[0].error}

    def __iter__(self) -> Iterator[Output]:
        for job in self._jobs:
            for output in self._outputs(job, [self.open(each) for each in job.inputs]):
                if output.path not in (None, STANDARD_STREAM) and output.needs_work:
                    self._look_at_place(output, str(output.path))
                yield output

    def open(self, each: Input) -> Opened:
        """Read an input's headers."""
        if each.error:
            return Opened(each, failure=Failure(each.error))
        try:
            if self._dry_run and each.glimpse.is_one_page:
                return Opened(each, self._among(1), 1)
            with open_document(each.source, self._reading) as document:
                numbers = self._among(document.page_count)
                opened = Opened(each, numbers, document.page_count, is_pdf=document.kind == "pdf")
                if not self._dry_run:
                    opened.pixels = _pixels(document, numbers)
                elif opened.is_pdf:
                    opened.refused = dict(self._refused(document, numbers))
                return opened
        except OtsuError as error:
            return Opened(each, failure=Failure.of(error))

    def _refused(self, pdf: Document, numbers: list[int]) -> Iterator[tuple[int, Failure]]:
        for number in numbers:
            try:
                pdf.pixels(number)
            except OtsuError as error:
                yield number, Failure.of(error)

    def _outputs(self, job: Job, inputs: list[Opened]) -> list[Output]:
        first = inputs[0]
        whole = Output(job.path or None, job.format, [])
        for each in inputs:
            whole.parts.append((each, each.numbers))
            whole.failed |= each.failure is not None
        if first.page_count <= 1 or job.format in DOCUMENT_FORMATS:
            return [whole]
        if job.format is None:
            return [Output(None, None, [(first, [number])]) for number in first.numbers]
        if job.long_stem is None and len(first.numbers) == 1:
            return [whole]
        if job.long_stem is None and is_stream(job.path):
            if job.format == "png":
                count = len(first.numbers)
                hint = "use --pages, or --format tiff or pdf"
                whole.refusal = Failure(f"its {count} pages do not fit in one PNG; {hint}")
            return [whole]
        clashes = any(name_key(job.page_path(number)) in self._planned for number in first.numbers)
        named = job.lengthened() if clashes else job
        outputs = [Output(named.page_path(n), job.format, [(first, [n])]) for n in first.numbers]
        if named != job:
            outputs[0].notices.append(
                f"{first.input.name} keeps its suffix: a page's name is taken"
            )
        return outputs

    def _look_at_place(self, output: Output, path: str) -> None:
        real, is_free = self._resolved(path)
        namesakes = self._taken.get(key := folded(real), ())
        self._taken[key] = (*namesakes, real)
        output.last_look = partial(self._check, real, namesakes, not is_free)
        if is_free and not namesakes:
            return
        try:
            earlier = self._check(real, namesakes)
        except OtsuError as error:
            output.refusal = Failure.of(error, f"cannot write {path}: ")
            return
        if earlier and earlier.stamps:
            if self._resume and earlier.complete:
                output.resumed = self._done(output, earlier.stamps)
            digests = {opened.digest() for opened, _ in output.parts}
            if any(old.digest not in digests for old in earlier.stamps):
                verb = "would replace" if self._dry_run else "replaced"
                output.notices.append(f"{path}: {verb} the result of a different input")

    def _check(
        self, path: str, namesakes: tuple[str, ...], was_there: bool = True
    ) -> Stamped | None:
        """`namesakes` are earlier outputs that a file system may take for this one."""
        if any(_is_one_file(path, other) for other in namesakes):
            raise OutputError("another input's result has this name")
        earlier = check_replaceable(path, force=self._force, inputs=self._inputs)
        if not (was_there or earlier or self._force):  # It is empty, but may not stay so.
            raise OutputError("another program made it meanwhile; --force replaces it")
        return earlier

    def _resolved(self, path: str) -> tuple[str, bool]:
        """As `realpath`, which is too slow for many files; and whether nothing is there."""
        folder, name = split_name(path)
        real = self._real_folder(folder) + name
        try:
            if stat.S_ISLNK(os.lstat(real).st_mode):
                real = os.path.realpath(real)
                os.lstat(real)
        except (OSError, ValueError) as error:
            return real, isinstance(error, FileNotFoundError)
        return real, False

    def _done(self, output: Output, stamps: list[Stamp]) -> Sequence[Stamp | None] | None:
        """Each page's stamp, if these are the stamps that the output would get."""
        digests = ((opened.digest(), number) for opened, number in output.pages)
        wanted = [
            (digest if isinstance(digest, str) else "?", number) for digest, number in digests
        ]
        settings = output.stamped(self._settings)
        if any(stamp.settings != settings for stamp in stamps):
            return None
        if self._settings.blank == "drop" and len(stamps) < len(wanted):
            from otsu_cli.batch.dropping import with_gaps

            return with_gaps(stamps, wanted)
        return stamps if wanted == [(stamp.digest, stamp.page) for stamp in stamps] else None


def _is_one_file(path: str, other: str) -> bool:
    with suppress(OSError, ValueError):
        return name_key(path) == name_key(other) or file_id(path) == file_id(other)
    return False


def _pixels(document: Document, numbers: list[int]) -> int:
    """The size of the largest among a sample of pages: measuring one of a PDF can be slow."""
    largest = 0
    for number in numbers[:: -(-len(numbers) // SAMPLED_PAGES)]:
        with suppress(OtsuError):  # Reading it will fail too, and for this page alone.
            largest = max(largest, document.pixels(number))
    return largest


def is_stream(path: str) -> bool:
    """Whether this is standard output, a device or a FIFO."""
    return path == STANDARD_STREAM or (os.path.exists(path) and not os.path.isfile(path))
