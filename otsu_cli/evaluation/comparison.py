"""Several methods on one page."""

import os
import shlex
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from otsu_cli.batch.machine import usable_cpus
from otsu_cli.batch.record import Record
from otsu_cli.core.arrays import BoolArray
from otsu_cli.core.errors import InputError, UsageError, naming
from otsu_cli.core.options import flag_of
from otsu_cli.core.page_ranges import PageRanges
from otsu_cli.documents import check_replaceable, encode, write_document
from otsu_cli.evaluation.contact_sheet import MANY, Panel, draw_sheet
from otsu_cli.evaluation.pairs import one_input, open_input
from otsu_cli.evaluation.scores import Scores, black_of, check_sizes, measure
from otsu_cli.formats.atomic import replacing
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.source import Fingerprint
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.strips import using_threads
from otsu_cli.methods.catalogue import OPTIONS
from otsu_cli.methods.registry import all_methods, find_method, option_names
from otsu_cli.stages.process import prepare, process
from otsu_cli.stages.result import facts_of, greys_of
from otsu_cli.stages.settings import Settings

_WARM_UP = np.arange(256, dtype=np.uint8).reshape(16, 16)
"""Run first, so that a method's time leaves out the loading of its libraries."""


@dataclass(frozen=True)
class Entry:
    """A method, and the options that it was given."""

    name: str
    given: dict[str, Any]
    settings: Settings


@dataclass(frozen=True, eq=False)
class Trial:
    """How one method did."""

    entry: Entry
    record: Record
    seconds: float | None = None
    scores: Scores | None = None
    panel: Panel | None = None

    def as_json(self) -> dict[str, Any]:
        """The page's record, with the time and any scores."""
        return {**self.record.as_json(), "seconds": self.seconds, **(self.scores or {})}

    def command(self, pages: str | None) -> str:
        """The command that writes this result."""
        name = self.record.input
        is_plain = name == "-" or (os.path.splitext(name)[1] and not name.startswith("-"))
        words = ["otsu", name if is_plain else os.path.join(os.curdir, name), "-m", self.entry.name]
        for option, value in (self.entry.given | ({"pages": pages} if pages else {})).items():
            words += [flag_of(option)] if value is True else [flag_of(option), str(value)]
        return shlex.join(words)


def entries_for(names: list[str], options: dict[str, Any]) -> list[Entry]:
    """The named methods, or all that can run; each gets those of the options that it takes."""
    given = {name: value for name, value in options.items() if value is not None}
    if not names:
        methods = [
            method
            for method in all_methods()
            if all(each.name in given for each in method.options.values() if each.required)
        ]
    else:
        methods = [find_method(name) for name in names]
    entries = []
    for method in methods:
        foreign = set(OPTIONS) - option_names(method, local="local" in given)
        own = {name: value for name, value in given.items() if name not in foreign}
        entries.append(Entry(method.name, own, Settings(method.name, **own)))
    if unused := {k: v for k, v in given.items() if all(k not in each.given for each in entries)}:
        Settings(entries[0].name, **entries[0].given | unused)  # Raises an error that names it.
    return entries


class Comparison:
    """One page, and its truth if it has one."""

    def __init__(self, name: str, truth: str | None, pages: PageRanges, reading: ReadOptions):
        self._inputs = [one_input(each) for each in (name, truth) if each is not None]
        with naming(name), open_input(self._inputs[0], reading) as document:
            fingerprint = Fingerprint(self._inputs[0].source)
            self._page = document.read(pages.only_one_among(document.page_count))
            self._digest = fingerprint.confirmed()
        self._truth: BoolArray | None = None
        if truth is not None:
            with naming(truth), open_input(self._inputs[1], ReadOptions()) as truths:
                number = self._page.number if truths.page_count > 1 else 1
                self._truth = black_of(truths.read(number).grey)
            with naming(name):
                check_sizes(self._page.grey, self._truth)

    def run(self, entries: list[Entry], *, sheet: str | None, force: bool) -> list[Trial]:
        """Try each method; the best comes first where there is a truth."""
        if sheet is not None:
            if os.path.splitext(sheet)[1].lower() != ".png":
                raise UsageError(f"the contact sheet is a PNG; -o {sheet} should end in .png")
            with naming(f"cannot write {sheet}"):
                self._check_place(sheet, force)
        with using_threads(usable_cpus()):
            trials = [self._try(entry, keep=sheet is not None) for entry in entries]
        trials.sort(key=lambda trial: -trial.scores.f_measure if trial.scores else 1)
        if sheet is not None:
            self._write_sheet(sheet, trials, force)
        return trials

    def _try(self, entry: Entry, *, keep: bool) -> Trial:
        name, number = self._inputs[0].name, self._page.number
        page = self._page
        with suppress(InputError):  # An option may be valid for the real page only.
            next(process(replace(page, grey=_WARM_UP, colour=None), entry.settings))
        try:
            start = time.perf_counter()
            result = next(process(page, entry.settings))
            seconds = round(time.perf_counter() - start, 4)
        except InputError as error:
            return Trial(entry, Record(name, number, None, "failed", entry.name, {}, str(error)))
        greys = greys_of(result)
        scores = None if self._truth is None else measure(black_of(greys), self._truth)
        remark = f"F {scores.f_measure:.1f}" if scores else f"{result.black_fraction:.1%} black"
        record = Record(name, number, None, "ok", entry.name, facts_of(result))
        panel = Panel(entry.name, remark, greys) if keep else None
        return Trial(entry, record, seconds, scores, panel)

    def _check_place(self, path: str, force: bool) -> None:
        check_replaceable(path, force=force, inputs={each.file for each in self._inputs})

    def _write_sheet(self, path: str, trials: list[Trial], force: bool) -> None:
        done = next((trial.entry.settings for trial in trials if trial.panel), None)
        page = prepare(self._page, done)[0] if done else self._page  # Enlarged and turned alike.
        given = [Panel("input", "", Greys.of(page.grey).to_uint8())]
        if self._truth is not None:
            given.append(Panel("truth", "", np.where(self._truth, np.uint8(0), np.uint8(255))))
        sheet = draw_sheet(given, _sections(trials))
        settings = {"compare": [trial.entry.settings.for_stamp() for trial in trials]}
        encoded = encode(sheet, "png", None, 256, digest=self._digest, number=self._page.number)
        check = partial(self._check_place, path, force)
        with naming(f"cannot write {path}"), replacing(path, check) as stream:
            write_document(stream, "png", [encoded], settings)


def _sections(trials: list[Trial]) -> dict[str, list[Panel]]:
    """The panels in order. Many panels without scores are grouped by the kind of method."""
    panels = {trial: trial.panel for trial in trials if trial.panel}
    if len(panels) <= MANY or any(trial.scores for trial in panels):
        return {"": list(panels.values())}
    whole = [trial for trial in panels if trial.entry.settings.method.kind == "global"]
    whole.sort(key=lambda trial: trial.record.facts["black_fraction"])
    sections = {
        "A threshold for each place": [panels[trial] for trial in panels if trial not in whole],
        "One threshold for the page, from thin to bold": [panels[trial] for trial in whole],
    }
    return {title: members for title, members in sections.items() if members}
