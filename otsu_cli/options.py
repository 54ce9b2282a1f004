"""Options that are declared once, as dataclass fields, and check their own values.

A value may be given as text, as the command line has it, or in its own type.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from otsu_cli.errors import UsageError


class Kind(NamedTuple):
    """The values that an option takes."""

    metavar: str
    expects: str
    parse: Callable[[Any], Any]
    """Gives the value in its own type, or raises ValueError or TypeError."""

    def check(self, name: str, value: object) -> Any:
        """The parsed value, or a UsageError that says what the option takes."""
        try:
            return self.parse(value)
        except (ValueError, TypeError, OverflowError):
            raise UsageError(f"{flag_of(name)} must be {self.expects}, not {value!r}") from None


class Option(NamedTuple):
    """One declared option; `default` is None where there is none."""

    name: str
    default: Any
    kind: Kind
    help: str
    required: bool


def flag_of(name: str) -> str:
    """How the command line spells an option."""
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def number(low: float, high: float) -> Kind:
    """Any number from `low` to `high`."""

    def parse(value: Any) -> float:
        if isinstance(value, bool) or not low <= float(value) <= high:
            raise ValueError(value)
        return float(value)

    return Kind("N", f"a number from {low:g} to {high:g}", parse)


def integer(low: int, high: float = math.inf) -> Kind:
    """A whole number from `low` to `high`."""

    def parse(value: Any) -> int:
        parsed: float = number(low, high).parse(value)
        if not parsed.is_integer():
            raise ValueError(value)
        return int(parsed)

    span = f"from {low} to {high}" if high < math.inf else f"of at least {low}"
    return Kind("N", f"a whole number {span}", parse)


def choice(*words: str) -> Kind:
    """One of these words."""
    return Kind("|".join(words), f"one of {', '.join(words)}", lambda w: words[words.index(w)])


SWITCH = Kind("", "True or False", lambda value: bool((False, True).index(value)))


def option(default: Any, kind: Kind, help: str, *, required: bool = False) -> Any:
    """Declare a field of a `Configurable` as an option."""
    return field(default=default, metadata={"option": (kind, help, required)})


@dataclass(frozen=True)
class Configurable:
    """A frozen value whose options are parsed and checked when it is made."""

    @classmethod
    def options(cls) -> list[Option]:
        """The declared options, in order."""
        return [
            Option(each.name, each.default, *each.metadata["option"])
            for each in fields(cls)
            if "option" in each.metadata
        ]

    def __post_init__(self) -> None:
        for each in self.options():
            value = getattr(self, each.name)
            if value is not None:
                object.__setattr__(self, each.name, each.kind.check(each.name, value))
            elif each.required:
                raise UsageError(f"{flag_of(each.name)} is needed: {each.kind.expects}")

    def values(self) -> dict[str, Any]:
        """The options' values as JSON holds them, in a form that can be given again."""
        return {each.name: plain(getattr(self, each.name)) for each in self.options()}


def plain(value: object) -> object:
    """An option's value as a JSON value."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    text = str(value)
    return int(text) if text.isdigit() else text
