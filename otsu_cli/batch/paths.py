"""Splitting and sorting paths. A batch does it for each file, and `os.path` is slow at that."""

import os
import re
from contextlib import suppress

_NUMBER = re.compile(r"[0-9]+")


def split_name(path: str) -> tuple[str, str]:
    """The folder, with its last separator, and the name."""
    if os.altsep:
        name = os.path.basename(path)
        return path[: len(path) - len(name)], name
    folder, separator, name = path.rpartition(os.sep)
    return folder + separator, name


def split_suffix(path: str) -> tuple[str, str]:
    """As `os.path.splitext`."""
    stem, dot, suffix = path.rpartition(".")
    if suffix.isalnum() and stem[-1:].isalnum():
        return stem, dot + suffix
    return os.path.splitext(path)


def natural_key(path: str) -> str:
    """Sorts `p2` before `p10`, and `p1.png` before `p1a.png`, whatever the letter case."""
    stem, suffix = split_suffix(path.casefold())
    # One text, which compares faster than a list. The marks sort before any letter.
    parts = _NUMBER.sub(_by_value, f"{stem}\3{suffix}".replace(os.sep, "\2"))
    return f"{parts}\0{path}"


def _by_value(number: re.Match[str]) -> str:
    digits = number[0].lstrip("0")
    return f"\1{chr(len(digits))}{digits}"


def as_utf8(name: str) -> str:
    """In an ASCII locale Python holds a UTF-8 name as escaped bytes. This gives its text."""
    with suppress(UnicodeError):
        return name.encode(errors="surrogateescape").decode(errors="surrogateescape")
    return name
