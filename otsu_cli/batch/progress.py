"""How far a batch is. It goes by pages, since one file may hold most of them."""

import threading
from collections.abc import Callable

from otsu_cli.batch.inputs import Input
from otsu_cli.batch.surveyed import Opened


class Progress:
    """An input counts as one page until it is opened. Pages that need no work do not count."""

    def __init__(self, inputs: list[Input], open: Callable[[Input], Opened]) -> None:
        self.files = self.pages = len(inputs)
        self.files_done = self.pages_done = 0
        self._inputs, self._open = inputs, open
        self._left: dict[str, int] = {}
        """Of each input that has been counted, the pages that are still to come."""
        self._lock = threading.Lock()
        self._counter: threading.Thread | None = None
        self._is_over = False

    def count(self, opened: Opened) -> None:
        """Take in how many pages an input has."""
        with self._lock:
            if opened.input.name not in self._left:
                self._left[opened.input.name] = pages = len(opened.numbers) or 1
                self.pages += pages - 1

    def count_ahead(self) -> None:
        """Count all inputs' pages, in a thread, so that the work need not wait for it."""
        self._counter = threading.Thread(target=self._count_all, daemon=True)
        self._counter.start()

    def advance(self, opened: Opened, pages: int, *, worked: bool) -> None:
        """Some of an input's pages are done, or else need no work."""
        self.count(opened)
        with self._lock:
            self.pages_done += pages * worked
            self.pages -= pages * (not worked)
            self._left[opened.input.name] -= pages
            self.files_done += self._left[opened.input.name] == 0

    def close(self) -> None:
        """Stop counting."""
        self._is_over = True
        if self._counter:
            self._counter.join()

    def _count_all(self) -> None:
        for each in self._inputs:
            if not (self._is_over or each.glimpse.is_one_page or each.name in self._left):
                self.count(self._open(each))
