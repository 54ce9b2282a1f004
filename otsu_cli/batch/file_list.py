"""The names in a `--files-from` list, whichever program or system wrote it."""

import codecs
import glob
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress

from otsu_cli.batch.inputs import with_any_case

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # It starts as UTF-16's does, so it is tried first.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNMARKED = "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"
_LEGACY_CODE_PAGES = ("cp1252", "cp850", "mac_roman")


def names_in(data: bytes) -> list[str]:
    """One name a line, or names between NULs."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return _split(data.decode(encoding, "replace").encode())
    # UTF-16 without a mark, as `cmd /u` writes it. In the wrong encoding, no three letters in a
    # row come out as ASCII.
    texts = [data.decode(encoding, "replace") for encoding in _UNMARKED]
    for text in texts:
        if re.search(r"[./\\][A-Za-z0-9]{3}|\r\n", text):
            return _split(text.encode())
    names = _split(data)
    if b"\0" in data and not _are_there(names):  # Perhaps it has only folders, which lack a suffix.
        return next(filter(_are_there, (_split(text.encode()) for text in texts)), names)
    return names


def _split(data: bytes) -> list[str]:
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\0" in data:  # Such a list is exact: a name may hold any other byte.
        return [_decoded(name) for name in data.split(b"\0") if name.strip(b"\r\n")]
    lines = re.split(rb"\r\n|[\r\n]", data.removesuffix(b"\x1a"))
    return [name for line in lines if (name := _meant_by(line))]


def _are_there(names: list[str]) -> bool:
    return bool(names) and all(map(_is_there, names[:8]))


def _is_there(name: str) -> bool:
    """Whether it names a file, or is a pattern that matches one."""
    if os.path.lexists(name):
        return True
    is_pattern = "*" in name or "?" in name
    return is_pattern and any(glob.iglob(with_any_case(name), recursive=True))


def _decoded(name: bytes) -> str:
    try:
        return os.fsdecode(name)
    except UnicodeError:
        return name.decode("utf-8", "replace")


def _meant_by(line: bytes) -> str:
    """The first reading of a line that names a file; if none does, the line less its padding."""
    missing = set[str]()  # Most readings are alike, and a look at a network drive is slow.
    for name in _readings(line):
        if name not in missing and _is_there(name):
            return name
        missing.add(name)
    return _unpadded(_decoded(line))


def _readings(line: bytes) -> Iterator[str]:
    yield _decoded(line)
    for encoding in None, *_LEGACY_CODE_PAGES:
        with suppress(UnicodeError):
            name = _unpadded(line.decode(encoding) if encoding else _decoded(line))
            for spelling in name, name.replace("\\", "/"):
                yield spelling
                yield unicodedata.normalize("NFC", spelling)
                yield unicodedata.normalize("NFD", spelling)


def _unpadded(name: str) -> str:
    """Without spaces around it, and without the quotes of Explorer's "Copy as path"."""
    name = name.strip().lstrip("\ufeff")
    return name[1:-1] if len(name) > 1 and name[0] == name[-1] == '"' else name
