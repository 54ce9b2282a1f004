"""Methods by name. Help, validation and listings all come from what is registered here."""

from collections.abc import Callable
from typing import Any, TypeVar

from otsu_cli.errors import UsageError
from otsu_cli.methods.base import HistogramMethod, Method
from otsu_cli.methods.windowed import MadeLocal
from otsu_cli.options import SWITCH, Option, flag_of

M = TypeVar("M", bound=type[Method])

LOCAL = Option("local", False, SWITCH, "Run a histogram method window by window.", False)
_METHODS: dict[str, type[Method]] = {}


def register(name: str) -> Callable[[M], M]:
    """Make a method known under this name."""

    def add(method: M) -> M:
        method.name = name
        _METHODS[name] = method
        return method

    return add


def all_methods() -> list[type[Method]]:
    """Every method: `auto`, then the global ones, then the local ones."""
    return sorted(_METHODS.values(), key=lambda method: (method.kind, method.name))


def all_options() -> list[Option]:
    """Every option that some method takes, once."""
    options = {each.name: each for method in all_methods() for each in method.options.values()}
    return [*options.values(), LOCAL]


def find_method(name: str) -> type[Method]:
    """The method of this name."""
    if str(name) in _METHODS:
        return _METHODS[name]
    from difflib import get_close_matches

    close = get_close_matches(str(name).lower(), _METHODS, n=1)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(sorted(_METHODS))}"
    raise UsageError(f"there is no method {name!r}; {hint}")


def option_names(method: type[Method], *, local: bool = False) -> set[str]:
    """The options that a method takes, with or without `--local`."""
    if issubclass(method, HistogramMethod):
        return {*method.options, LOCAL.name, *(MadeLocal.options if local else ())}
    return set(method.options)


def make_method(name: str, options: dict[str, Any]) -> Method:
    """The named method with these options, checked."""
    method, options = find_method(name), dict(options)
    local = LOCAL.kind.check(LOCAL.name, options.pop(LOCAL.name, False))
    for given in [LOCAL.name] * local + sorted(options):
        if given not in option_names(method, local=local):
            raise UsageError(_who_takes(given, name))
    own = method(**{key: options.pop(key) for key in method.options.keys() & options.keys()})
    return MadeLocal(own, **options) if local and isinstance(own, HistogramMethod) else own


def _who_takes(option: str, chosen: str) -> str:
    users = [method.name for method in all_methods() if option in option_names(method)]
    if not users:
        return f"there is no option {option!r}"
    also = ", and for --local" if option in MadeLocal.options else ""
    return f"{chosen} does not use {flag_of(option)}; it is for {', '.join(users)}{also}"
