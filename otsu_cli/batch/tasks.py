"""The work on some pages of one input. It runs the same in a thread, a process or on a cluster.

A task only reads and computes. Its results travel back compressed and are written in one place,
so a worker that dies leaves nothing behind.
"""

import json
import threading
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from otsu_cli.batch.record import Details
from otsu_cli.core.errors import OtsuError
from otsu_cli.core.page import Page
from otsu_cli.documents import open_document
from otsu_cli.formats.document import Document, PageKept
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.formats.source import Fingerprint, Source
from otsu_cli.imaging.greys import Greys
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


@dataclass(frozen=True, eq=False)
class Done:
    """A page that went well."""

    page: EncodedPage
    """Without layers if it is kept or dropped, or if nothing is to be written."""
    details: Details | None = None
    dropped: bool = False


class Failure(NamedTuple):
    """Why a page or an input did not."""

    cause: str
    trace: str | None = None

    @classmethod
    def of(cls, error: BaseException, prefix: str = "") -> "Failure":
        """An exception in one line, with its traceback kept for `-v`."""
        import traceback

        cause = str(error) if isinstance(error, OtsuError) else f"unexpected {error!r}"
        return cls(prefix + cause, "".join(traceback.format_exception(error)))


Results = list[Done | Failure]


def run_task(task: Task) -> Results:
    """One result for each page. Not even a fault of ours may stop the rest of a batch."""
    try:
        source = task.source.held_if_small() if task.digest else task.source
        fingerprint = Fingerprint(source) if task.digest else None
        with using_threads(task.threads), open_document(source, task.settings.reading) as file:
            return [_run_page(task, file, number, fingerprint) for number in task.numbers]
    except Exception as error:
        return failed(task, Failure.of(error))


def count_stack(source: Source, settings: Settings) -> "Stack | Failure | None":
    """The first pass of `--stack` over an input."""
    try:
        with open_document(source, replace(settings.reading, bilevel_scans="skip")) as file:
            return stack_of(file.read, file.page_count, settings)
    except Exception as error:
        return Failure.of(error)


def failed(task: Task, failure: Failure) -> Results:
    """The results of a task that failed as a whole."""
    return [failure] * len(task.numbers)


def _run_page(
    task: Task, document: Document, number: int, fingerprint: Fingerprint | None
) -> Done | Failure:
    if isinstance(task.stack, Failure):
        return task.stack
    try:
        try:
            done = _shared(task, document, number)
            page = replace(done.page, number=number)
            done = replace(done, page=document.adapt(page) if page.layers else page)
        except PageKept as kept:
            facts = {"params": task.settings.method.values(), **kept.facts}
            done = Done(EncodedPage(facts=facts, number=number))
        digest = fingerprint.confirmed() if fingerprint else ""
        return replace(done, page=replace(done.page, digest=digest))
    except Exception as error:
        return Failure.of(error)


_MOST_RECENT = 4
_recent: dict[str, Done] = {}
_lock = threading.Lock()


def _shared(task: Task, document: Document, number: int) -> Done:
    """Pages that show the same scan share one of this process's last results."""
    if task.stack or not (shared := document.shared_key(number)):
        return _binarized(task, document, number)
    key = json.dumps([shared, task.explain, task.settings.for_stamp()])
    done = _recent.get(key) or _binarized(task, document, number)
    with _lock:
        _recent[key] = done
        if len(_recent) > _MOST_RECENT:
            del _recent[next(iter(_recent))]
    return done


def _binarized(task: Task, document: Document, number: int) -> Done:
    assert not isinstance(task.stack, Failure)
    page = document.read(number)
    [result] = process(page, task.settings, task.stack)
    details = details_of(task, page, result)
    facts = facts_of(result) | ({"parts": page.parts} if page.parts else {})
    del page  # Compressing needs memory too.
    is_written = task.format and not result.dropped
    encoded = encoded_as(result, task.format) if task.format and is_written else EncodedPage()
    return Done(replace(encoded, facts=facts), details, result.dropped)


def details_of(task: Task, page: Page, result: Result) -> Details | None:
    """What the task wants of a page for its plot."""
    previews = None
    if task.preview:
        from otsu_cli.imaging.resize import thumbnail

        grey = Greys.of(page.grey).to_uint8()
        previews = thumbnail(grey, PREVIEW_SIDE), thumbnail(greys_of(result), PREVIEW_SIDE)
    return Details(result._explanation, previews) if task.explain else None
