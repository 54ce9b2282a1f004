"""Where each input's result goes. Nothing is written here."""

import os
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from otsu_cli.batch.inputs import STANDARD_STREAM, Input
from otsu_cli.batch.paths import split_name, split_suffix
from otsu_cli.core.errors import UsageError
from otsu_cli.formats.destination import SUFFIX_OF, folded, format_of, known_format

DOCUMENT_FORMATS = ("tiff", "pdf")


class Job(NamedTuple):
    """Inputs, and the file that they go to. Without a format, nothing is written."""

    inputs: tuple[Input, ...]
    format: str | None = None
    stem: str = ""
    ending: str = ""
    """With the stem, the output's path; a page's number goes between the two."""
    long_stem: str | None = None
    """The stem with the input's own suffix, where we chose the name and so may change it."""

    @property
    def path(self) -> str:
        """The output, unless the input's pages need a file each."""
        return self.stem + self.ending

    def page_path(self, number: int | None, half: str = "") -> str:
        """The output for one page of many, or for the half `a` or `b` of a page."""
        mark = f"{number:03}{half}" if number else half
        return f"{self.stem}-{mark}{self.ending}" if mark else self.path

    def lengthened(self) -> "Job":
        """This job with the input's suffix kept in the output's name, if that is allowed."""
        return self._replace(stem=self.long_stem or self.stem)


def plan(
    inputs: list[Input], output: str | None, format: str | None, notice: Callable[[str], None]
) -> list[Job]:
    """One job for each input, or one for all where they make a single document."""
    format = known_format(format) if format else None
    if output is None:
        jobs = [_beside(each, format) for each in inputs]
    elif _is_folder(output):
        jobs = list(_into_folder(inputs, output, format))
    else:
        return [_into_file(inputs, output, format_of(output, format))]
    return _told_apart(jobs, notice)


def name_key(path: str) -> str:
    """Equal for paths that this system takes for the same."""
    path = os.path.normcase(os.path.normpath(path))
    return folded(path) if sys.platform == "darwin" else path


def _is_folder(output: str) -> bool:
    if output == STANDARD_STREAM:
        return False
    if not output or "\0" in output:
        raise UsageError("-o needs a file or a folder")
    has_slash = not os.path.basename(output)
    if not has_slash and os.path.splitext(output)[1]:
        return os.path.isdir(output)
    if os.path.isfile(os.path.normpath(output)) and not output.startswith("/dev/"):
        raise UsageError(f"-o {output} names a folder, but a file is there")
    return has_slash or os.path.isdir(output) or not os.path.exists(output)


def _into_file(inputs: list[Input], output: str, format: str) -> Job:
    if len(inputs) > 1 and format not in DOCUMENT_FORMATS:
        raise UsageError(
            f"{len(inputs)} inputs do not fit in one {format.upper()} file; "
            "give -o a folder, a .pdf or a .tif"
        )
    return Job(tuple(inputs), format, *os.path.splitext(output))


def _beside(each: Input, format: str | None) -> Job:
    if each.name == STANDARD_STREAM:
        return Job((each,), format or "png", STANDARD_STREAM)
    return _named(each, each.name, ".bw", format)


def _into_folder(inputs: list[Input], output: str, format: str | None) -> Iterator[Job]:
    absolute: Callable[[str], str] = cache(os.path.abspath)
    on_disk = {absolute(each.folder) for each in inputs if _is_on_disk(each)}
    try:
        shared = os.path.commonpath(list(on_disk))
    except ValueError:  # No files at all, or some on different drives.
        shared = None

    top = os.path.join(output, "")

    @cache
    def place(folder: str) -> str:
        whole = absolute(folder)
        below = whole.replace(":", "") if shared is None else whole[len(shared) :]
        return os.path.join(top, below.lstrip(os.sep), "")

    for each in inputs:
        folder, name = split_name("stdin" if each.name == STANDARD_STREAM else each.name)
        yield _named(
            each,
            (place(folder) if _is_on_disk(each) and not each.error else top) + name,
            "",
            format,
        )


def _is_on_disk(each: Input) -> bool:
    """A failed input counts too, or the others' outputs would move when a file goes missing."""
    return each.data is None and each.name != STANDARD_STREAM and "\0" not in each.name


def _named(each: Input, path: str, mark: str, format: str | None) -> Job:
    format = format or (each.glimpse.kind if each.glimpse.kind in DOCUMENT_FORMATS else "png")
    return Job((each,), format, split_suffix(path)[0], mark + SUFFIX_OF[format], path)


def _told_apart(jobs: list[Job], notice: Callable[[str], None]) -> list[Job]:
    """Let inputs that would share an output keep their suffixes, until no more can."""
    absolute = cache(lambda folder: name_key(os.path.abspath(folder)))
    ignores_case = cache(_ignores_case)
    while True:
        places = {i: split_name(job.path) for i, job in enumerate(jobs) if not job.inputs[0].error}
        keys = [absolute(folder) + "\0" + folded(name) for folder, name in places.values()]
        if len(set(keys)) == len(keys):
            return jobs
        sharing, counts = defaultdict(list), Counter(keys)
        for (index, (folder, name)), key in zip(places.items(), keys, strict=True):
            if counts[key] > 1:
                sharing[key, ignores_case(absolute(folder)) or name_key(name)].append(index)
        clashes = [
            group
            for group in sharing.values()
            if len(group) > 1 and any(jobs[i].lengthened() != jobs[i] for i in group)
        ]
        if not clashes:
            return jobs
        for group in clashes:
            names = " and ".join(jobs[index].inputs[0].name for index in group)
            notice(f"{names} would share {jobs[group[0]].path}, so their suffixes are kept")
            for index in group:
                jobs[index] = jobs[index].lengthened()


def _ignores_case(folder: str) -> bool:
    """Whether a name in it, or else in the nearest folder above, answers to another case."""
    with suppress(OSError, ValueError):
        names = set(os.listdir(folder))
        for name in names:
            if name.isascii() and name.swapcase() != name:
                other = name.swapcase()
                return other not in names and os.path.lexists(os.path.join(folder, other))
    parent = os.path.dirname(folder)
    return parent != folder and _ignores_case(parent)
