"""A batch from start to end: survey the jobs, spread their pages, write the results in order."""

import math
import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import lru_cache
from itertools import chain, groupby, islice, tee
from typing import TYPE_CHECKING, NamedTuple, Protocol

from otsu_cli.batch.inputs import STANDARD_STREAM, Input
from otsu_cli.batch.machine import usable_cpus, usable_memory
from otsu_cli.batch.output import OutputWriter
from otsu_cli.batch.plan import DOCUMENT_FORMATS, Job
from otsu_cli.batch.pool import Pool, Threads
from otsu_cli.batch.progress import Progress
from otsu_cli.batch.record import Record
from otsu_cli.batch.survey import Surveyor
from otsu_cli.batch.surveyed import Opened, Output
from otsu_cli.batch.tasks import Failure, PageResult, Task, count_stack
from otsu_cli.core.page_ranges import PageRanges
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.batch.config import Config
    from otsu_cli.batch.previews import KeepPreviews
    from otsu_cli.methods.stack import Stack

LONG_BATCH = 16
"""From so many pages on, worker processes make up for the time that they take to start."""
MOST_THREADS = 4
"""More threads than this mostly wait for Python's lock."""
MEMORY_SHARE = 0.6
"""Of the usable memory, what the default `-j` lets pages take."""


class Listener(Protocol):
    """Is told how a batch goes."""

    def record(self, record: Record) -> None:
        """A page is written, skipped, dropped or has failed."""

    def notice(self, text: str) -> None:
        """Something happened that the user may not expect."""

    def expect(self, progress: Progress) -> None:
        """Work begins, and this will tell how far it is."""


