"""The pages of one output file. They wait here until all are known, to be counted and placed."""

import pickle
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from otsu_cli.core.errors import OutputError
from otsu_cli.formats.causes import plain_cause
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.stages.settings import Settings

MOST_IN_MEMORY = 1 << 23
"""Bytes. Further pages go to a temporary file."""
LARGE: dict[str, Any] = {"layers": (), "text": b"", "transform": None}
"""The fields that go there, and what stands in their place."""
ODD, MOST_ODD = 0.15, 0.34
"""A sheet's shape is odd if it is further from the usual one, unless more of the sheets are."""


class Spool:
    """Takes an output's pages in order, and gives them back."""

    def __init__(self) -> None:
        self._pages: list[EncodedPage] = []
        """All of them, though after the first `_held` without their large fields."""
        self._held = self._bytes = 0
        self._file: BinaryIO | None = None

    def __len__(self) -> int:
        return len(self._pages)

    def add(self, page: EncodedPage) -> None:
        """Take the next page or half."""
        self._bytes += sum(len(layer.data) for layer in page.layers) + 1024
        if self._bytes <= MOST_IN_MEMORY or not self._held:
            self._pages.append(page)
            self._held += 1
            return
        import tempfile

        try:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            pickle.dump({name: getattr(page, name) for name in LARGE}, self._file)
            self._file.flush()
        except OSError as error:
            raise OutputError(f"{plain_cause(error)}, in {tempfile.gettempdir()}") from error
        self._pages.append(replace(page, **LARGE))

    def pages(self, book: Settings | None = None) -> Iterator[EncodedPage]:
        """With a warning on those of an odd shape, and placed together if they are a book's."""
        pages = _with_odd_shapes_marked(self._pages)
        if book and pages:
            from otsu_cli.batch.book import placed_together

            pages = placed_together(pages, book.margin, book.paper)
        yield from pages[: self._held]
        if self._file:
            self._file.seek(0)
            yield from (replace(page, **pickle.load(self._file)) for page in pages[self._held :])

    def close(self) -> None:
        """Remove the temporary file."""
        if self._file:
            self._file.close()


def _with_odd_shapes_marked(pages: list[EncodedPage]) -> list[EncodedPage]:
    shapes = {number: page.layout.shape for number, page in enumerate(pages) if page.layout.shape}
    usual, pages = np.median([*shapes.values()]) if shapes else 1, list(pages)
    odd = [number for number, shape in shapes.items() if abs(shape / usual - 1) > ODD]
    if len(odd) <= MOST_ODD * len(shapes):
        for number in odd:
            warnings = list(dict.fromkeys([*pages[number].facts["warnings"], "odd-page"]))
            pages[number] = replace(
                pages[number], facts=pages[number].facts | {"warnings": warnings}
            )
    return pages
