"""The progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from otsu_cli.display.console import console_for


class Bar:
    """One line at the foot of the terminal, gone when the batch ends."""

    def __init__(self, inputs: int) -> None:
        self._progress = Progress(
            TextColumn("{task.completed:.0f}/{task.total} files" if inputs > 1 else "pages"),
            BarColumn(),
            TaskProgressColumn(),
            TimeRemainingColumn(),
            TextColumn("left"),
            console=console_for(sys.stderr),
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self._progress.add_task("", total=inputs)
        self._progress.start()

    def update(self, done: float) -> None:
        """So many inputs are done."""
        self._progress.update(self._task, completed=done)

    def stop(self) -> None:
        """Take the bar away."""
        self._progress.stop()

    @contextmanager
    def lifted(self) -> Iterator[None]:
        """Let lines be printed where the bar stands, and draw it again below them."""
        self._progress.stop()
        yield
        self._progress.start()
