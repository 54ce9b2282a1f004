"""Reads a settings file, however it was saved, and checks each key and value by itself."""

import json
import re
import tomllib
from difflib import get_close_matches
from typing import Any, NamedTuple

from otsu_cli.batch.file_list import BYTE_ORDER_MARKS
from otsu_cli.core.errors import UsageError
from otsu_cli.core.options import SWITCH, Kind, integer
from otsu_cli.core.page_ranges import PAGES, PageRanges
from otsu_cli.formats.causes import plain_cause
from otsu_cli.methods import catalogue
from otsu_cli.methods.registry import find_method
from otsu_cli.stages.corrections import CorrectionOptions, PageSettings
from otsu_cli.stages.settings import PRESETS

Options = dict[str, Any]

LARGEST = 1 << 24
FLAG = re.compile(r"(?<![\w'-])--?([a-z][a-z-]*)")
"""An option in a message, as the command line spells it."""

_TEXT = Kind("", "a text in quotes", lambda value: str.strip(value) and value)
_CHOOSING = {"input": _TEXT, "page": PAGES, "part": integer(1, 2)}
_KINDS: dict[str, Kind | None] = {
    "method": _TEXT,
    **dict.fromkeys(catalogue.OPTIONS),  # Their method checks them.
    **{name: each.kind for name, each in PageSettings.options.items()},
    **{f"no_{name}": SWITCH for name in PRESETS["book"]},
    **_CHOOSING,
}
_OF_A_PAGE = {*_CHOOSING, *CorrectionOptions.options}
_OF_A_RUN = {"stack", "stack_all", "pdfa", "title"}
_OF_BOTH_HALVES = {"preset", "split", "no_split", "right_to_left", "dpi", "gray"}
_OF_THE_COMMAND = "output format resume force report jobs pages recursive scans_only fail_on"


class Entry(NamedTuple):
    """One `[[page]]`."""

    number: int
    name: str
    """For a message."""
    input: str
    pages: PageRanges
    part: int | None
    options: Options

    def has_page(self, number: int) -> bool:
        return any(first <= number <= last for first, last in self.pages.ranges)


def read_config(path: str) -> tuple[str, Options, list[Entry]]:
    """The file's text, the options at its top, and its entries."""
    try:
        with open(path, "rb") as file:
            text, is_guessed = _decoded(file.read(LARGEST))
        top = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(f"{path}: it is not TOML: {error}{_hint(text, error)}") from None
    except (OSError, ValueError) as error:
        raise UsageError(f"{path}: {plain_cause(error)}") from None
    if is_guessed and not str(top.get("title")).isascii():
        raise UsageError(f"{path}: the letters of its title are unclear; save it as UTF-8")
    tables = top.pop("page", [])
    is_list = isinstance(tables, list) and all(isinstance(each, dict) for each in tables)
    if not is_list or re.search(r"^\s*\[+pages]", text, re.M):
        raise UsageError(f"{path}: a page's settings begin with the line [[page]]")
    options = _checked(top, path, dict.fromkeys(_OF_A_PAGE, "belongs under a [[page]]"))
    return text, options, [_entry(path, *each) for each in enumerate(tables, 1)]


def in_keys(error: UsageError, place: str) -> UsageError:
    """The same error about a place in the file, with its options spelt as keys."""
    message = FLAG.sub(lambda flag: flag[1].replace("-", "_"), str(error))
    return UsageError(f"{place}: {message.replace('True or False', 'true or false')}")


def _entry(path: str, number: int, table: Options) -> Entry:
    chosen = ", ".join(
        f"{key} = {json.dumps(table[key], ensure_ascii=False, default=str)}"
        for key in _CHOOSING
        if key in table
    )
    name = f"[[page]] {number}" + (f" ({chosen})" if chosen else "")
    misplaced = dict.fromkeys(_OF_A_RUN, "holds for all pages; put it above the first [[page]]")
    if "part" in table:
        misplaced |= dict.fromkeys(_OF_BOTH_HALVES, "holds for both halves; give it without part")
    options = _checked(table, f"{path}: {name}", misplaced)
    if not chosen:
        raise UsageError(f"{path}: {name} needs input, to say which pages it is for")
    pages = PageRanges(options.pop("page", PageRanges().ranges))
    return Entry(number, name, options.pop("input", "*"), pages, options.pop("part", None), options)


def _checked(table: Options, place: str, misplaced: dict[str, str]) -> Options:
    try:
        for key in table:
            if key in misplaced:
                raise UsageError(f"{key} {misplaced[key]}")
        return {key: _value(key, value) for key, value in table.items()}
    except UsageError as error:
        raise in_keys(error, place) from None


def _value(key: str, value: Any) -> Any:
    """False turns off any option, and so gives None where that is no switch."""
    if key in _OF_THE_COMMAND.split():
        raise UsageError(f"{key} can only be given on the command line")
    if key not in _KINDS:
        [nearest] = get_close_matches(key.lower().replace("-", "_"), _KINDS, 1, cutoff=0)
        raise UsageError(f"there is no key {key!r}; did you mean {nearest}?")
    if value is False and _KINDS[key] is not SWITCH and key not in _CHOOSING:
        return None
    if not (kind := _KINDS[key]):
        return value
    try:
        parsed = kind.check(key, value)
    except UsageError as error:
        close = get_close_matches(str(value).lower(), kind.metavar.split("|"), 1)
        raise UsageError(f"{error}; did you mean {close[0]}?") if close else error from None
    if key == "method":
        find_method(value)
    return parsed if key in _OF_A_PAGE else value


def _decoded(data: bytes) -> tuple[str, bool]:
    """The text with plain line ends, and whether its code page is only a guess."""
    marked = (name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark))
    unmarked = "utf-16-be" if data[:1] == b"\0" else "utf-16-le" if data[1:2] == b"\0" else "utf-8"
    try:
        text, is_guessed = data.decode(next(marked, unmarked)), False
    except UnicodeError:
        text, is_guessed = data.decode("cp1252", "replace"), True
    return re.sub("\r+\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a")), is_guessed


def _hint(text: str, error: Exception) -> str:
    """For the slips that are common in a file typed by hand."""
    found = re.search(r"at line (\d+)", str(error))
    line = text.rstrip("\n").split("\n")[: int(found[1]) if found else None][-1]
    if "\\" in line:
        return "; write / in a path"
    if re.search("[“”„‘’\u00a0]", line):
        return "; use plain quotes and spaces"
    if bare := re.fullmatch(r"\s*(\w+)\s*=\s*([^\s\"'[]+)\s*", line):
        value = bare[2].lower() if bare[2].lower() in ("true", "false") else f'"{bare[2]}"'
        return f"; write {bare[1]} = {value}" if "overwrite" not in str(error) else ""
    return ""
