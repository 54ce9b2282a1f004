"""Writing one output from its pages' results, and the records of how that went."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from itertools import chain
from typing import Any, BinaryIO, cast

from otsu_cli.batch.inputs import STANDARD_STREAM
from otsu_cli.batch.record import Record, Status
from otsu_cli.batch.survey import Opened, Output, is_stream
from otsu_cli.batch.tasks import Done, Failure
from otsu_cli.core.errors import OutputError
from otsu_cli.documents import write_document
from otsu_cli.formats.atomic import replacing
from otsu_cli.formats.causes import plain_cause
from otsu_cli.formats.encoded import EncodedPage, PdfInput
from otsu_cli.stages.settings import Settings


class _Incomplete(Exception):
    """A page failed, so its document must not be written."""


class Delivery:
    """The fate of one output."""

    def __init__(self, output: Output, settings: Settings) -> None:
        self._output, self._settings = output, settings

    def without_work(self) -> list[Record]:
        """The records of an output that is refused, skipped or only planned."""
        output = self._output
        if output.resumed:
            stamped = zip(output.pages, output.resumed, strict=True)
            return [
                self._record(*page, "skipped", stamp.facts) if stamp else self._dropped(*page)
                for page, stamp in stamped
            ]
        records = []
        for opened, numbers in output.parts:
            if opened.failure:
                records.append(self._failed(opened, None, opened.failure))
            records += [self._planned(opened, number) for number in numbers]
        if output.needs_work and not any(record.error for record in records):
            return records
        return self._unwritten(records, output.refusal)

    def write(self, results: Iterable[Done | Failure]) -> list[Record]:
        """Take one result for each page. The file is written only if all of them went well."""
        output, records = self._output, list[Record]()
        parts = {opened: index for index, (opened, _) in enumerate(output.parts)}

        def recorded() -> Iterator[tuple[Opened, Done | Failure]]:
            for (opened, number), result in zip(output.pages, results, strict=False):
                if isinstance(result, Done) and output.format and not result.page.digest:
                    if isinstance(digest := opened.digest(), Failure):
                        result = digest
                    else:
                        result = replace(result, page=replace(result.page, digest=digest))
                if isinstance(result, Done):
                    status: Status = "kept" if output.format and not result.page.layers else "ok"
                    status = "dropped" if result.dropped else status
                    record = self._record(opened, number, status, result.page.facts)
                    records.append(replace(record, details=result.details))
                else:
                    records.append(self._failed(opened, number, result))
                yield opened, result

        def finished() -> Iterator[tuple[EncodedPage, bool]]:
            for opened, result in pages:
                if isinstance(result, Failure):
                    raise _Incomplete
                yield replace(result.page, input=parts[opened]), result.dropped

        pages, failure = recorded(), None
        try:
            if output.path and output.format:
                with self._kept(finished()) as (ready, count):
                    # No folder or hidden file is made for an input that fails or has no page left.
                    if first := next(ready, None):
                        with _opened(output.path, output.last_look) as stream:
                            self._write(stream, chain([first], ready), count)
        except _Incomplete:
            pass
        except OutputError as error:
            failure = Failure.of(error, f"cannot write {output.path}: ")
        for _ in pages:
            pass
        if failure or any(record.error for record in records):
            return self._unwritten(records, failure)
        return records

    def _kept(
        self, pages: Iterator[tuple[EncodedPage, bool]]
    ) -> AbstractContextManager[tuple[Iterator[EncodedPage], int]]:
        if self._settings.blank == "drop":
            from otsu_cli.batch.dropping import without_dropped

            return without_dropped(pages)
        return nullcontext(((page for page, _ in pages), len(self._output.pages)))

    def _write(self, stream: BinaryIO, pages: Iterable[EncodedPage], count: int) -> None:
        output, settings = self._output, self._output.stamped(self._settings)
        assert output.format
        inputs = enumerate(opened for opened, _ in output.parts)
        reread = {at: each for at, each in inputs if each.is_pdf and output.format == "pdf"}
        pdfs = {
            at: PdfInput(it.input.name, it.input.source, it.page_count) for at, it in reread.items()
        }
        digests: dict[int, str] = {}

        def noted(page: EncodedPage) -> EncodedPage:
            digests[page.input] = page.digest
            return page

        write_document(stream, output.format, map(noted, pages), settings, count, pdfs)
        for at, opened in reread.items():
            if at in digests and opened.digest() != digests[at]:
                raise OutputError(f"{opened.input.name} changed while it was being read")

    def _planned(self, opened: Opened, number: int) -> Record:
        if failure := opened.refused.get(number):
            return self._failed(opened, number, failure)
        return self._record(opened, number, "planned")

    def _dropped(self, opened: Opened, number: int) -> Record:
        """A page that an earlier run left out. No stamp has its other facts."""
        facts = {"params": self._settings.method.values(), "warnings": ["blank"]}
        return self._record(opened, number, "dropped", facts)

    def _unwritten(self, records: list[Record], failure: Failure | None) -> list[Record]:
        """Fail the pages that went well but have no file. Each cause is told once."""
        culprit = next((record for record in records if record.error), None)
        if failure is None and culprit:
            page = f"page {culprit.page} of " if culprit.page and culprit.one_of_many else ""
            failure = Failure(f"{self._output.path} was not written: {page}{culprit.input} failed")
        assert failure
        told: set[tuple[str, str | None]] = set()
        for index, record in enumerate(records):
            if record.error:
                records[index] = replace(record, told=(record.input, record.error) in told)
                told.add((record.input, record.error))
            else:
                records[index] = replace(
                    record,
                    output=None,
                    status="failed",
                    error=failure.cause,
                    trace=failure.trace,
                    one_of_many=False,
                    told=bool(culprit or index),
                )
        return records

    def _failed(self, opened: Opened, number: int | None, failure: Failure) -> Record:
        record = self._record(opened, number, "failed")
        return replace(record, output=None, error=failure.cause, trace=failure.trace)

    def _record(
        self,
        opened: Opened,
        number: int | None,
        status: Status,
        facts: dict[str, Any] | None = None,
    ) -> Record:
        method, many = self._settings.method, opened.page_count > 1
        facts = facts or {"params": method.values()}
        name, path = opened.input.name, None if status == "dropped" else self._output.path
        return Record(name, number, path, status, method.name, facts, one_of_many=many)


@contextmanager
def _opened(path: str, last_look: Callable[[], object]) -> Iterator[BinaryIO]:
    """A file is renamed into place. A stream cannot be, so it gets nothing until all is ready."""
    if not is_stream(path):
        with replacing(path, last_look) as stream:
            yield stream
        return
    import shutil
    import tempfile

    try:
        with tempfile.SpooledTemporaryFile(1 << 23) as spool:
            yield cast(BinaryIO, spool)
            spool.seek(0)
            with (
                nullcontext(sys.stdout.buffer)
                if path == STANDARD_STREAM
                else replacing(path, last_look) as out
            ):
                shutil.copyfileobj(spool, out)
                out.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(plain_cause(error)) from error
