"""What an output's name says about its format, and which file a name stands for."""

import os
from typing import Any

from otsu_cli.core.errors import UsageError

SUFFIX_OF = {"png": ".png", "tiff": ".tif", "pbm": ".pbm", "pdf": ".pdf", "jpeg": ".jpg"}
FORMATS = tuple(SUFFIX_OF)
_FORMAT_OF = {suffix[1:]: format for format, suffix in SUFFIX_OF.items()} | {"tiff": "tiff"}
_FORMAT_OF |= dict.fromkeys(("jpeg", "jpe", "jfif"), "jpeg")

FileId = tuple[int, int]


def path_of(given: Any) -> str:
    """A path that a Python program gave us."""
    try:
        return os.fsdecode(given)
    except TypeError:
        raise UsageError(f"expected a path, not {type(given).__name__}") from None


def known_format(word: str) -> str:
    """The format that a suffix or a `--format` stands for."""
    word = str(word).lower().removeprefix(".")
    if word not in _FORMAT_OF:
        raise UsageError(
            f"cannot write {word!r} files; use png, tiff, pbm, pdf or jpeg, or end a folder in /"
        )
    return _FORMAT_OF[word]


def format_of(path: str, wanted: str | None) -> str:
    """The format of a file of this name; PNG where neither the name nor the user says."""
    suffix = os.path.splitext(path)[1]
    format = known_format(suffix or wanted or "png")
    if wanted and known_format(wanted) != format:
        raise UsageError(f"--format {wanted} contradicts the suffix of {path}")
    return format


def folded(path: str) -> str:
    """Equal for all spellings that some file system takes for one: in any case or Unicode form."""
    if path.isascii():
        return path.lower()
    from unicodedata import normalize

    return normalize("NFD", normalize("NFD", path).upper().casefold())


def file_id(path: str, status: os.stat_result | None = None) -> FileId:
    """What all links to a file, and all spellings of its path, have in common."""
    status = status or os.stat(path)
    if status.st_ino:
        return status.st_dev, status.st_ino
    # Some network drives number no files, so the path must do.
    return status.st_dev, -int.from_bytes(os.fsencode(folded(os.path.realpath(path))))
