"""Plain lines and JSON. Whatever a file's name holds stays text, in any locale."""

import codecs
import io
import json
import locale
import os
import sys
from contextlib import suppress
from typing import Any, TextIO

from otsu_cli.core.errors import writing_to_pipe

_IN_ASCII = {
    "σ": "sigma", "ω": "w", "μ": "mu", "η": "eta", "λ": "lambda", "κ": "kappa",
    "γ": "gamma", "ν": "nu", "τ": "tau", "é": "e",
    "₀": "0", "₁": "1", "²": "^2", "√": "sqrt ", "·": "*", "−": "-", "×": "x", "∞": "inf",
    "→": "->", "←": "<-", "≤": "<=", "⌊": "floor(", "⌋": ")", "Σ": "sum", "ä": "a", "…": "...",
}  # fmt: skip


def prepare_streams() -> None:
    """See that no character can fail to print, and that an ASCII locale gets only ASCII."""
    is_ascii = os.name == "posix" and codecs.lookup(locale.getencoding()).name == "ascii"
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:  # The caller closed it.
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            chosen = "ascii" if is_ascii and "PYTHONIOENCODING" not in os.environ else None
            stream.reconfigure(encoding=chosen, errors="backslashreplace")


def printable(text: str) -> str:
    """The text with line breaks, escapes and undecodable bytes spelt out."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else _spelt(each) for each in text)


def _spelt(character: str) -> str:
    is_byte = "\udc80" <= character <= "\udcff"  # As Python holds one that it could not decode.
    return f"\\x{ord(character) & 0xFF:02x}" if is_byte else ascii(character)[1:-1]


def in_ascii(text: str) -> str:
    """A formula of ours, for a terminal that has no Greek."""
    return "".join(_IN_ASCII.get(each, each) for each in text)


def say(line: str, stream: TextIO | None = None) -> None:
    """Print one line, by default to standard error. A terminal gets a message in whole words."""
    line, stream = printable(line), stream or sys.stderr
    with suppress(OSError, ValueError):  # It is no terminal.
        columns = os.get_terminal_size(stream.fileno()).columns
        if line.startswith("otsu: ") and 0 < columns < len(line):
            from textwrap import fill

            whole_words: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
            line = fill(line, columns, subsequent_indent="  ", **whole_words)
    write(line + "\n", stream)


def print_json(value: dict[str, Any]) -> None:
    """Print one object on one line of ASCII."""
    write(json.dumps(value) + "\n", sys.stdout)


def write(lines: str, stream: TextIO) -> None:
    """In one piece, so that a signal does not part a line from its end."""
    with writing_to_pipe():
        stream.write(lines)
        stream.flush()


def counted(count: int, noun: str) -> str:
    """`1 page`, `2 pages`."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def shown(value: object) -> str:
    """A threshold or a statistic, as short as is useful."""
    if value is None:
        return "-"
    if isinstance(value, list | tuple):
        return ", ".join(map(shown, value))
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e11 else f"{value:.4g}"
    return str(value)
