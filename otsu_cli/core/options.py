"""Options that are declared once, as class attributes, and check their own values.

A value may be given as text, as the command line has it, or in its own type.
"""

import math
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from otsu_cli.core.errors import UsageError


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


def or_word(kind: Kind, word: str) -> Kind:
    """A value of this kind, or this word."""

    def parse(value: Any) -> Any:
        return word if isinstance(value, str) and value == word else kind.parse(value)

    return Kind(f"{kind.metavar}|{word}", f"{kind.expects}, or {word}", parse)


SWITCH = Kind("", "True or False", lambda value: bool((False, True).index(value)))


def option(default: Any, kind: Kind, help: str, *, required: bool = False) -> Any:
    """Declare an attribute of a `Configurable` as an option."""
    return Option("", default, kind, help, required)


class Configurable:
    """A frozen value whose options are parsed and checked when it is made.

    Not a dataclass: making one for each method would add a tenth to the time of a one-page run.
    """

    options: ClassVar[dict[str, Option]] = {}
    """Those that the class declares or inherits, by name."""

    def __init_subclass__(cls) -> None:
        own = {name: each for name, each in vars(cls).items() if isinstance(each, Option)}
        bases = (base for base in reversed(cls.__bases__) if issubclass(base, Configurable))
        inherited = {name: each for base in bases for name, each in base.options.items()}
        cls.options = inherited | {name: each._replace(name=name) for name, each in own.items()}

    def __init__(self, **given: Any) -> None:
        for unknown in given.keys() - self.options.keys():
            raise UsageError(f"there is no option {unknown!r}")
        for name, each in self.options.items():
            value = given.get(name, each.default)
            if value is None and each.required:
                raise UsageError(f"{flag_of(name)} is needed: {each.kind.expects}")
            vars(self)[name] = None if value is None else each.kind.check(name, value)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is frozen")

    def values(self) -> dict[str, Any]:
        """The options' values as JSON holds them, in a form that can be given again."""
        return {name: plain(getattr(self, name)) for name in self.options}


def plain(value: object) -> object:
    """An option's value as a JSON value."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    text = str(value)
    return int(text) if text.isdigit() else text
