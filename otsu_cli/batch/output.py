"""Writing one output from its pages' results, and the records of how that went."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any, BinaryIO, cast

from otsu_cli.batch.inputs import STANDARD_STREAM
from otsu_cli.batch.plan import DOCUMENT_FORMATS
from otsu_cli.batch.record import Record, Status
from otsu_cli.batch.resume import UNPLACED, UNREAD, Gaps
from otsu_cli.batch.spool import Spool
from otsu_cli.batch.survey import is_stream
from otsu_cli.batch.surveyed import Opened, Output, OutputFile
from otsu_cli.batch.tasks import Failure, PageResult
from otsu_cli.core.errors import OutputError, writing_to_pipe
from otsu_cli.documents import write_document
from otsu_cli.formats.atomic import replacing
from otsu_cli.formats.causes import plain_cause
from otsu_cli.formats.encoded import EncodedPage, PdfInput

if TYPE_CHECKING:
    from otsu_cli.batch.previews import KeepPreviews


class OutputWriter:
    """Writes one output if it can, and makes its records."""

    def __init__(self, output: Output, keep_previews: "KeepPreviews | None" = None) -> None:
        self._output, self._keep_previews = output, keep_previews
        self._gaps = Gaps()
        self._kept: list[Record] = []
        """Of the pages in the spool."""
        self._has_layers = False
        self._written: set[str | None] = set()

    def without_work(self) -> list[Record]:
        """The records of an output that is refused, skipped or only planned."""
        output, records = self._output, list[Record]()
        if output.resumed:
            _clear_waiting(output)
            for (opened, number), earlier in zip(output.pages, output.resumed, strict=True):
                digest, _ = opened.page_id(number)
                for facts, dropped in earlier:
                    status: Status = "dropped" if dropped else "skipped"
                    records.append(self._record(opened, number, status, facts, digest))
            return _numbered(records)
        for opened, numbers in output.parts:
            if opened.failure:
                records.append(self._failed(opened, None, opened.failure))
            records += [self._planned(opened, number) for number in numbers]
        if output.needs_work and not any(record.error for record in records):
            return records
        return self._unwritten(records, output.refusal)

    def write(self, results: Iterator[PageResult]) -> list[Record]:
        """Take the result of each input page. A file is written only if all of them went well."""
        output, records, failure = self._output, list[Record](), None
        is_whole = not output.lacks_an_input
        waits = len(output.pages) > 1 or not is_whole
        with closing(Spool()) as spool:
            with closing(output.finished) if output.finished else nullcontext():
                for record, page in self._arriving(results):
                    records.append(record)
                    if page is None:
                        is_whole = False
                    elif output.format:
                        if output.finished and waits and page.digest != UNREAD:
                            output.finished.keep(record.key, page)
                        failure = failure or (self._add(spool, record, page) if is_whole else None)
            if is_whole and not failure:
                failure = self._write_files(spool)
        if failure or not is_whole:
            return _numbered(self._unwritten(records, failure))
        _clear_waiting(output)
        return _numbered(records)

    def _arriving(
        self, results: Iterator[PageResult]
    ) -> Iterator[tuple[Record, EncodedPage | None]]:
        """Each page or half with its record, or the record of a failure."""
        for place, (opened, numbers) in enumerate(self._output.parts):
            if opened.failure:
                yield self._failed(opened, None, opened.failure), None
            for number, result in zip(numbers, results, strict=False):
                pages = _with_digest(result, opened) if self._output.format else result
                if isinstance(pages, Failure):
                    yield self._failed(opened, number, pages), None
                    continue
                for page in pages:
                    yield self._done(opened, page), replace(page, input=place, details=None)

    def _add(self, spool: Spool, record: Record, page: EncodedPage) -> Failure | None:
        assert record.settings
        self._gaps.add(page, record.key)
        if not page.dropped:
            self._kept.append(record)
            self._has_layers |= not page.is_plain
            try:
                spool.add(replace(page, settings=self._output.stamp_of(record.settings)))
            except OutputError as error:
                return self._refusal(error, self._output.files[0])
        return None

    def _write_files(self, spool: Spool) -> Failure | None:
        """The output's one file, or one for each half. Without pages, not even a folder is made."""
        output, settings = self._output, self._output.settings
        is_book = settings.preset == "book" and output.format == "pdf"
        placed = spool.pages(settings if is_book else None)
        pages = map(_accounted, placed, self._kept, self._gaps.facts())
        files: list[tuple[OutputFile, Iterable[EncodedPage], int]]
        if len(output.files) > 1:
            files = [(output.file_for(page.facts), [page], 1) for page in pages]
        else:
            files = [(output.files[0], pages, len(self._kept))] if self._kept else []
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

        document = map(noted, pages), output.stamped, count, pdfs
        write_document(stream, output.format, *document, has_layers=self._has_layers)
        for at, opened in reread.items():
            if at in digests and opened.digest() != digests[at]:
                raise OutputError(f"{opened.input.name} changed while it was being read")

    def _refusal(self, error: OutputError, file: OutputFile) -> Failure:
        return Failure.of(error, f"cannot write {file.path}: ")

    def _done(self, opened: Opened, page: EncodedPage) -> Record:
        status: Status = "kept" if self._output.format and not (page.layers or page.text) else "ok"
        if page.dropped or self._output.is_copied(opened, page):
            status = "dropped" if page.dropped else "skipped"
        record = self._record(opened, page.number, status, page.facts, page.digest)
        record.details = page.details
        if self._keep_previews and page.details:
            self._keep_previews(record, page.details)
            record.details = page.details.plot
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
        digest: str = "",
    ) -> Record:
        output, part = self._output, (facts or {}).get("part")
        settings = output.settings_of(opened, number, part)
        facts = {"params": settings.method.values()} | (facts or {})
        path = output.file_for(facts).path if output.files and status != "dropped" else None
        record = Record(opened.input.name, number, path, status, settings.method.name, facts)
        record.one_of_many, record.settings = opened.page_count > 1, settings
        if number and output.format:
            record.source, record.digest = opened.input.source, digest
            record.key = digest and output.key_of(opened, (digest, number), part)
        return record


def _accounted(page: EncodedPage, record: Record, gaps: dict[str, Any]) -> EncodedPage:
    """A placed page with all facts for its stamp. Its record learns what the placing changed."""
    made = record.facts
    changed = {key: made.get(key) for key, fact in page.facts.items() if made.get(key) != fact}
    record.facts = made | page.facts
    return replace(page, facts=page.facts | gaps | ({UNPLACED: changed} if changed else {}))


def _numbered(records: list[Record]) -> list[Record]:
    """The records of one output, with their pages' numbers in its files."""
    totals, counts = Counter(record.output for record in records), Counter[str]()
    for record in records:
        if record.output:
            counts[record.output] += 1
            record.output_page = counts[record.output]
            record.shares_output = totals[record.output] > 1
    return records


def _clear_waiting(output: Output) -> None:
    if output.format in DOCUMENT_FORMATS and not is_stream(path := output.files[0].path):
        from otsu_cli.batch.finished import clear_folder

        clear_folder(path)


def _with_digest(result: PageResult, opened: Opened) -> PageResult:
    """A task that had only some of its input's pages leaves the digest to us."""
    if isinstance(result, Failure) or all(page.digest for page in result):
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
