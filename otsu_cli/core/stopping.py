"""What must be undone when a signal ends the command.

The signal's handler does that itself and exits. An exception in its place could be swallowed by a
finalizer or a library's callback, or leave a lock held that the clean-up then waits for.
"""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]

_undoings: list[Callable[[], object]] = []


@contextmanager
def if_stopped(undo: Callable[[], object]) -> Iterator[None]:
    """Have this called if the command is stopped within the block. It may be at any point."""
    _undoings.append(undo)
    try:
        yield
    finally:
        _undoings.remove(undo)


def undo_all() -> None:
    """Undo what is under way, the latest first."""
    for undo in _undoings[::-1]:
        with suppress(Exception):
            undo()


def on_signals(handler: Callable[[int, object], None] | signal.Handlers) -> None:
    """Handle the signals that stop the command. Under `nohup` a hang-up stays ignored."""
    for each in SIGNALS:
        if each.name != "SIGHUP" or signal.getsignal(each) != signal.SIG_IGN:
            signal.signal(each, handler)
