"""The stamp on each page that we write: it marks a file as ours and says how it was made."""

import json
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

TOOL = "otsu"
STAMP_START = b'{"tool":"%b",' % TOOL.encode()
VERSION = 1

_FIELDS = {"settings": dict, "digest": str, "page": int, "pages": int, "facts": dict}

StampLines = Iterator[bytes | None]
"""For each page its stamp's line, as far as it is there, and then its image data.

In the place of that comes None, where a checksum of the whole file has vouched for it.
"""


class Foreign(Exception):
    """Another program has written or changed the file."""


class Damaged(Exception):
    """The file is not as it was written, and no program would have left it so."""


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
        return json.dumps(record, separators=(",", ":")).encode()[:-1] + _checksum(data)


class Stamped(NamedTuple):
    """A file of ours."""

    stamps: list[Stamp]
    complete: bool
    """False if it is cut off or damaged, or has stamps of a later version."""


def _checksum(data: bytes) -> bytes:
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


def collect_stamps(lines: StampLines, other_data: type[Exception]) -> Stamped | None:
    """`other_data` is what it means if a page's image is not the one that was stamped."""
    stamps: list[Stamp] = []
    is_ours = False
    try:
        for line in lines:
            if stamps and len(stamps) >= stamps[0].pages:
                raise Foreign
            if not (line and line.startswith(STAMP_START)):
                raise Damaged
            is_ours = True
            if (stamp := parse_stamp(line)) is None:
                raise Damaged
            stamps.append(stamp)
            if (data := next(lines)) is not None and not line.rstrip().endswith(_checksum(data)):
                raise other_data
    except (Damaged, EOFError, ValueError, OverflowError, struct.error):
        return Stamped(stamps, complete=False) if is_ours else None
    return Stamped(stamps, len(stamps) == stamps[0].pages) if stamps else None
