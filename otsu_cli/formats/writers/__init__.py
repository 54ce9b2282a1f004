"""One module for each output format, imported when it is needed."""

from importlib import import_module
from typing import BinaryIO, Protocol, cast

from otsu_cli.core.arrays import Array
from otsu_cli.core.errors import UsageError
from otsu_cli.formats.writers.parts import StampedPages, Survey

FORMATS = ("png", "tiff", "pbm", "pdf")


class Writer(Protocol):
    """What each of the modules has."""

    SIGNATURE: bytes
    """How all our files of this format begin."""

    def compress(self, pixels: Array, /) -> bytes:
        """A page's image data, from booleans (True is white) or from 8-bit greys."""

    def write(self, stream: BinaryIO, pages: StampedPages) -> None:
        """Write one page or more, without seeking."""

    def survey(self, stream: BinaryIO) -> Survey:
        """Walk a file as `write` lays it out; raise Foreign or Damaged where it is not so."""


def writer_for(format: str) -> Writer:
    if format not in FORMATS:
        raise UsageError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    return cast(Writer, import_module(f"{__name__}.{format}"))
