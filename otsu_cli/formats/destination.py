"""What an output's name says about its format, and whether what is there may be replaced."""

import os
import stat
from collections.abc import Container
from typing import Any

from otsu_cli.core.errors import OutputError, UsageError
from otsu_cli.formats.stamp import Stamped, read_stamps

SUFFIX_OF = {"png": ".png", "tiff": ".tif", "pbm": ".pbm", "pdf": ".pdf"}
_FORMAT_OF = {suffix[1:]: format for format, suffix in SUFFIX_OF.items()} | {"tiff": "tiff"}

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
    if word in ("jpg", "jpeg", "jpe", "jfif"):
        raise UsageError("JPEG cannot hold a clean two-level image; use png, tiff, pbm or pdf")
    if word not in _FORMAT_OF:
        raise UsageError(
            f"cannot write {word!r} files; use png, tiff, pbm or pdf, or end a folder in /"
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


def check_replaceable(
    path: str, *, force: bool, inputs: Container[FileId | None]
) -> Stamped | None:
    """Refuse to lose a file. Returns the stamps of an earlier result, if one is there."""
    try:
        # Resolved as the writer will: `missing/../a.png` is `a.png`, though stat finds nothing.
        path = os.path.realpath(path) if os.pardir in path else path
        status = os.stat(path)
    except NotADirectoryError as error:
        raise OutputError("a file has the name of its folder") from error
    except (OSError, ValueError):
        return None  # Nothing is there, or writing will say what is wrong.
    if stat.S_ISDIR(status.st_mode):
        raise OutputError("a folder has this name")
    if not stat.S_ISREG(status.st_mode):
        return None
    if file_id(path, status) in inputs:
        raise OutputError("it is an input, and inputs are never overwritten")
    stamped = read_stamps(path)
    if status.st_size and not stamped and not force:
        raise OutputError("it exists and is not a result of otsu; --force replaces it")
    return stamped
