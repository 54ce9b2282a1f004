"""A file as a Python program gives it: by its path, as its bytes, or open."""

import io
import os
from contextlib import suppress
from typing import IO, Any, NamedTuple

from otsu_cli.core.errors import InputError, UsageError, naming
from otsu_cli.formats.causes import plain_cause
from otsu_cli.formats.destination import FileId, file_id, path_of
from otsu_cli.formats.source import Source

File = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes]

_LONGEST_PATH = 32_767


class Given(NamedTuple):
    source: Source
    name: str
    """What an error calls it."""
    file: FileId | None = None


def given(file: Any) -> Given:
    """Tell which of them it is. Bytes are a path if a file has that name."""
    if isinstance(file, bytes | bytearray | memoryview) and not _names_a_file(file):
        data = bytes(file)
        return Given(Source(None, data), f"the {len(data):,} bytes given (no file has that name)")
    if hasattr(file, "read") and not isinstance(file, os.PathLike):
        return _opened(file)
    return Given(Source(path := path_of(file)), path, identity(path))


def identity(path: str | bytes) -> FileId | None:
    """Of the file at this path, if there is one."""
    with suppress(OSError, ValueError):
        return file_id(os.fsdecode(path))
    return None


def _names_a_file(data: bytes | bytearray | memoryview) -> bool:
    return isinstance(data, bytes) and len(data) <= _LONGEST_PATH and os.path.lexists(data)


def _opened(stream: Any) -> Given:
    """All of it, as Pillow takes it, wherever it stands; and it is left standing there."""
    path = getattr(stream, "name", None)
    name = os.fsdecode(path) if isinstance(path, str | bytes) and path else "the open file"
    if isinstance(stream, io.TextIOBase):
        raise UsageError(f"{name} is open as text; open it with 'rb'")
    file = None
    with suppress(AttributeError, OSError, ValueError):
        file = file_id(name, os.fstat(stream.fileno()))
    is_plain = type(stream) is io.BufferedReader and type(stream.raw) is io.FileIO
    if is_plain and file and file == identity(name) and os.path.isfile(name):
        return Given(Source(os.path.abspath(name)), name, file)  # A long one is then not held.
    with naming(name):
        return Given(Source(None, _content(stream)), name, file)


def _content(stream: Any) -> bytes:
    place = None
    with suppress(AttributeError, OSError, ValueError):
        place, _ = stream.tell(), stream.seek(0)
    try:
        data = stream.read()
        if place is not None:
            stream.seek(place)
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"it cannot be read ({plain_cause(error)})") from None
    if not isinstance(data, bytes | bytearray | memoryview):
        raise InputError("reading it gives no bytes; open it with 'rb'")
    return bytes(data)
