"""From arguments (files, folders, globs, standard input) to a list of files."""

import os
import re
import stat
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from functools import cache
from typing import NamedTuple

from otsu_cli.batch.paths import natural_key, split_name, split_suffix
from otsu_cli.documents import HEAD, Glimpse, glimpse, read_stamps
from otsu_cli.formats.causes import plain_cause
from otsu_cli.formats.destination import FileId, file_id
from otsu_cli.formats.reading import SUFFIXES
from otsu_cli.formats.source import Fingerprint, Source

STANDARD_STREAM = "-"
_PAGE_OR_HALF = re.compile(r"-([0-9]{3,}[ab]?|[ab])$")
_WILDCARD = re.compile(r"[*?[]")
_READING = os.O_RDONLY | getattr(os, "O_BINARY", 0)


Place = tuple[str, str]
"""A file's real folder, and its name there."""


class Input(NamedTuple):
    """One file to read, or an argument that gave none."""

    name: str
    """As the arguments spelt it."""
    folder: str = ""
    """The folder that its argument stands for."""
    file: FileId | None = None
    data: bytes | None = None
    """The content of what can be read only once."""
    error: str | None = None
    glimpse: Glimpse = Glimpse()

    @property
    def source(self) -> Source:
        """Its bytes, found from any working folder."""
        if self.data is not None:
            return Source(None, self.data)
        return Source(
            self.name if os.path.isabs(self.name) else os.path.join(os.getcwd(), self.name)
        )


class Found(NamedTuple):
    """What the arguments name, in order and each once."""

    inputs: list[Input]
    foreign: list[Input]
    """Files that we did not write, but leave out since they are named like an input's result."""


def find_inputs(
    arguments: Iterable[str],
    listed: Iterable[str] = (),
    *,
    recursive: bool = False,
    output: str | None = None,
) -> Found:
    """Expand arguments, and `listed` names: in those, brackets alone make no pattern."""
    resolve = cache(os.path.realpath)
    found: dict[Place, Input] = {}
    for names, wildcard in (arguments, _WILDCARD), (listed, re.compile(r"[*?]")):
        for argument in dict.fromkeys(names):
            for each in _expand(argument, bool(wildcard.search(argument)), recursive, output):
                folder, name = split_name(each.name)
                place = resolve(folder) if not each.error and each.data is None else "\0" + folder
                found.setdefault((place, os.path.normcase(name)), each)
    results = [found.pop(key) for key in _results_beside_inputs(found)]
    foreign = [each for each in results if not read_stamps(each.name)]
    if output and os.path.isdir(output):
        for key in _results_in(os.path.realpath(output), found):
            del found[key]
    return Found(list(found.values()), foreign)


def _results_beside_inputs(found: dict[Place, Input]) -> list[Place]:
    """Those that are named `NAME.bw.EXT`, beside an input `NAME`."""
    if not (marked := [key for key in found if split_suffix(key[1])[0].lower().endswith(".bw")]):
        return []
    originals = {
        (folder, stem)
        for (folder, name), each in found.items()
        if not each.error
        for stem in (name, split_suffix(name)[0])
    }
    return [
        (folder, name)
        for folder, name in marked
        if any((folder, stem) in originals for stem in _input_stems(split_suffix(name)[0][:-3]))
    ]


def _results_in(output: str, found: dict[Place, Input]) -> list[Place]:
    """Those in the output folder that an earlier run has made from another of these inputs."""
    inside = [key for key in found if os.path.join(key[0], "").startswith(os.path.join(output, ""))]
    by_stem: defaultdict[str, list[Input]] = defaultdict(list)
    for (_, name), each in found.items() if inside else ():
        for stem in {name, split_suffix(name)[0]} if not each.error else ():
            by_stem[stem].append(each)
    stamps_of = cache(read_stamps)

    def is_result(each: Input, stem: str) -> bool:
        others = [it for key in _input_stems(stem) for it in by_stem[key] if it is not each]
        if not (others and (stamped := stamps_of(each.name))):
            return False
        # Of two results with one stem, only the digest tells which was made from the other.
        digests = {stamp.digest for stamp in stamped.stamps}
        return any(
            not stamps_of(other.name) or Fingerprint(other.source).confirmed() in digests
            for other in others
        )

    return [key for key in inside if is_result(found[key], split_suffix(key[1])[0])]


def _input_stems(stem: str) -> set[str]:
    """The stems of the inputs whose result could have this stem."""
    return {stem, _PAGE_OR_HALF.sub("", stem)}


def _expand(argument: str, has_wildcard: bool, recursive: bool, output: str | None) -> list[Input]:
    if argument == STANDARD_STREAM:
        return [read_whole(argument)]
    if not os.path.lexists(argument):
        argument = os.path.expanduser(argument)
    if os.path.isdir(argument):
        folder, found = argument, files_in(argument, recursive)
        hint = "; -r reads subfolders" * (not recursive)
    elif has_wildcard and not os.path.lexists(argument):
        folder, pattern = _split_pattern(argument)
        found, hint = _matches(folder, pattern, recursive), ""
    else:
        return [_file(argument, os.path.dirname(argument))]
    files = _without_output(list(found), folder, output)
    files.sort(key=lambda each: natural_key(each.name))
    nothing = f"it yields no image or PDF (hidden and *.bw.* files are left out){hint}"
    return files or [Input(argument, folder, error=nothing)]


