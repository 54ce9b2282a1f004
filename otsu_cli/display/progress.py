"""The progress bar."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta

from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from otsu_cli.batch.progress import Progress
from otsu_cli.core.stopping import if_stopped
from otsu_cli.display.console import console_for


class Bar:
    """One line at the foot of the terminal, gone when the batch ends."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._started = progress, time.monotonic()
        self._console = console_for(sys.stderr)
        self._live = Live(
            get_renderable=self._line,
            console=self._console,
            refresh_per_second=10,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._exits = ExitStack()
        self._exits.enter_context(if_stopped(_erase_line))
        self._live.start(refresh=True)

    def stop(self) -> None:
        """Take the bar away."""
        with self._exits:
            self._live.stop()

    @contextmanager
    def lifted(self) -> Iterator[None]:
        """Let lines be printed where the bar stands, and draw it again below them."""
        self._live.stop()
        yield
        self._live.start(refresh=True)

    def _line(self) -> Table:
        progress = self._progress
        done, pages = progress.pages_done, max(progress.pages, 1)
        counts = [f"{progress.files_done}/{progress.files} files"] * (progress.files > 1)
        counts += [f"{done}/{pages} pages"] * (pages > progress.files)
        left = time_left(time.monotonic() - self._started, done, pages)
        line = Table.grid(padding=(0, 1))
        for _ in range(3):
            line.add_column(no_wrap=True, overflow="crop")
        bar = ProgressBar(pages, done, width=max(5, min(40, self._console.width - 55)))
        line.add_row(", ".join(counts), bar, f"{done / pages:4.0%} {left} left")
        return line


def time_left(seconds: float, done: int, pages: int) -> str:
    """Estimated from the time that the pages have taken so far."""
    if not done:
        return "-:--:--"
    return str(timedelta(seconds=round(seconds * max(0, pages - done) / done)))


def _erase_line() -> None:
    os.write(sys.stderr.fileno(), b"\r\x1b[2K")
