"""The process around a command: its signals, its streams and its exit code."""

import os
import signal
import sys
import threading
from contextlib import suppress

import click

from otsu_cli.batch.machine import reuse_freed_memory
from otsu_cli.cli.main import otsu
from otsu_cli.cli.options import METHOD_NAMES
from otsu_cli.core.errors import OtsuError, UsageError
from otsu_cli.core.stopping import on_signals, undo_all
from otsu_cli.display.text import prepare_streams, say
from otsu_cli.formats.causes import plain_cause

CLOSED_PIPE = 141
LAST_SECONDS = 1.5
"""From a signal to the end, at most."""
OTHER_WORDS = {
    **dict.fromkeys(("pagesize", "papersize", "size"), "--paper"),
    **dict.fromkeys(("lang", "language"), "--ocr"),
    **dict.fromkeys(("grayscale", "greyscale"), "--tones gray"),
    "dewarp": "--flatten",
    "resolution": "--dpi",
}
"""Other programs' names for our options, where the nearest spelling is another option."""


def run(arguments: list[str]) -> int:
    """Run a command line. Whatever goes wrong ends as one line and an exit code."""
    if "_OTSU_COMPLETE" in os.environ:
        otsu.main(prog_name="otsu")
    prepare_streams()
    reuse_freed_memory()
    on_signals(_stop)
    try:
        code = _invoke(arguments)
    except BrokenPipeError:
        code = CLOSED_PIPE
    on_signals(signal.SIG_DFL)
    if code == CLOSED_PIPE and threading.active_count() > 1:
        undo_all()
        os._exit(code)  # Python would wait for threads whose pages nobody wants any more.
    if code:
        # All our writes are flushed at once. What is still buffered could not be written, and
        # Python would try again as it exits, and then hang or complain.
        for stream in sys.stdout, sys.stderr:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return code


def _invoke(arguments: list[str]) -> int:
    try:
        with otsu.make_context("otsu", list(arguments)) as context:
            return int(otsu.invoke(context) or 0)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        say(f"otsu: error: {_misuse(error)}")
        return UsageError.exit_code
    except BrokenPipeError:
        raise
    except Exception as error:
        if {"-v", "--verbose"} & set(arguments) and not isinstance(error, UsageError):
            sys.excepthook(type(error), error, error.__traceback__)
        say(f"otsu: error: {_cause(error)}")
        return error.exit_code if isinstance(error, OtsuError) else 1


def _misuse(error: click.ClickException) -> str:
    name = error.option_name.lstrip("-").lower() if isinstance(error, click.NoSuchOption) else ""
    if name in METHOD_NAMES:
        return f"there is no option --{name}; a method goes after -m: -m {name}"
    if (meant := OTHER_WORDS.get(name.replace("-", "").replace("_", ""))) is not None:
        return f"there is no option --{name}; did you mean {meant}?"
    return error.format_message()


def _cause(error: Exception) -> str:
    if isinstance(error, OtsuError):
        return str(error)
    if isinstance(error, OSError | MemoryError):
        return plain_cause(error)
    return f"unexpected {error!r}; -v shows where"


def _stop(number: int, _: object) -> None:
    try:
        on_signals(signal.SIG_IGN)  # A second one must not cut the clean-up short.
        # Standard error may be a pipe that nobody reads, or a terminal that is held.
        threading.Timer(LAST_SECONDS, os._exit, [128 + number]).start()
    finally:
        undo_all()
        with suppress(OSError):  # Not through the stream, which may be in the middle of a write.
            os.write(sys.stderr.fileno(), b"otsu: stopped; no file is half written\n")
        os._exit(128 + number)
