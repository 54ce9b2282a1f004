"""The work on some pages of one input. It runs the same in a thread, a process or on a cluster.

A task only reads and computes. Its results travel back compressed and are written in one place,
so a worker that dies leaves nothing behind.
"""

import json
import threading
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from otsu_cli.batch.record import Details
from otsu_cli.core.errors import OtsuError
from otsu_cli.core.page import Page
from otsu_cli.documents import open_document, readable_pages
from otsu_cli.formats.document import Document, PageKept
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.formats.manifest import with_manifest
from otsu_cli.formats.source import Fingerprint, Source
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.resize import thumbnail
from otsu_cli.imaging.strips import using_threads
from otsu_cli.stages.process import process, stack_of
from otsu_cli.stages.result import Result, encoded_as, facts_of, greys_of
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.methods.stack import Stack

PREVIEW_SIDE = 256


@dataclass(frozen=True)
class Task:
    """Pages of one input, and what is wanted of them."""

    source: Source
    numbers: tuple[int, ...]
    settings: Settings
    format: str | None
    explain: bool = False
    preview: bool = False
    memory: int = 0
    """About how many bytes it will take."""
    threads: int = 1
    digest: bool = False
    """Whether it takes its input's digest. For an input in several tasks, the batch does."""
    stack: "Stack | Failure | None" = None
    """For `--stack`, the count of all its input's pages, which is made once."""
    done: tuple[EncodedPage, ...] = ()
    """What there is of each page already: itself, or one half or both."""
    report: bool = False
    """Whether each page's `details` are to be its `Previews`."""

    @property
    def is_done(self) -> bool:
        """Whether nothing is left to make."""
        return len(self.done) == 2 or any(not page.facts.get("part") for page in self.done)


class Failure(NamedTuple):
    """Why a page or an input failed."""

    cause: str
    trace: str | None = None

    @classmethod
    def of(cls, error: BaseException, prefix: str = "") -> "Failure":
        """An exception in one line, with its traceback kept for `-v`."""
        import traceback

        cause = str(error) if isinstance(error, OtsuError) else f"unexpected {error!r}"
        return cls(prefix + cause, "".join(traceback.format_exception(error)))


PageResult = list[EncodedPage] | Failure
"""What came of one input page: itself, or its halves. They have no layers if none is written."""
Results = list[PageResult]


def run_task(task: Task) -> Results:
    """One result for each page. Not even a fault of ours may stop the rest of a batch."""
    if task.is_done:
        return [list(task.done) for _ in task.numbers]
    try:
        source = task.source.held_if_small() if task.digest else task.source
        fingerprint = Fingerprint(source) if task.digest else None
        with using_threads(task.threads), open_document(source, task.settings.reading) as file:
            return [_run_page(task, file, number, fingerprint) for number in task.numbers]
    except Exception as error:
        return failed(task, Failure.of(error))


def count_stack(sources: list[Source], settings: Settings) -> "Stack | Failure | None":
    """The first pass of `--stack` over an input, or of `--stack-all` over all."""
    reading = replace(settings.reading, bilevel_scans="skip")
    try:
        return stack_of(lambda: readable_pages(sources, reading), settings)
    except Exception as error:
        return Failure.of(error)


def failed(task: Task, failure: Failure) -> Results:
    """The results of a task that failed as a whole."""
    return [failure] * len(task.numbers)


def _run_page(
    task: Task, document: Document, number: int, fingerprint: Fingerprint | None
) -> PageResult:
    if isinstance(task.stack, Failure):
        return task.stack
    try:
        try:
            pages = [replace(page, number=number) for page in _shared(task, document, number)]
            pages = [document.adapt(page) if page.layers else page for page in pages]
        except PageKept as kept:
            facts = {"params": task.settings.method.values(), **kept.facts}
            pages = [EncodedPage(facts=facts, number=number)]
        digest = fingerprint.confirmed() if fingerprint else ""
        may_have_links = document.kind == task.format == "pdf"
        pages = [with_manifest(each, may_have_links=may_have_links) for each in pages]
        if task.done and all(page.facts.get("part") for page in pages):
            pages = sorted([*pages, *task.done], key=lambda half: half.facts["part"])
        return [replace(page, digest=digest) for page in pages]
    except Exception as error:
        return Failure.of(error)


_MOST_RECENT = 4
_recent: dict[str, list[EncodedPage]] = {}
_lock = threading.Lock()


def _shared(task: Task, document: Document, number: int) -> list[EncodedPage]:
    """Pages that show the same scan share one of this process's last results."""
    if task.stack or not (shared := document.shared_key(number)):
        return _binarized(task, document, number)
    key = json.dumps([shared, task.explain, task.settings.for_stamp()])
    pages = _recent.get(key) or _binarized(task, document, number)
    with _lock:
        _recent[key] = pages
        if len(_recent) > _MOST_RECENT:
            del _recent[next(iter(_recent))]
    return pages


def _binarized(task: Task, document: Document, number: int) -> list[EncodedPage]:
    assert not isinstance(task.stack, Failure)
    page = document.read(number)
    made = process(page, task.settings, task.stack, {half.facts["part"] for half in task.done})
    results = [(each, _details(task, page, each)) for each in made]
    parts = {"parts": page.parts} if page.parts else {}
    if task.report:
        from otsu_cli.batch.previews import Previews, input_preview, result_preview

        before = input_preview(page, is_split=any(each.part for each, _ in results))
    del page  # Compressing needs memory too.
    pages = [
        replace(
            encoded_as(each, task.format) if task.format and not each.dropped else EncodedPage(),
            facts=facts_of(each) | parts,
            dropped=each.dropped,
            details=details,
        )
        for each, details in results
    ]
    for index, (each, details) in enumerate(results) if task.report else ():
        previews = Previews(before, result_preview(each, pages[index]), details)
        pages[index] = replace(pages[index], details=previews)
    return pages


def _details(task: Task, page: Page, result: Result) -> Details | None:
    if not (task.explain and task.preview):
        return Details(result._explanation) if task.explain else None
    pictures = Greys.of(page.grey).to_uint8(), greys_of(result)
    before, after = (thumbnail(each, PREVIEW_SIDE) for each in pictures)
    corners = result.corners and np.divide(result.corners, result._transform.input_size).tolist()
    return Details(result._explanation, (before, after), corners)
