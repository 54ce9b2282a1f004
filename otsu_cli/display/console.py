"""Rich, set up so that it never reads a user's text as markup."""

import sys
from typing import TextIO

from rich.console import Console, RenderableType

from otsu_cli.display.text import in_ascii, write


class _Console(Console):
    def show_cursor(self, show: bool = True) -> bool:
        """The cursor is never hidden, so that neither Ctrl-Z nor a kill can leave it hidden."""
        return False


def console_for(stream: TextIO) -> Console:
    """A console that draws on this stream."""
    return _Console(file=stream, markup=False, emoji=False, highlight=False)


def show(renderable: RenderableType, stream: TextIO | None = None) -> None:
    """Draw something, by default on standard output."""
    stream = stream or sys.stdout
    console = console_for(stream)
    # Written by us, since Rich would turn a closed pipe into an exit code of its own.
    with console.capture() as drawn:
        console.print(renderable)
    write("".join(f"{line.rstrip(' ')}\n" for line in drawn.get().splitlines()), stream)


def legible(formula: str) -> str:
    """Our own text, in letters that standard output can show."""
    return formula if sys.stdout.encoding.lower().startswith("utf") else in_ascii(formula)
