"""The errors that we raise. Each message is one line, fit to show to a user."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

GATE_NOT_MET = 3
"""The exit code when nothing failed, but a quality gate was not met."""


class OtsuError(Exception):
    """Base of every error that this package raises."""

    exit_code = 1


class UsageError(OtsuError, ValueError):
    """An option is unknown, out of range or at odds with another."""

    exit_code = 2


class InputError(OtsuError):
    """An input cannot be read or binarized."""


class OutputError(OtsuError):
    """A result cannot be written."""


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a file's name before the cause of any error about it."""
    try:
        yield
    except (InputError, OutputError) as error:
        raise type(error)(f"{name}: {error}") from error


@contextmanager
def writing_to_pipe() -> Iterator[None]:
    """Windows calls a write to a closed pipe an invalid argument. Give it its usual name."""
    try:
        yield
    except OSError as error:
        if error.errno != errno.EINVAL:
            raise
        raise BrokenPipeError(errno.EPIPE, "Broken pipe") from error
