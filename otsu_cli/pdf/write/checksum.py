"""Save a PDF through pikepdf so that we know it again, and know that nobody has changed it.

Its header has a mark of ours, which a program that saves it again replaces. A comment before its
last lines has its length and checksum, which no longer hold if a program appends to it.
"""

import io
import mmap
import os
import re
import tempfile
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import pikepdf
from pikepdf import ObjectStreamMode, Pdf, StreamDecodeLevel, String

from otsu_cli.core.errors import InputError
from otsu_cli.formats.document import MAX_PIXELS
from otsu_cli.formats.guard import decoding
from otsu_cli.formats.stamp import STAMP_START, Damaged, Foreign, StampLines
from otsu_cli.pdf.objects import open_pdf
from otsu_cli.pdf.write import EDITED_MARK, STAMP_KEY

_CHECKSUM = b"%%otsu-seal %d %08x\n"
_CHECKSUM_END = re.compile(rb"%otsu-seal (\d+) ([0-9a-f]{8})\n(startxref\n\d+\n%%EOF\n)")
_VERSION = len(b"%PDF-1.4")
_TAIL, _BLOCK = 128, 1 << 20


def save_with_checksum(pdf: Pdf, stream: BinaryIO, version: str = "") -> None:
    """Write without seeking, always the same bytes, and as at least this version of PDF."""
    with tempfile.TemporaryDirectory(prefix="otsu-") as folder:
        with decoding(MAX_PIXELS):  # Only now is all of an input read.
            _save(pdf, path := os.path.join(folder, "whole.pdf"), version)
        with open(path, "r+b") as file:
            file.seek(_VERSION)
            file.write(EDITED_MARK)
            start = file.seek(max(0, file.seek(0, io.SEEK_END) - _TAIL))
            tail = file.read()
            at = tail.rindex(b"startxref")
            checksum = 0
            for block in _blocks(file, start + at):
                checksum = zlib.crc32(block, checksum)
                stream.write(block)
    stream.write(_CHECKSUM % (start + at, zlib.crc32(tail[at:], checksum)) + tail[at:])


def _save(pdf: Pdf, path: str, version: str) -> None:
    if pdf.is_encrypted:
        # Only a job can do without random numbers. They would hide nothing: no password is needed.
        fixed = ["--static-id", "--static-aes-iv", "--no-warn", "--warning-exit-0"]
        plain = ["--decode-level=none", "--newline-before-endstream"]
        plain += [f"--min-version={version}"] if version else []
        pikepdf.Job(["qpdf", "--empty", *fixed, *plain, path]).write_pdf(pdf)
        return
    with open(path, "wb") as file:
        pdf.save(
            file,
            min_version=version,
            deterministic_id=True,
            fix_metadata_version=False,
            object_stream_mode=ObjectStreamMode.preserve,
            stream_decode_level=StreamDecodeLevel.none,
        )


def _blocks(file: BinaryIO, length: int) -> Iterator[bytes]:
    file.seek(0)
    for start in range(0, length, _BLOCK):
        yield file.read(min(_BLOCK, length - start))


def stamp_lines(file: BinaryIO) -> StampLines:
    """For a file that has our mark."""
    if not _is_intact(file):
        yield STAMP_START
        raise Damaged
    try:
        with open_pdf(file) as pdf:
            stamps = [page.obj.get(STAMP_KEY) for page in pdf.pages]
            lines = [bytes(each) if isinstance(each, String) else b"" for each in stamps]
    except (InputError, pikepdf.PikepdfError) as error:
        raise Foreign from error
    for line in lines:
        yield line
        yield None


def _is_intact(file: BinaryIO) -> bool:
    start = file.seek(max(0, file.seek(0, io.SEEK_END) - _TAIL))
    tail = file.read()
    end = _CHECKSUM_END.search(tail)
    if end is None or end.end() != len(tail):
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as whole:
            is_appended_to = _CHECKSUM_END.search(whole) is not None
        if is_appended_to or (b"%otsu-seal" not in tail and tail.rstrip().endswith(b"%%EOF")):
            raise Foreign
        return False
    if int(end[1]) != start + end.start():
        raise Foreign
    checksum = 0
    for block in _blocks(file, int(end[1])):
        checksum = zlib.crc32(block, checksum)
    return zlib.crc32(end[3], checksum) == int(end[2], 16)
