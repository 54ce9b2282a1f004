"""What must hold for any bytes that a reader is given."""

import os
import struct
import tempfile
from functools import cache
from importlib import import_module
from pathlib import Path
from unittest import mock

import numpy as np

from fuzz import seeds
from otsu_cli.batch.file_list import names_in
from otsu_cli.core.errors import InputError
from otsu_cli.documents import open_document, read_stamps, writer_for
from otsu_cli.formats.destination import FORMATS
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.source import Source
from tests.formats.making import png_chunk

MAX_PIXELS = 1 << 16

# Only what is imported now is instrumented.
for reader in "png", "pnm", "tiff":
    import_module(f"otsu_cli.formats.readers.{reader}")
for format in FORMATS:
    writer_for(format)


def check_picture(data: bytes) -> None:
    """Sound pages, the same with colour as without, or one plain line."""
    for plain, page in zip(_pages(data, colour=False), _pages(data, colour=True), strict=True):
        assert page.grey.ndim == 2 and 0 < page.grey.size <= MAX_PIXELS
        assert page.grey.dtype.isnative
        assert np.array_equal(page.grey, plain.grey, equal_nan=True)
        assert page.dpi is None or all(0 < dots < np.inf for dots in page.dpi)
        if page.colour is not None:
            assert (page.colour.shape, page.colour.dtype) == ((*page.grey.shape, 3), np.uint8)


def _pages(data: bytes, colour: bool) -> list:
    options = ReadOptions(max_pixels=MAX_PIXELS, colour=colour)
    try:
        with open_document(Source(None, data), options) as document:
            return [document.read(number + 1) for number in range(min(document.page_count, 3))]
    except InputError as error:
        assert str(error).isprintable()
        # Readers turn every exception into this one, but no file is to blame for these.
        assert not isinstance(error.__cause__, MemoryError | AssertionError | AttributeError)
        return []


def check_png(data: bytes) -> None:
    """Mostly with the checksums mended, or hardly a change would get past them."""
    if not data.endswith(b"\0"):
        chunks, at = [data[:8]], 8
        while at + 12 <= len(data):
            size, name = struct.unpack_from(">I4s", data, at)
            chunks.append(png_chunk(name, data[at + 8 : at + 8 + size]))
            at += size + 12
        data = b"".join(chunks)
    check_picture(data)


@cache
def _folder() -> tempfile.TemporaryDirectory:
    folder = tempfile.TemporaryDirectory()
    for name in seeds.NAMES:
        Path(folder.name, name.replace("/", "_")).touch()
    return folder


def check_stamps(data: bytes) -> None:
    (path := Path(_folder().name, "result")).write_bytes(data)
    if (stamped := read_stamps(path)) and stamped.complete:
        assert len(stamped.stamps) == stamped.stamps[0].pages


def check_file_list(data: bytes) -> None:
    def is_in_folder(name: str, lexists=os.path.lexists) -> bool:
        return lexists(os.path.join(_folder().name, name.replace("/", "_")))

    with mock.patch("os.path.lexists", is_in_folder):
        names = names_in(data)
    assert all(name and b"\0" not in os.fsencode(name) for name in names)


TARGETS = {
    "tiff": (check_picture, seeds.tiffs),
    "png": (check_png, seeds.pngs),
    "pnm": (check_picture, seeds.pnms),
    "stamps": (check_stamps, seeds.results),
    "file-list": (check_file_list, seeds.file_lists),
}
