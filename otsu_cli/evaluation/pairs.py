"""Results paired with their truths, file by file and page by page."""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from otsu_cli.batch.inputs import Input, files_in, find_inputs
from otsu_cli.batch.paths import natural_key
from otsu_cli.core.errors import InputError, OtsuError, UsageError, naming
from otsu_cli.documents import open_document
from otsu_cli.evaluation.scores import Scores, black_of, measure
from otsu_cli.formats.document import Document, ReadOptions


@dataclass(frozen=True)
class Pair:
    """A result and its truth, with their scores or the reason that there are none."""

    result: str | None
    truth: str | None
    scores: Scores | None = None
    page: int | None = None
    """Set where the files have several pages."""
    error: str | None = None

    def as_json(self) -> dict[str, Any]:
        """The object that `score --json` prints."""
        page = {"page": self.page} if self.page else {}
        return {"result": self.result, "truth": self.truth, **page, **(self.scores or {})}


def score_pairs(result: str, truth: str) -> Iterator[Pair]:
    """Score a file against a file, or a folder against a folder."""
    if not (os.path.isdir(result) or os.path.isdir(truth)):
        yield from _score(one_input(result), one_input(truth))
        return
    for name in result, truth:
        if not os.path.lexists(name):
            raise InputError(f"{name}: no such file or folder")
        if not os.path.isdir(name):
            raise UsageError(f"give two files or two folders; {name} is not a folder")
    results, truths = _by_stem(result), _by_stem(truth)
    if not results and not truths:
        raise InputError(f"{result}: the folder holds no image or PDF")
    for stem in sorted(results.keys() | truths.keys(), key=natural_key):
        ours, theirs = results[stem], truths[stem]
        if not ours:
            yield from (
                Pair(None, each.name, error=f"it has no result in {result}") for each in theirs
            )
        for each in ours:
            if len(theirs) == 1:
                yield from _score(each, theirs[0])
            else:
                yield Pair(
                    each.name,
                    None,
                    error=f"it has {'several truths' if theirs else 'no truth'} in {truth}",
                )


def one_input(argument: str) -> Input:
    """The file that an argument names, where only one will do."""
    first, *others = find_inputs([argument]).inputs
    if others:
        raise UsageError(f"{argument} names {1 + len(others)} files, where one is needed")
    return first


def open_input(each: Input, reading: ReadOptions) -> Document:
    """Open an input, or raise what was wrong with its argument."""
    if each.error:
        raise InputError(each.error)
    return open_document(each.source, reading)


def _by_stem(folder: str) -> defaultdict[str, list[Input]]:
    """The files below a folder. Where `a.bw.png` lies beside `a.jpg`, it is the one meant."""
    plain, marked = defaultdict[str, list[Input]](list), defaultdict[str, list[Input]](list)
    for each in sorted(files_in(folder, recursive=True, results=True), key=lambda each: each.name):
        stem = os.path.splitext(os.path.relpath(each.name, folder))[0]
        (marked if stem.endswith(".bw") else plain)[stem.removesuffix(".bw")].append(each)
    return plain | marked


def _score(result: Input, truth: Input) -> Iterator[Pair]:
    label = f"its truth, {truth.name}"
    try:
        with open_input(result, ReadOptions()) as ours:
            with naming(label):
                theirs = open_input(truth, ReadOptions())
            with theirs:
                count = ours.page_count
                if theirs.page_count != count:
                    raise InputError(f"it has {count} pages, but its truth has {theirs.page_count}")
                for number in range(1, count + 1):
                    with naming(label):
                        wanted = black_of(theirs.read(number).grey)
                    scores = measure(black_of(ours.read(number).grey), wanted)
                    yield Pair(result.name, truth.name, scores, number if count > 1 else None)
    except OtsuError as error:
        yield Pair(result.name, truth.name, error=str(error))
