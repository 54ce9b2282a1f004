"""The pages of one output file. They wait here, since each stamp says how many there will be."""

import pickle
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

from otsu_cli.batch.resume import AMONG, DROPPED, JUST_BLANK, REPEATED, PageKey, summary
from otsu_cli.core.errors import OutputError
from otsu_cli.formats.causes import plain_cause
from otsu_cli.formats.encoded import EncodedPage, Points

MOST_IN_MEMORY = 1 << 23
"""Bytes. Further pages go to a temporary file."""
NEARLY = 0.12
"""Pages whose sides differ from a middling one's by at most this share are of nearly one size."""


class Spool:
    """Takes an output's pages in order, and gives back those that were not dropped."""

    def __init__(self) -> None:
        self.sizes: list[Points] = []
        """On paper, of the pages that are kept."""
        self._held: list[EncodedPage] = []
        self._bytes = 0
        self._file: BinaryIO | None = None
        self._judged: list[PageKey] = []
        self._notes: defaultdict[int, list[Any]] = defaultdict(list)
        """On dropped pages, by the number of kept ones before them."""
        self._has_gaps = False

    def add(self, page: EncodedPage) -> None:
        """Take the next page or half."""
        if page.facts.get("part") != 2:
            self._judged.append((page.digest, page.number))
        if page.dropped:
            self._has_gaps = True
            facts = {key: page.facts[key] for key in REPEATED if key in page.facts}
            if facts != JUST_BLANK:
                self._notes[len(self.sizes)].append([len(self._judged) - 1, facts])
            return
        self.sizes.append(page.paper_size)
        self._bytes += sum(len(layer.data) for layer in page.layers) + 1024
        if self._bytes <= MOST_IN_MEMORY or not self._held:
            self._held.append(page)
            return
        import tempfile

        try:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            pickle.dump(page, self._file)
            self._file.flush()
        except OSError as error:
            raise OutputError(f"{plain_cause(error)}, in {tempfile.gettempdir()}") from error

    def pages(self, *, same_size: bool = False) -> Iterator[EncodedPage]:
        """The kept pages, whose facts then account for the dropped ones."""
        among = {AMONG: summary(self._judged)} if self._has_gaps else {}
        papers = _evened(self.sizes) if same_size else {}
        self._notes[len(self.sizes) - 1] += self._notes.pop(len(self.sizes), [])
        if self._file:
            self._file.seek(0)
        for index, size in enumerate(self.sizes):
            page = (
                pickle.load(self._file)
                if self._file and index >= len(self._held)
                else self._held[index]
            )
            notes = {DROPPED: self._notes[index]} if self._notes.get(index) else {}
            yield replace(
                page, facts=page.facts | among | notes, paper=papers.get(size, page.paper)
            )

    def close(self) -> None:
        """Remove the temporary file."""
        if self._file:
            self._file.close()


def _evened(sizes: list[Points]) -> dict[Points, Points]:
    """For each size, the smallest that holds all the pages of nearly that size."""
    papers: dict[Points, Points] = {}
    while left := sorted((size for size in sizes if size not in papers), key=lambda s: s[0] * s[1]):
        width, height = left[len(left) // 2]
        alike = [(w, h) for w, h in left if max(abs(w / width - 1), abs(h / height - 1)) <= NEARLY]
        papers |= dict.fromkeys(alike, (max(w for w, _ in alike), max(h for _, h in alike)))
    return papers
