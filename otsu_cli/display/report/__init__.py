"""`--report`: one HTML file that shows each page, and in which corrections can be made.

Each picture is a line of JSON under an id that says what it shows. The script decodes only those
in view, and the next report copies those of the pages that its run has skipped.
"""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property, partial
from importlib.resources import files
from typing import Any, BinaryIO

from otsu_cli.batch.config import Config
from otsu_cli.batch.inputs import Input
from otsu_cli.batch.previews import Preview, Previews, input_preview, output_preview
from otsu_cli.batch.record import Record
from otsu_cli.batch.resume import UNREAD, summary
from otsu_cli.core.errors import OtsuError, OutputError, UsageError, naming
from otsu_cli.core.page import Page
from otsu_cli.display.report.contents import entry_of, run_of
from otsu_cli.documents import open_document
from otsu_cli.formats.atomic import replacing
from otsu_cli.formats.causes import plain_cause
from otsu_cli.formats.document import Document, ReadOptions
from otsu_cli.formats.source import Source

SIGNATURE = b"<!doctype html>\n<!-- A report of otsu -->\n"
_LINE = b'<script type="application/json" id="%b">%b</script>\n'
_PICTURE = re.compile(rb'<script type="application/json" id="([0-9a-f]{32})">\{.*\}</script>\n')


def check_place(path: str) -> None:
    """A report replaces only an earlier report."""
    if not path.lower().endswith((".html", ".htm")):
        raise UsageError(f"--report needs a name that ends in .html, not {path!r}")
    if os.path.lexists(path) and not _is_report(path):
        raise UsageError(f"--report {path}: it exists and is not a report of otsu")


def _is_report(path: str) -> bool:
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(2 * len(SIGNATURE)).replace(b"\r", b"").startswith(SIGNATURE)
    return False


@contextmanager
def reporting(
    path: str, inputs: list[Input], config: Config | None, notice: Callable[[str], None]
) -> Iterator["Report"]:
    """Write the report if the block ends well. A place that cannot be written is refused first."""
    with ExitStack() as stack:
        try:
            os.makedirs(folder := os.path.dirname(path) or os.curdir, exist_ok=True)
            spools = [stack.enter_context(tempfile.TemporaryFile(dir=folder)) for _ in range(2)]
        except (OSError, ValueError) as error:
            raise UsageError(f"--report {path}: {plain_cause(error)}") from error
        stack.callback((report := Report(path, *spools)).close)
        yield report
        report.close()
        with naming(f"cannot write {path}"), replacing(path, partial(_check_again, path)) as stream:
            report.write(stream, run_of(path, [each.name for each in inputs], config))
    notice(f"the report is in {path}")


def _check_again(path: str) -> None:
    if not _is_report(path):
        raise OutputError("another program made it meanwhile")


class Report:
    """Records and pictures wait in files, so that memory stays flat."""

    def __init__(self, path: str, entries: BinaryIO, pictures: BinaryIO) -> None:
        self._path, self._entries, self._pictures = path, entries, pictures
        self._held: set[str] = set()
        """The ids of the pictures."""
        self._documents: dict[str, tuple[object, Document]] = {}
        self._error: OSError | None = None

    def keep_previews(self, record: Record, previews: Previews) -> None:
        """Take the pictures of a page that was just made."""
        for id, preview in (_input_id(record), previews.input), (record.key, previews.result):
            self._hold(id, _LINE % (id.encode(), _json(preview)))

    def add(self, record: Record) -> None:
        """Take the next page, and find its pictures if it was not made in this run."""
        ids: dict[str, str | None] = {}
        if record.source and record.page and record.settings:
            page = partial(self._read, "input", record.source, record.page, record.settings.reading)
            is_split, is_wanted = bool(record.facts.get("part")), record.key or not record.told
            id = _input_id(record) if is_wanted else ""
            ids["before"] = self._found(id, lambda: input_preview(page(), is_split))
            ids["after"] = self._found(record.key, partial(self._from_output, record))
        self._spool(self._entries, _json(entry_of(record) | ids) + b",\n")

    def write(self, stream: BinaryIO, run: dict[str, Any]) -> None:
        """The pictures come last, so that a browser shows the first while it reads the rest."""
        if self._error:
            raise self._error
        start, end = _asset("index.html").split(b"<!-- pages -->\n")
        start = start.replace(b"/* style.css */", _asset("style.css"))
        stream.write(start + _LINE % (b"run", _json(run)))
        stream.write(b'<script type="application/json" id="pages">[\n')
        self._entries.seek(0)
        shutil.copyfileobj(self._entries, stream)
        scripts = map(_asset, ("corrections.js", "drawing.js", "viewer.js", "overview.js"))
        stream.write(b"null]</script>\n<script>\n%b</script>\n" % b"\n".join(scripts))
        self._pictures.seek(0)
        shutil.copyfileobj(self._pictures, stream)
        stream.write(end)

    def close(self) -> None:
        while self._documents:
            self._documents.popitem()[1][1].close()

    def _found(self, id: str, make: Callable[[], Preview | None]) -> str | None:
        """The id, if the picture is held, in the earlier report, or can be made."""
        if id and id not in self._held:
            with suppress(OtsuError, OSError, MemoryError):
                if id in self._earlier:
                    with open(self._path, "rb") as file:
                        file.seek(self._earlier[id])
                        self._hold(id, file.readline())
                elif preview := make():
                    self._hold(id, _LINE % (id.encode(), _json(preview)))
        return id if id in self._held else None

    @cached_property
    def _earlier(self) -> dict[str, int]:
        """Where each picture of the earlier report starts."""
        starts, start = {}, 0
        with suppress(OSError), open(self._path, "rb") as file:
            for line in file:
                if picture := _PICTURE.fullmatch(line):
                    starts[picture[1].decode()] = start
                start += len(line)
        return starts

    def _from_output(self, record: Record) -> Preview | None:
        if not (record.output and record.output_page and os.path.isfile(record.output)):
            return None
        place = Source(record.output), record.output_page, ReadOptions(colour=True)
        own = record.settings
        assert own
        has_shades = own.method.tones > 2 or own.color or own.pictures == "keep" or own.scans_only
        return output_preview(self._read("output", *place), not has_shades)

    def _read(self, role: str, source: Source, number: int, reading: ReadOptions) -> Page:
        """The last input and the last output stay open, since a long document opens slowly."""
        if role in self._documents and self._documents[role][0] != (source, reading):
            self._documents.pop(role)[1].close()
        if role not in self._documents:
            self._documents[role] = (source, reading), open_document(source, reading)
        return self._documents[role][1].read(number)

    def _hold(self, id: str, line: bytes) -> None:
        if id not in self._held:
            self._held.add(id)
            self._spool(self._pictures, line)

    def _spool(self, file: BinaryIO, data: bytes) -> None:
        """A full disk must not end the run."""
        try:
            file.write(data)
        except OSError as error:
            self._error = error


def _input_id(record: Record) -> str:
    """Equal for the halves of a page. Without a digest, it is unlike any of an earlier report."""
    assert record.settings
    digest = os.urandom(16).hex() if record.digest in ("", UNREAD) else record.digest
    is_split, reading = bool(record.facts.get("part")), record.settings.reading
    read_as = reading.dpi, reading.colour or reading.gray, reading.scans_only
    return summary([digest, record.page, is_split, read_as])


def _json(value: object) -> bytes:
    """Without the one character that could end a script."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c").encode()


def _asset(name: str) -> bytes:
    return files(__name__).joinpath(name).read_text("utf-8").encode()
