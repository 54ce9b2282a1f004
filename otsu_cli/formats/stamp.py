"""The stamp on each page that we write: it marks a file as ours and says how it was made."""

import json
import os
import struct
import zlib
from dataclasses import dataclass
from typing import Any, BinaryIO, NamedTuple

from otsu_cli.formats.writers import FORMATS, writer_for
from otsu_cli.formats.writers.parts import STAMP_START, TOOL, Damaged, Foreign, Survey

VERSION = 1

_FIELDS = {"settings": dict, "digest": str, "page": int, "pages": int, "facts": dict}


@dataclass(frozen=True)
class Stamp:
    settings: dict[str, Any]
    digest: str
    """Of the input's bytes."""
    page: int
    """The page's number in its input."""
    pages: int
    """How many pages the output file holds."""
    facts: dict[str, Any]
    """What came of the page: its threshold, its warnings and so on."""

    def line(self, data: bytes = b"") -> bytes:
        """One line of printable ASCII, for the page that has this image data."""
        fields = {name: getattr(self, name) for name in _FIELDS}
        record = {"tool": TOOL, "version": VERSION, **fields}
        return json.dumps(record, separators=(",", ":")).encode()[:-1] + _seal(data)


class Stamped(NamedTuple):
    """A file of ours."""

    stamps: list[Stamp]
    complete: bool
    """False if it is cut off or damaged, or has stamps of a later version."""


def _seal(data: bytes) -> bytes:
    """The end of a stamp's line, which ties it to its page's image data."""
    return b',"crc32":"%08x"}' % zlib.crc32(data)


def parse_stamp(line: bytes) -> Stamp | None:
    """The stamp in these bytes, if they hold one of the version that we know."""
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    if not isinstance(record, dict) or (record.get("tool"), record.get("version")) != (
        TOOL,
        VERSION,
    ):
        return None
    if any(type(record.get(name)) is not kind for name, kind in _FIELDS.items()):
        return None
    return Stamp(**{name: record[name] for name in _FIELDS})


def read_stamps(path: str | os.PathLike[str]) -> Stamped | None:
    """The stamps of a file of ours; None for any other, and for one that a program has changed."""
    if not os.path.isfile(path):  # Opening a FIFO would wait for a writer.
        return None
    try:
        with open(path, "rb") as stream:
            return _read_stamps(stream)
    except (OSError, Foreign):
        return None


def _read_stamps(stream: BinaryIO) -> Stamped | None:
    head = stream.read(32)
    stream.seek(0)
    for format in FORMATS:
        writer = writer_for(format)
        if head.startswith(writer.SIGNATURE):
            # Other image data is someone's work in a PNG, whose own checksums have passed by then,
            # and in a PBM, where any bytes are a picture.
            return _collect(writer.survey(stream), Foreign if format in ("png", "pbm") else Damaged)
    return None


def _collect(survey: Survey, other_data: type[Exception]) -> Stamped | None:
    stamps: list[Stamp] = []
    is_ours = False
    try:
        for line in survey:
            if stamps and len(stamps) >= stamps[0].pages:
                raise Foreign
            if not (line and line.startswith(STAMP_START)):
                raise Damaged
            is_ours = True
            if (stamp := parse_stamp(line)) is None:
                raise Damaged
            stamps.append(stamp)
            if (data := next(survey)) is not None and not line.rstrip().endswith(_seal(data)):
                raise other_data
    except (Damaged, EOFError, ValueError, OverflowError, struct.error):
        return Stamped(stamps, complete=False) if is_ours else None
    return Stamped(stamps, len(stamps) == stamps[0].pages) if stamps else None
