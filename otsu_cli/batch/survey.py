"""A look at a job before any work: its pages, its output files and what is there already."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any

from otsu_cli.batch.inputs import STANDARD_STREAM, Input
from otsu_cli.batch.paths import split_name
from otsu_cli.batch.plan import DOCUMENT_FORMATS, Job, name_key
from otsu_cli.batch.resume import (
    Earlier,
    earlier_results,
    summary,
)
from otsu_cli.batch.surveyed import Opened, Output, OutputFile
from otsu_cli.batch.tasks import Failure
from otsu_cli.core.errors import OtsuError, OutputError
from otsu_cli.core.page_ranges import PageRanges
from otsu_cli.documents import check_replaceable, open_document
from otsu_cli.formats.causes import ENCRYPTED
from otsu_cli.formats.destination import file_id, folded
from otsu_cli.formats.document import Document
from otsu_cli.formats.stamp import Stamp, Stamped
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.batch.config import Config

SAMPLED_PAGES = 8


class Surveyor:
    """Turns jobs into outputs, one job at a time, so that a batch starts at once."""

    def __init__(
        self,
        jobs: list[Job],
        settings: Settings,
        pages: PageRanges,
        protected: Iterable[Input],
        config: "Config | None",
        *,
        force: bool,
        resume: bool,
        dry_run: bool,
    ) -> None:
        self._jobs, self._reading = jobs, settings.reading
        self._settings, self._config = settings, config
        self._force, self._resume, self._dry_run = force, resume, dry_run
        self._inputs = {each.file for job in jobs for each in job.inputs}
        self._inputs.update(each.file for each in protected)
        self._taken: dict[str, tuple[str, ...]] = {}
        self._real_folder = cache(lambda folder: os.path.join(os.path.realpath(folder), ""))
        self._among = cache(pages.among)

    @cached_property
    def _planned(self) -> set[str]:
        return {name_key(job.path) for job in self._jobs if not job.inputs[0].error}

    @cached_property
    def _stamped(self) -> dict[str, Any]:
        """With `--stack-all`, each result depends on every input."""
        stamped = self._settings.for_stamp()
        if self._settings.stack_all:
            digests = (
                Opened(it).digest() for job in self._jobs for it in job.inputs if not it.error
            )
            stamped["stack_all"] = summary(
                sorted(each for each in digests if isinstance(each, str))
            )
        return stamped

    def __iter__(self) -> Iterator[Output]:
        for job in self._jobs:
            for output in self._outputs(job, [self.open(each) for each in job.inputs]):
                if output.path not in (None, STANDARD_STREAM):
                    self._look_at_files(output)
                yield output

    def open(self, each: Input) -> Opened:
        """Read an input's headers, and find its pages' settings."""
        opened = self._headers(each)
        if config := self._config:
            if opened.failure and config.drops(each.name):
                opened = Opened(each, [1], 1)
            own = {number: config.for_page(each.name, number) for number in opened.numbers}
            opened.settings = {at: it for at, it in own.items() if it is not self._settings}
        return opened

    def _look_at_files(self, output: Output) -> None:
        keeps_pages = self._resume and output.format in DOCUMENT_FORMATS and not self._dry_run
        if output.refusal or (output.lacks_an_input and not (keeps_pages and output.pages)):
            return
        whole, *halves = [self._look_at_place(output, file) for file in output.files]
        if self._resume and not output.lacks_an_input:
            output.resumed = _earlier(output, whole) or _earlier(output, *halves)
        if keeps_pages and not (output.resumed or is_stream(path := output.files[0].path)):
            from otsu_cli.batch.finished import FinishedPages

            output.finished = FinishedPages(path, str(output.format), whole)

    def _headers(self, each: Input) -> Opened:
        if each.error:
            return Opened(each, failure=Failure(each.error))
        try:
            if self._dry_run and each.glimpse.is_one_page:
                return Opened(each, self._among(1), 1)
            with open_document(each.source, self._reading) as document:
                numbers = self._among(document.page_count)
                opened = Opened(each, numbers, document.page_count, is_pdf=document.kind == "pdf")
                opened.is_encrypted = document.is_encrypted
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
        first, stamped = inputs[0], self._stamped
        if self._settings.scans_only and any(each.is_pdf for each in inputs):
            stamped = stamped | {"scans_only": True}
        settings = self._settings, stamped
        parts = [(each, each.numbers) for each in inputs]
        if job.format is None:
            runs = [[number] for number in first.numbers] or [[]]
            return [Output([], None, [(first, run)], *settings) for run in runs]
        whole = Output([OutputFile(job.path)], job.format, parts, *settings)
        added = [each for each in inputs if each.is_pdf][1:] if self._settings.scans_only else []
        for name in (each.input.name for each in added if each.is_encrypted):
            whole.files[0].refusal = Failure(f"cannot write {job.path}: {name}: {ENCRYPTED}")
        may_split = any(each.may_split for each in (self._settings, *first.settings.values()))
        if job.format in DOCUMENT_FORMATS or first.failure:
            return [whole]
        if first.page_count <= 1 and not may_split:
            whole.halves = job.page_path(None, "a"), job.page_path(None, "b")
            return [whole]
        is_numbered = first.page_count > 1 and (job.long_stem is not None or len(first.numbers) > 1)
        if job.long_stem is None and is_stream(job.path):
            if job.format in ("png", "jpeg") and is_numbered:
                count, hint = len(first.numbers), "use --pages, or --format tiff or pdf"
                cause = f"its {count} pages do not fit in one {job.format.upper()}; {hint}"
                whole.files[0].refusal = Failure(cause)
            return [whole]

        def paths(job: Job, number: int) -> list[str]:
            halves = ["", "a", "b"] if may_split else [""]
            return [job.page_path(number if is_numbered else None, half) for half in halves]

        names = (
            path for number in first.numbers for path in paths(job, number) if path != job.path
        )
        named = job.lengthened() if any(name_key(each) in self._planned for each in names) else job
        outputs = [
            Output(
                [*map(OutputFile, paths(named, number))], job.format, [(first, [number])], *settings
            )
            for number in first.numbers
        ]
        for output, number in zip(outputs, first.numbers, strict=True) if not may_split else ():
            output.halves = tuple(named.page_path(number * is_numbered, half) for half in "ab")
        for file in outputs[0].files[:2] if named != job else ():
            file.notice = f"{first.input.name} keeps its suffix: a page's name is taken"
        return outputs

    def _look_at_place(self, output: Output, file: OutputFile) -> list[Stamp]:
        """The stamps of what is there, if that is complete."""
        real, is_free = self._resolved(file.path)
        same_name = self._taken.get(key := folded(real), ())
        self._taken[key] = (*same_name, real)
        file.final_check = partial(self._check, real, same_name, not is_free)
        if is_free and not same_name:
            return []
        try:
            earlier = self._check(real, same_name)
        except OtsuError as error:
            file.refusal = Failure.of(error, f"cannot write {file.path}: ")
            return []
        if not (earlier and earlier.stamps):
            return []
        digests = {opened.digest() for opened, _ in output.parts}
        if any(old.digest not in digests for old in earlier.stamps):
            verb = "would replace" if self._dry_run else "replaced"
            file.notice = f"{file.path}: {verb} the result of a different input"
        return earlier.stamps if earlier.complete else []

    def _check(
        self, path: str, same_name: tuple[str, ...], was_there: bool = True
    ) -> Stamped | None:
        """`same_name` are earlier outputs that a file system may take for this one."""
        if any(_is_one_file(path, other) for other in same_name):
            raise OutputError("another input's result has this name")
        earlier = check_replaceable(path, force=self._force, inputs=self._inputs)
        if not (was_there or earlier or self._force):  # Empty, but perhaps still being written.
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


def _earlier(output: Output, *stamps: list[Stamp]) -> list[Earlier] | None:
    """What the stamps of these files say of the output's pages."""
    if not any(stamps):
        return None
    pages = output.pages
    return earlier_results(
        [stamp for own in stamps for stamp in own],
        [opened.page_id(number) for opened, number in pages],
        lambda place, part: output.stamp_of(output.settings_of(*pages[place], part)),
    )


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
