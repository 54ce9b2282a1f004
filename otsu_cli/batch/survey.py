"""A look at a job before any work: its pages, its output files and what is there already."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from otsu_cli.batch.inputs import STANDARD_STREAM, Input
from otsu_cli.batch.plan import DOCUMENT_FORMATS, Job, name_key
from otsu_cli.batch.tasks import Failure
from otsu_cli.errors import OtsuError, OutputError
from otsu_cli.formats.destination import check_replaceable
from otsu_cli.formats.reading import Document, open_document
from otsu_cli.formats.stamp import Stamp, Stamped
from otsu_cli.page_ranges import PageRanges
from otsu_cli.pipeline.settings import Settings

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

    @cached_property
    def digest(self) -> str:
        """What ties a result to this input; empty if it can no longer be read."""
        try:
            return self.input.source.digest()
        except OtsuError:
            return ""


@dataclass(eq=False)
class Output:
    """One file to write, and the pages that go into it. `inspect` has pages but no file."""

    path: str | None
    format: str | None
    parts: list[tuple[Opened, list[int]]]
    refusal: Failure | None = None
    """Why the file cannot be written."""
    resumed: list[Stamp] | None = None
    """Its stamps, where it is there already and `--resume` leaves it be."""
    notices: list[str] = field(default_factory=list)
    """For the user, if all goes well."""

    @property
    def pages(self) -> list[tuple[Opened, int]]:
        """Each page's input and number, in order."""
        return [(opened, number) for opened, numbers in self.parts for number in numbers]

    @property
    def share(self) -> float:
        """How many inputs its pages make up."""
        return sum(len(own) / len(opened.numbers) if own else 1 for opened, own in self.parts)

    @property
    def needs_work(self) -> bool:
        """Whether its pages are to be binarized."""
        return not (self.refusal or self.resumed or any(part.failure for part, _ in self.parts))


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
        self._jobs, self._reading, self._pages = jobs, settings.reading, pages
        self._settings: dict[str, Any] = settings.for_stamp()
        self._force, self._resume, self._dry_run = force, resume, dry_run
        self._inputs = {each.file for job in jobs for each in job.inputs}
        self._inputs.update(each.file for each in spared)
        self._planned = {name_key(job.path) for job in jobs if not job.inputs[0].error}
        self._taken: set[str] = set()
        self._real_folder = cache(os.path.realpath)

    def __iter__(self) -> Iterator[Output]:
        for job in self._jobs:
            for output in self._outputs(job, [self._open(each) for each in job.inputs]):
                if output.path not in (None, STANDARD_STREAM) and output.needs_work:
                    self._look_at_place(output, str(output.path))
                yield output

    def _open(self, each: Input) -> Opened:
        if each.error:
            return Opened(each, failure=Failure(each.error))
        try:
            if self._dry_run and each.glimpse.is_one_page:
                return Opened(each, self._pages.among(1), 1)
            with open_document(each.source, self._reading) as document:
                numbers = self._pages.among(document.page_count)
                return Opened(each, numbers, document.page_count, _pixels(document, numbers))
        except OtsuError as error:
            return Opened(each, failure=Failure.of(error))

    def _outputs(self, job: Job, inputs: list[Opened]) -> list[Output]:
        first = inputs[0]
        whole = Output(job.path or None, job.format, [(each, each.numbers) for each in inputs])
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
        try:
            if (key := name_key(self._real(path))) in self._taken:
                raise OutputError("another input's result has this name")
            self._taken.add(key)
            earlier = check_replaceable(path, force=self._force, inputs=self._inputs)
        except OtsuError as error:
            output.refusal = Failure.of(error, f"cannot write {path}: ")
            return
        if earlier and earlier.stamps:
            if self._resume and self._is_done(output, earlier):
                output.resumed = earlier.stamps
            digests = {opened.digest for opened, _ in output.parts}
            if any(old.digest not in digests for old in earlier.stamps):
                verb = "would replace" if self._dry_run else "replaced"
                output.notices.append(f"{path}: {verb} the result of a different input")

    def _real(self, path: str) -> str:
        """As `realpath`, which is too slow to call for each of many files."""
        if os.path.islink(path):
            return os.path.realpath(path)
        folder, name = os.path.split(path)
        return os.path.join(self._real_folder(folder), name)

    def _is_done(self, output: Output, earlier: Stamped) -> bool:
        wanted = [(self._settings, opened.digest, number) for opened, number in output.pages]
        return earlier.complete and wanted == [
            (s.settings, s.digest, s.page) for s in earlier.stamps
        ]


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
