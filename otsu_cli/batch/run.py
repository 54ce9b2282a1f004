"""A batch from start to end: survey the jobs, spread their pages, write the results in order."""

import math
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain, groupby, islice, tee
from typing import Protocol

from otsu_cli.batch.delivery import Delivery
from otsu_cli.batch.inputs import STANDARD_STREAM, Input
from otsu_cli.batch.machine import usable_cpus, usable_memory
from otsu_cli.batch.plan import DOCUMENT_FORMATS, Job
from otsu_cli.batch.pool import Pool, Threads
from otsu_cli.batch.record import Record
from otsu_cli.batch.survey import Opened, Output, Surveyor
from otsu_cli.batch.tasks import Done, Failure, Task
from otsu_cli.page_ranges import PageRanges
from otsu_cli.pipeline.settings import Settings

LONG_BATCH = 16
"""From so many pages on, worker processes make up for the time that they take to start."""
MOST_THREADS = 4
"""More threads than this mostly wait for Python's lock."""
MEMORY_SHARE = 0.6
"""Of the usable memory, what the default `-j` lets pages take."""


class Listener(Protocol):
    """Hears how a batch goes."""

    def record(self, record: Record) -> None:
        """A page's fate is final."""

    def notice(self, text: str) -> None:
        """Something happened that the user may not expect."""

    def advance(self, inputs: float) -> None:
        """So much of an input is done."""


@dataclass(frozen=True)
class Batch:
    """How to run jobs."""

    settings: Settings
    pages: PageRanges = field(default_factory=PageRanges)
    jobs: int | None = None
    scheduler: str | None = None
    force: bool = False
    resume: bool = False
    dry_run: bool = False
    explain: bool = False
    preview: bool = False

    def run(self, jobs: list[Job], listener: Listener, spared: Iterable[Input] = ()) -> None:
        """Do the jobs, telling the listener of every page in input order.

        The `spared` files are as safe from being overwritten as the inputs are.
        """
        modes = {"force": self.force, "resume": self.resume, "dry_run": self.dry_run}
        outputs = iter(Surveyor(jobs, self.settings, self.pages, spared, **modes))
        workers = self.jobs or usable_cpus()
        first = list(islice(outputs, max(LONG_BATCH, workers)))
        pages = sum(len(output.pages) for output in first if self._needs_work(output))
        if len(first) >= LONG_BATCH:  # Results that are resumed may hide work further on.
            pages = max(pages, len(jobs))
        memory = math.inf if self.jobs or self.scheduler else MEMORY_SHARE * usable_memory()
        threads = 1 if self.scheduler else max(1, workers // max(1, pages))
        outputs, ahead = tee(chain(first, outputs))
        with closing(self._pool(min(workers, pages), pages, first)) as pool:
            by_task = pool.map(self._tasks(ahead, threads, pool.workers), memory)
            by_page = chain.from_iterable(by_task)
            for output in outputs:
                delivery = Delivery(output, self.settings)
                if self._needs_work(output):
                    records = delivery.write(_counted(output, by_page, listener))
                else:
                    next(by_task)
                    records = delivery.without_work()
                    listener.advance(output.share)
                _tell(output, records, listener)

    def _needs_work(self, output: Output) -> bool:
        return output.needs_work and not self.dry_run

    def _pool(self, workers: int, pages: int, first: list[Output]) -> Pool:
        if self.scheduler and not self.dry_run:
            from otsu_cli.batch.cluster import Cluster

            return Cluster(self.scheduler)
        if workers <= 1 or self.dry_run:
            return Pool(1)
        takes_the_lock = any(
            {output.format, opened.input.glimpse.kind}.intersection(DOCUMENT_FORMATS)
            for output in first
            for opened, _ in output.parts
        )
        if pages >= LONG_BATCH and (takes_the_lock or workers > MOST_THREADS):
            from otsu_cli.batch.processes import Processes

            return Processes(workers)
        return Threads(workers)

    def _tasks(
        self, outputs: Iterable[Output], threads: int, workers: int
    ) -> Iterator[Task | None]:
        """Runs of pages of one input, and a None for each output that needs no work."""
        for head, group in groupby(outputs, key=self._shared_by):
            if head is None:
                yield from (None for _ in group)
                continue
            numbers: dict[Opened, list[int]] = {}
            for output in group:
                for opened, own in output.parts:
                    numbers.setdefault(opened, []).extend(own)
            for opened, chosen in numbers.items():
                memory = opened.pixels * self.settings.method.bytes_per_pixel
                length = _run_length(len(chosen), workers)
                for start in range(0, len(chosen), length):
                    run = tuple(chosen[start : start + length])
                    wanted = head[1], self.explain, self.preview
                    yield Task(opened.input.source, run, self.settings, *wanted, memory, threads)

    def _shared_by(self, output: Output) -> tuple[Opened, str | None] | None:
        """Equal for the page files of one input, whose pages can go into the same tasks."""
        return (output.parts[0][0], output.format) if self._needs_work(output) else None


def _run_length(pages: int, workers: int) -> int:
    """Each task opens its file anew, at a cost that grows with the file. Longer runs spread it."""
    return max(1, min(pages // (4 * workers), max(4, pages // 256)))


def _counted(
    output: Output, results: Iterator[Done | Failure], listener: Listener
) -> Iterator[Done | Failure]:
    """The output's share of the results, with progress told as they come."""
    for opened, _ in output.pages:
        result = next(results)
        listener.advance(1 / len(opened.numbers))
        yield result


def _tell(output: Output, records: list[Record], listener: Listener) -> None:
    for record in records:
        listener.record(record)
    if any(record.error for record in records):
        if len(output.parts) > 1 and output.path != STANDARD_STREAM:
            listener.notice(f"{output.path} was not written")
    else:
        for text in output.notices:
            listener.notice(text)
