"""Writing one output from its pages' results, and the records of how that went."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import replace
from typing import Any, BinaryIO, cast

from otsu_cli.batch.inputs import STANDARD_STREAM
from otsu_cli.batch.record import Record, Status
from otsu_cli.batch.resume import Gaps
from otsu_cli.batch.spool import Spool
from otsu_cli.batch.survey import Opened, Output, OutputFile, is_stream
from otsu_cli.batch.tasks import Failure, PageResult
from otsu_cli.core.errors import OutputError, writing_to_pipe
from otsu_cli.documents import write_document
from otsu_cli.formats.atomic import replacing
from otsu_cli.formats.causes import plain_cause
from otsu_cli.formats.encoded import EncodedPage, PdfInput
from otsu_cli.stages.settings import Settings


class OutputWriter:
    """Writes one output if it can, and makes its records."""

    def __init__(self, output: Output, settings: Settings) -> None:
        self._output, self._settings = output, settings
        self._gaps = Gaps()
        self._written: set[str | None] = set()

    def without_work(self) -> list[Record]:
        """The records of an output that is refused, skipped or only planned."""
        output = self._output
        if output.resumed:
            params = {"params": self._settings.method.values()}
            return [
                self._record(*page, "dropped" if dropped else "skipped", params | facts)
                for page, earlier in zip(output.pages, output.resumed, strict=True)
                for facts, dropped in earlier
            ]
        records = []
        for opened, numbers in output.parts:
            if opened.failure:
                records.append(self._failed(opened, None, opened.failure))
            records += [self._planned(opened, number) for number in numbers]
        if output.needs_work and not any(record.error for record in records):
            return records
        return self._unwritten(records, output.refusal)

    def write(self, results: Iterable[PageResult]) -> list[Record]:
        """Take the result of each input page. A file is written only if all of them went well."""
        output, records, failure = self._output, list[Record](), None
        places = {opened: index for index, (opened, _) in enumerate(output.parts)}
        with closing(Spool()) as spool:
            is_whole = True
            for (opened, number), result in zip(output.pages, results, strict=False):
                pages = _with_digest(result, opened) if output.format else result
                if isinstance(pages, Failure):
                    records.append(self._failed(opened, number, pages))
                    is_whole = False
                    continue
                for page in pages:
                    records.append(self._done(opened, page))
                    self._gaps.add(page)
                    try:
                        if is_whole and output.format and not page.dropped:
                            spool.add(replace(page, input=places[opened], details=None))
                    except OutputError as error:
                        is_whole, failure = False, self._refusal(error, output.files[0])
            if is_whole:
                failure = self._write_files(spool)
        return self._unwritten(records, failure) if failure or not is_whole else records

    def _write_files(self, spool: Spool) -> Failure | None:
        """The output's one file, or one for each half. Without pages, not even a folder is made."""
        output = self._output
        pages = spool.pages(same_size=self._settings.preset == "book" and output.format == "pdf")
        noted = zip(pages, self._gaps.facts(), strict=True)
        pages = (replace(page, facts=page.facts | more) for page, more in noted)
        files: list[tuple[OutputFile, Iterable[EncodedPage], int]]
        if len(output.files) > 1:
            files = [(output.file_for(page.facts), [page], 1) for page in pages]
        else:
            files = [(output.files[0], pages, len(spool.sizes))] if spool.sizes else []
        for file, _, _ in files:
            if file.refusal:
                return file.refusal
        for file, own, count in files:
            try:
                with _opened(file.path, file.final_check) as stream:
                    self._write(stream, own, count)
            except OutputError as error:
                return self._refusal(error, file)
            self._written.add(file.path)
        return None

    def _write(self, stream: BinaryIO, pages: Iterable[EncodedPage], count: int) -> None:
        output = self._output
        assert output.format
        inputs = enumerate(opened for opened, _ in output.parts)
        reread = {at: each for at, each in inputs if each.is_pdf and output.format == "pdf"}
        pdfs = {
            at: PdfInput(it.input.name, it.input.source, it.page_count) for at, it in reread.items()
        }
        digests: dict[int, str] = {}

        def noted(page: EncodedPage) -> EncodedPage:
            digests[page.input] = page.digest
            return replace(page, imagej={}) if len(output.parts) > 1 else page

        write_document(stream, output.format, map(noted, pages), output.settings, count, pdfs)
        for at, opened in reread.items():
            if at in digests and opened.digest() != digests[at]:
                raise OutputError(f"{opened.input.name} changed while it was being read")

    def _refusal(self, error: OutputError, file: OutputFile) -> Failure:
        return Failure.of(error, f"cannot write {file.path}: ")

    def _done(self, opened: Opened, page: EncodedPage) -> Record:
        status: Status = "kept" if self._output.format and not (page.layers or page.text) else "ok"
        record = self._record(
            opened, page.number, "dropped" if page.dropped else status, page.facts
        )
        record.details = page.details
        return record

    def _planned(self, opened: Opened, number: int) -> Record:
        if failure := opened.refused.get(number):
            return self._failed(opened, number, failure)
        return self._record(opened, number, "planned")

    def _unwritten(self, records: list[Record], failure: Failure | None) -> list[Record]:
        """Fail the pages that went well but have no file. Each cause is told once."""
        first_error = next((record for record in records if record.error), None)
        if failure is None and first_error:
            page = (
                f"page {first_error.page} of "
                if first_error.page and first_error.one_of_many
                else ""
            )
            failure = Failure(
                f"{self._output.path} was not written: {page}{first_error.input} failed"
            )
        assert failure
        told: set[tuple[str, str | None]] = set()
        is_told = bool(first_error)
        for index, record in enumerate(records):
            if record.error:
                records[index] = replace(record, told=(record.input, record.error) in told)
                told.add((record.input, record.error))
            elif record.output not in self._written:
                records[index] = replace(
                    record,
                    output=None,
                    status="failed",
                    error=failure.cause,
                    trace=failure.trace,
                    one_of_many=False,
                    told=is_told,
                )
                is_told = True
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
        has_file = self._output.files and status != "dropped"
        path = self._output.file_for(facts).path if has_file else None
        return Record(opened.input.name, number, path, status, method.name, facts, one_of_many=many)


def _with_digest(result: PageResult, opened: Opened) -> PageResult:
    """A task that had only some of its input's pages leaves the digest to us."""
    if isinstance(result, Failure) or result[0].digest:
        return result
    if isinstance(digest := opened.digest(), Failure):
        return digest
    return [replace(page, digest=digest) for page in result]


@contextmanager
def _opened(path: str, final_check: Callable[[], object]) -> Iterator[BinaryIO]:
    """A file is renamed into place. A stream cannot be, so it gets nothing until all is ready."""
    if not is_stream(path):
        with replacing(path, final_check) as stream:
            yield stream
        return
    import shutil
    import tempfile

    try:
        with tempfile.SpooledTemporaryFile(1 << 23) as spool:
            yield cast(BinaryIO, spool)
            spool.seek(0)
            with (
                writing_to_pipe(),
                nullcontext(sys.stdout.buffer)
                if path == STANDARD_STREAM
                else replacing(path, final_check) as out,
            ):
                shutil.copyfileobj(spool, out)
                out.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(plain_cause(error)) from error
