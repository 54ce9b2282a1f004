"""The errors that we raise. Each message is one line, fit to show to a user."""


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
