"""What must be undone when a signal ends the command.

The signal's handler cleans up and exits. If it raised an exception instead, a finalizer or a
library's callback could swallow it, or it could leave a lock held that the clean-up needs.
"""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]

_clean_ups: list[Callable[[], object]] = []


@contextmanager
def if_stopped(undo: Callable[[], object]) -> Iterator[None]:
    """Have this called if the command is stopped within the block. It may be at any point."""
    _clean_ups.append(undo)
    try:
        yield
    finally:
        _clean_ups.remove(undo)


def undo_all() -> None:
    """Undo what is under way, the latest first."""
    for undo in _clean_ups[::-1]:
        with suppress(Exception):
            undo()


def on_signals(handler: Callable[[int, object], None] | signal.Handlers) -> None:
    """Handle the signals that stop the command. Under `nohup` a hang-up stays ignored."""
    for each in SIGNALS:
        if each.name != "SIGHUP" or signal.getsignal(each) != signal.SIG_IGN:
            signal.signal(each, handler)
