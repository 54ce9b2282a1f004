"""The settings of a run and of each of its pages, from a settings file and the given options."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatchcase
from typing import Any
from unicodedata import normalize

from otsu_cli.batch.config_file import FLAG, Entry, Options, in_keys, read_config
from otsu_cli.batch.inputs import with_any_case
from otsu_cli.batch.paths import as_utf8
from otsu_cli.batch.record import Record
from otsu_cli.batch.resume import UNREAD
from otsu_cli.core.errors import UsageError
from otsu_cli.core.page import MAX_PAGES
from otsu_cli.stages.corrections import PageSettings, is_dropped, of_part
from otsu_cli.stages.settings import PRESETS, Settings, suits_tones


class Config:
    """The given options overrule the file's, and each `[[page]]` all that comes before it."""

    def __init__(self, path: str, given: Options, *, scans_only: bool = False) -> None:
        self.path, self._scans_only = path, scans_only
        self.text, top, self.entries = read_config(path)
        given = {name: value for name, value in given.items() if value is not None}
        try:
            self._options = _overruled(top, given)
        except UsageError as error:
            raise error if _first_named(error) in given else in_keys(error, path) from None
        self.settings = self._made(Settings, self._options)
        self._pages: dict[tuple[int, ...], Settings] = {(): self.settings}
        self._entries_of: dict[str, list[Entry]] = {}
        self._used: set[int] = set()

    def bind(self, names: Iterable[str]) -> None:
        """Find the entries of these inputs, and check all before any work."""
        paths = {name: path_parts(os.path.abspath(name)) for name in names}
        by_name: dict[str, list[str]] = {}
        for name, path in paths.items():
            by_name.setdefault(path[-1], []).append(name)
            self._entries_of[name] = []
        for entry in self.entries:
            wanted = path_parts(entry.input)
            whole = path_parts(os.path.abspath(entry.input))
            alike = by_name.get(wanted[-1], ())
            found = [
                it for it in alike if paths[it][-len(wanted) :] == wanted or paths[it] == whole
            ]
            if not found and re.search(r"[*?[]", entry.input):  # A file's name wins over a pattern.
                pattern = path_parts(with_any_case(entry.input))
                found = [name for name, path in paths.items() if _ends_like(path, pattern)]
            for name in found:
                self._entries_of[name].append(entry)
        for name in paths:
            self.check(name)

    def check(self, name: str, check: Callable[[Settings], object] = bool) -> None:
        """Try all settings that the pages of an input and their halves get from entries."""
        pages = [self.for_page(name, number) for number in self._starts(name)]
        halves = (of_part(page, part) for page in pages for part in (None, 1, 2))
        for settings in (each for each in halves if each is not self.settings):
            try:
                check(settings)
            except UsageError as error:
                raise UsageError(f"{self.path}: {name}: {error}") from None

    def for_page(self, name: str, number: int) -> Settings:
        """Pages with the same entries get the same object."""
        entries = [entry for entry in self._entries_of[name] if entry.has_page(number)]
        if (key := tuple(entry.number for entry in entries)) not in self._pages:
            self._pages[key] = whole = self._after(entries, None)
            if whole.may_split and any(entry.part for entry in entries):
                whole.join(tuple(self._after(entries, part) for part in (1, 2)))
        return self._pages[key]

    def drops(self, name: str) -> bool:
        """Whether all pages of an input are dropped, however many it has."""
        return all(is_dropped(self.for_page(name, number)) for number in self._starts(name))

    def _starts(self, name: str) -> list[int]:
        """The pages whose entries may differ from those of the page before."""
        ranges = (each for entry in self._entries_of[name] for each in entry.pages.ranges)
        return sorted({1, *(it for first, last in ranges for it in (first, last % MAX_PAGES + 1))})

    def note(self, record: Record) -> None:
        """The run has this page. One that was not read might have had any part."""
        is_unread = record.status in ("planned", "failed") or record.digest == UNREAD
        for entry in self._entries_of[record.input]:
            has_part = is_unread or entry.part in (None, record.facts.get("part"))
            if has_part and (record.page is None or entry.has_page(record.page)):
                self._used.add(entry.number)

    def unused(self) -> list[str]:
        """A line for each entry that no page was noted for."""
        unused = (entry for entry in self.entries if entry.number not in self._used)
        return [f"{self.path}: {entry.name} matches no page" for entry in unused]

    def _after(self, entries: list[Entry], part: int | None) -> PageSettings:
        options = self._options
        for entry in (entry for entry in entries if entry.part in (None, part)):
            if "tones" in entry.options:  # What earlier tones had no use for may be needed again.
                tones, given = options.get("tones") or "bw", self._options.items()
                options = {name: it for name, it in given if not suits_tones(name, tones)} | options
            try:
                options = _overruled(options, entry.options)
            except UsageError as error:
                raise in_keys(error, f"{self.path}: {entry.name}") from None
        settings: PageSettings = self._made(PageSettings, options)
        return settings

    def _made(self, kind: type[Settings], options: Options) -> Any:
        settings = _settings(kind, options)
        return settings.for_scans_only() if self._scans_only else settings


def _overruled(earlier: Options, later: Options) -> Options:
    """Both together, without those of the earlier that are of no use with the later."""
    kept = {name: value for name, value in earlier.items() if name.removeprefix("no_") not in later}
    if "tones" in later:
        kept = {name: it for name, it in kept.items() if suits_tones(name, later["tones"] or "bw")}
    if later.get("erase"):
        later = later | {"erase": [*(earlier.get("erase") or ()), *later["erase"]]}
    while True:
        try:
            _settings(PageSettings, kept | later)
            return kept | later
        except UsageError as error:
            if (name := _first_named(error)) not in kept or _is_wrong_alone(earlier, name):
                raise
            del kept[name]


def _is_wrong_alone(options: Options, name: str) -> bool:
    """Whether this one of the options is at fault without anything that overrules them."""
    try:
        _settings(PageSettings, options)
    except UsageError as error:
        return _first_named(error) == name
    return False


def _settings(kind: type[Settings], options: Options) -> Settings:
    """None turns an option off, also one of a preset."""
    off = {f"no_{name}": True for name in PRESETS["book"] if options.get(name, 0) is None}
    others = {name: value for name, value in options.items() if name != "method"}
    return kind(options.get("method"), **others | off)


def _first_named(error: UsageError) -> str:
    """The option that an error is about."""
    flag = FLAG.search(str(error))
    return flag[1].replace("-", "_") if flag else ""


def path_parts(path: str) -> list[str]:
    """Equal for the spellings of a path on any system."""
    path = os.path.normcase(os.path.normpath(normalize("NFC", as_utf8(path)).replace("\\", "/")))
    return path.split(os.sep)


def _ends_like(path: Sequence[str], pattern: Sequence[str]) -> bool:
    if not pattern:
        return True
    if pattern[-1] == "**":
        return any(_ends_like(path[:end], pattern[:-1]) for end in range(len(path) + 1))
    is_like = bool(path) and fnmatchcase(path[-1], pattern[-1])
    return is_like and _ends_like(path[:-1], pattern[:-1])
