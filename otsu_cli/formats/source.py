"""Where an input's bytes come from."""

import hashlib
import io
from dataclasses import dataclass, field
from typing import BinaryIO

from otsu_cli.errors import InputError
from otsu_cli.formats.causes import plain_cause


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
        digest = hashlib.sha256()
        try:
            with self.open() as stream:
                while block := stream.read(1 << 18):
                    digest.update(block)
        except OSError as error:
            raise InputError(plain_cause(error)) from error
        return digest.hexdigest()