class Batch(NamedTuple):
    """How to run jobs."""

    settings: Settings
    pages: PageRanges = PageRanges()
    jobs: int | None = None
    scheduler: str | None = None
    force: bool = False
    resume: bool = False
    dry_run: bool = False
    explain: bool = False
    preview: bool = False
    config: "Config | None" = None
    keep_previews: "KeepPreviews | None" = None
    """Is given the pictures for a report as each page is made, long before its record is told."""

    def run(self, jobs: list[Job], listener: Listener, protected: Iterable[Input] = ()) -> None:
        """Do the jobs, telling the listener of every page in input order.

        The `protected` files are as safe from being overwritten as the inputs are.
        """
        modes = {"force": self.force, "resume": self.resume, "dry_run": self.dry_run}
        surveyor = Surveyor(jobs, self.settings, self.pages, protected, self.config, **modes)
        if self.dry_run:
            for output in surveyor:
                _tell(output, OutputWriter(output).without_work(), listener)
            return
        inputs = [each for job in jobs for each in job.inputs]
        with closing(Progress(inputs, surveyor.open)) as progress:
            self._work(inputs, iter(surveyor), progress, listener)

    def _work(
        self, inputs: list[Input], outputs: Iterator[Output], progress: Progress, listener: Listener
    ) -> None:
        workers = self.jobs or usable_cpus()
        first = list(islice(outputs, max(LONG_BATCH, workers)))
        seen = dict.fromkeys(opened for output in first for opened, _ in output.parts)
        for opened in seen:
            progress.count(opened)
        is_each_alone = self.settings.stack and not self.settings.stack_all
        if is_each_alone and sum(opened.page_count == 1 for opened in seen) > 1:
            listener.notice(
                "--stack gives each file its own threshold; --stack-all gives one to all"
            )
        listener.expect(progress)
        pages = sum(len(output.pages) for output in first if output.needs_work)
        if len(first) >= LONG_BATCH:  # The first ones may be resumed, and later ones not.
            pages = max(pages, progress.files)
        is_unbounded = self.jobs or self.scheduler or pages <= 1
        memory = math.inf if is_unbounded else MEMORY_SHARE * usable_memory()
        threads = 1 if self.scheduler else max(1, workers // max(1, pages))
        outputs, ahead = tee(chain(first, outputs))
        with closing(self._pool(min(workers, pages), pages, first)) as pool:
            by_task = pool.map(self._tasks(inputs, ahead, threads, pool.workers), memory)
            by_page = chain.from_iterable(by_task)
            for output in outputs:
                writer = OutputWriter(output, self.keep_previews)
                if output.needs_work:
                    for name in (opened.input.name for opened, _ in output.parts if opened.failure):
                        listener.notice(f"{name} fails; the other pages are made for the next run")
                    records = writer.write(_counted(output, by_page, progress))
                else:
                    next(by_task)
                    records = writer.without_work()
                    for opened, numbers in output.parts:
                        progress.advance(opened, len(numbers) or 1, worked=False)
                _tell(output, records, listener)

    def _pool(self, workers: int, pages: int, first: list[Output]) -> Pool:
        if self.scheduler:
            from otsu_cli.batch.cluster import Cluster

            return Cluster(self.scheduler, self.settings.method)
        if workers <= 1:
            return Pool(1)
        holds_a_lock = any(
            {output.format, opened.input.glimpse.kind}.intersection(DOCUMENT_FORMATS)
            for output in first
            for opened, _ in output.parts
        )
        if pages >= LONG_BATCH and (holds_a_lock or workers > MOST_THREADS):
            from otsu_cli.batch.processes import Processes

            return Processes(workers)
        return Threads(workers)

    def _tasks(
        self, inputs: list[Input], outputs: Iterable[Output], threads: int, workers: int
    ) -> Iterator[Task | None]:
        """Runs of pages of one input, and a None for each output that needs no work."""

        @lru_cache(1)
        def counted(one: Opened | None) -> "Stack | Failure | None":
            members = [one.input] if one else inputs
            return count_stack([each.source for each in members if not each.error], self.settings)

        for head, group in groupby(outputs, key=self._shared_by):
            if head is None:
                yield from (None for _ in group)
                continue
            numbers: dict[Opened, list[int]] = {}
            for output in group:
                for opened, own in output.parts:
                    numbers.setdefault(opened, []).extend(own)
            for opened, chosen in numbers.items():
                length = _run_length(len(chosen), workers, opened.input.data is not None)
                is_stack = self.settings.stack_all or (
                    self.settings.stack and opened.page_count > 1
                )
                is_stamped, is_split = head[1] is not None, is_stack or length < len(chosen)
                if is_stamped and is_split:
                    opened.digest()  # Before any task reads it, and again as their pages come in.
                stack = counted(None if self.settings.stack_all else opened) if is_stack else None
                for run, settings, done in _runs(output, opened, chosen, length):
                    memory, digest = settings.memory_for(opened.pixels), is_stamped and not is_split
                    wanted = head[1], self.explain, self.preview, memory, threads, digest
                    given = stack, done, bool(self.keep_previews)
                    yield Task(opened.input.source, run, settings, *wanted, *given)

    def _shared_by(self, output: Output) -> tuple[Opened, str | None] | None:
        """Equal for the page files of one input, whose pages can go into the same tasks."""
        return (output.parts[0][0], output.format) if output.needs_work else None


def _runs(
    output: Output, opened: Opened, numbers: list[int], length: int
) -> Iterator[tuple[tuple[int, ...], Settings, tuple[EncodedPage, ...]]]:
    """Pages in a row with the same settings. One of which something is done is a run by itself."""
    kinds = groupby(
        numbers, lambda it: (output.settings_of(opened, it), output.done_of(opened, it))
    )
    for (settings, done), alike in kinds:
        while run := tuple(islice(alike, length)):
            yield run, settings, done


def _run_length(pages: int, workers: int, is_held: bool) -> int:
    """Each task opens its file anew, at a cost that grows with the file. Longer runs spread it.

    An input that is held in memory costs most: it is sent along whole.
    """
    most_tasks = 4 * workers if is_held else 256
    return max(1, min(pages // (4 * workers), max(4, pages // most_tasks)))


def _counted(
    output: Output, results: Iterator[PageResult], progress: Progress
) -> Iterator[PageResult]:
    """The output's share of the results, with progress told as they come."""
    for opened, _ in output.parts:
        if opened.failure:
            progress.advance(opened, 1, worked=False)
    for opened, _ in output.pages:
        result = next(results)
        is_copied = not isinstance(result, Failure) and output.is_copied(opened, result[0])
        progress.advance(opened, 1, worked=not is_copied)
        yield result


def _tell(output: Output, records: list[Record], listener: Listener) -> None:
    for record in records:
        listener.record(record)
    if output.path and all(record.status == "dropped" for record in records):
        if output.path != STANDARD_STREAM and os.path.isfile(output.path):
            listener.notice(f"no page is left for {output.path}; the file that is there stays")
        elif len(records) >= len(output.parts[0][0].numbers):  # Not just one page's own file.
            listener.notice(f"no page is left for {output.path}, so nothing was written")
        return
    if any(record.error for record in records):
        if len(output.parts) > 1 and output.path != STANDARD_STREAM:
            listener.notice(f"{output.path} was not written")
        return
    for file in output.files:
        if file.notice and any(record.output == file.path for record in records):
            listener.notice(file.notice)
    has_names = len(output.files) > 1 or output.halves
    if has_names and records[0].status != "planned":
        for path in output.stale({record.output for record in records}):
            listener.notice(f"{path} is left from an earlier run, and is no part of this result")
