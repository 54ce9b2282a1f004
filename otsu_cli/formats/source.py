"""Where an input's bytes come from."""

import io
import os
from dataclasses import dataclass, field
from typing import BinaryIO

from otsu_cli.core.errors import InputError
from otsu_cli.formats.causes import plain_cause

MOST_HELD = 8 << 20
"""A larger file is not read into memory for the sake of its digest."""


@dataclass(frozen=True)
class Source:
    """A file, or bytes that can be read only once and so are held: standard input, a FIFO."""

    path: str | None
    data: bytes | None = field(default=None, repr=False)

    def open(self) -> BinaryIO:
        if self.data is not None or self.path is None:
            return io.BytesIO(self.data or b"")
        try:
            return open(self.path, "rb")
        except (OSError, ValueError) as error:
            raise InputError(plain_cause(error)) from error

    def digest(self) -> str:
        """The SHA-256 of the bytes, in hexadecimal."""
        import hashlib

        digest = hashlib.sha256()
        try:
            with self.open() as stream:
                while block := stream.read(1 << 18):
                    digest.update(block)
        except OSError as error:
            raise InputError(plain_cause(error)) from error
        return digest.hexdigest()

    def held_if_small(self) -> "Source":
        """The same bytes, in memory unless they are many. There, nobody can change them."""
        if self.data is not None:
            return self
        try:
            with self.open() as stream:
                status = os.fstat(stream.fileno())
                return Source(None, stream.read()) if 0 < status.st_size <= MOST_HELD else self
        except OSError as error:
            raise InputError(plain_cause(error)) from error


class Fingerprint:
    """A source's digest, taken before it is read, and a way to tell that it still holds."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._version, self._touched = self._status()
        self._digest = source.digest()

    def confirmed(self) -> str:
        """The digest of all that was read from the source since; an InputError if it changed."""
        version, touched = self._status()
        # A new owner or mode touches a file too, and so does a change that keeps its date.
        if version != self._version or (
            touched != self._touched and self._source.digest() != self._digest
        ):
            raise InputError("the file changed while it was being read")
        self._touched = touched
        return self._digest

    def _status(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        if self._source.data is not None or self._source.path is None:
            return (), ()
        try:
            status = os.stat(self._source.path)
        except (OSError, ValueError) as error:
            raise InputError(plain_cause(error)) from error
        return (status.st_size, status.st_mtime_ns), (status.st_ino, status.st_ctime_ns)