def read_whole(name: str, folder: str = "") -> Input:
    """An input with its content, for what can be read only once: standard input or a FIFO."""
    piped = name == STANDARD_STREAM
    if piped and (sys.stdin is None or sys.stdin.isatty()):
        return Input(name, error="nothing is piped to standard input")
    try:
        with nullcontext(sys.stdin.buffer) if piped else open(name, "rb") as stream:
            identity, data = file_id(name, os.fstat(stream.fileno())), stream.read()
    except (OSError, ValueError) as error:
        return Input(name, folder, error=plain_cause(error))
    return Input(name, folder, identity, data, glimpse=glimpse(data[:HEAD]))


def _file(name: str, folder: str) -> Input:
    try:
        status = os.stat(name)
    except (OSError, ValueError) as error:
        return Input(name, folder, error=plain_cause(error))
    # Names such as /dev/stdin mean something else in a worker process.
    if stat.S_ISFIFO(status.st_mode) or name.startswith(("/dev/stdin", "/dev/fd/")):
        return read_whole(name, folder)
    return _plain_file(name, folder)


def _plain_file(name: str, folder: str) -> Input:
    """A regular file. This makes few system calls, since a folder may hold very many."""
    try:
        descriptor = os.open(name, _READING)
        try:
            identity, head = file_id(name, os.fstat(descriptor)), os.read(descriptor, HEAD)
        finally:
            os.close(descriptor)
    except OSError as error:
        with suppress(OSError):  # It stays an input, and fails when it is opened.
            return Input(name, folder, file_id(name))
        return Input(name, folder, error=plain_cause(error))
    return Input(name, folder, identity, None, None, glimpse(head))


def _is_page_file(name: str, results: bool = False) -> bool:
    stem, suffix = split_suffix(name.lower())
    return suffix in SUFFIXES and (results or not stem.endswith(".bw"))


def files_in(top: str, recursive: bool, *, results: bool = False) -> Iterator[Input]:
    """A folder's images and PDFs, in no order; those named `*.bw.*` only with `results`.

    Links to folders are followed, but never into a folder that is above them.
    """
    waiting: list[tuple[str, tuple[FileId, ...]]] = [(top, ())]
    while waiting:
        path, above = waiting.pop()
        try:
            if (identity := file_id(path)) in above:
                continue
            with os.scandir(path) as listing:
                entries = [entry for entry in listing if not entry.name.startswith(".")]
        except OSError as error:
            yield Input(path, top, error=plain_cause(error))
            continue
        for entry in entries:
            if _is_folder(entry):
                waiting += [(entry.path, (*above, identity))] * recursive
            elif not _is_page_file(entry.name, results):
                continue
            elif entry.is_symlink():
                yield _file(entry.path, top)
            elif entry.is_file():
                yield _plain_file(entry.path, top)


def _is_folder(entry: os.DirEntry[str]) -> bool:
    """The listing knows this, except for a link, which may be circular."""
    return os.path.isdir(entry) if entry.is_symlink() else entry.is_dir()


def _split_pattern(argument: str) -> tuple[str, str]:
    """The folder where a pattern starts, and the rest. A folder that exists is no pattern."""
    folder = os.path.dirname(argument)
    while _WILDCARD.search(folder) and not os.path.isdir(folder):
        folder = os.path.dirname(folder)
    return folder, argument[len(folder) :].lstrip(os.sep + (os.altsep or ""))


def with_any_case(pattern: str) -> str:
    """The pattern, with an image's suffix matching in either letter case."""
    stem, suffix = os.path.splitext(pattern)
    if suffix.lower() not in SUFFIXES:
        return pattern
    return stem + re.sub("[a-z]", lambda c: f"[{c[0]}{c[0].upper()}]", suffix.lower())


def _matches(folder: str, pattern: str, recursive: bool) -> Iterator[Input]:
    import glob

    folders_count = recursive or not os.path.basename(pattern)
    for match in glob.iglob(with_any_case(pattern), root_dir=folder or None, recursive=True):
        path = os.path.join(folder, match)
        if os.path.isdir(path):
            if folders_count:
                yield from (each._replace(folder=folder) for each in files_in(path, recursive))
        elif _is_page_file(path):
            yield _file(path, folder)


def _without_output(files: list[Input], folder: str, output: str | None) -> list[Input]:
    """Leave out an output folder that lies below `folder`, or an earlier run's output file."""
    if output is None or not os.path.exists(output):
        return files
    if not os.path.isdir(output):
        earlier = file_id(output) if read_stamps(output) else None
        return [each for each in files if not earlier or each.file != earlier]
    target = os.path.join(os.path.realpath(output), "")

    @cache
    def in_output(parent: str) -> bool:
        return os.path.join(os.path.realpath(parent), "").startswith(target)

    if in_output(folder):
        return files
    return [each for each in files if not in_output(os.path.dirname(each.name))]
