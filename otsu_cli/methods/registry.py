"""Methods by name. A method's file is loaded when it is first asked for, and registers it."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

from otsu_cli.core.errors import UsageError
from otsu_cli.core.options import SWITCH, Option, flag_of
from otsu_cli.methods.base import HistogramMethod, Method
from otsu_cli.methods.catalogue import ALIASES, NAMES

if TYPE_CHECKING:
    from otsu_cli.methods.windowed import MadeLocal

M = TypeVar("M", bound=type[Method])

LOCAL = Option("local", False, SWITCH, "Run a histogram method window by window.", False)
_LOADED: dict[str, type[Method]] = {}


def register(name: str) -> Callable[[M], M]:
    """Make a method known under this name, which must be in the catalogue too."""

    def add(method: M) -> M:
        method.name = name
        _LOADED[name] = method
        return method

    return add


def find_method(name: str) -> type[Method]:
    """The method of this name or alias, in any letter case."""
    word = str(name).lower()
    word = ALIASES.get(word, word)
    if word not in NAMES:
        raise UsageError(f"there is no method {name!r}; {_hint(word)}")
    import_module(f"{__package__}.{word.replace('-', '_')}")
    return _LOADED[word]


def all_methods() -> list[type[Method]]:
    """Load every method."""
    return [find_method(name) for name in NAMES]


def all_options() -> dict[str, Option]:
    """Every option that some method takes, by name. This loads them all."""
    options = {name: each for method in all_methods() for name, each in method.options.items()}
    return options | {LOCAL.name: LOCAL}


def option_names(method: type[Method], *, local: bool = False) -> set[str]:
    """The options that a method takes, with or without `--local`."""
    if issubclass(method, HistogramMethod):
        return {*method.options, LOCAL.name, *(_made_local().options if local else ())}
    return set(method.options)


def make_method(name: str, options: dict[str, Any]) -> Method:
    """The named method with these options, checked."""
    method, options = find_method(name), dict(options)
    local = LOCAL.kind.check(LOCAL.name, options.pop(LOCAL.name, False))
    for given in [LOCAL.name] * local + sorted(options):
        if given not in option_names(method, local=local):
            raise UsageError(_who_takes(given, method.name))
    own = method(**{key: options.pop(key) for key in method.options.keys() & options.keys()})
    return _made_local()(own, **options) if local and isinstance(own, HistogramMethod) else own


def _made_local() -> "type[MadeLocal]":
    from otsu_cli.methods.windowed import MadeLocal

    return MadeLocal


def _hint(word: str) -> str:
    from difflib import get_close_matches

    if word == "default":
        return "ours is otsu, and ImageJ's is imagej"
    for close in get_close_matches(word, [*NAMES, *ALIASES], n=1):
        return f"did you mean {close}?"
    return f"choose from {', '.join(sorted(NAMES))}"


def _who_takes(option: str, chosen: str) -> str:
    users = sorted(method.name for method in all_methods() if option in option_names(method))
    if not users:
        return f"there is no option {option!r}"
    also = ", and for --local" if option in _made_local().options else ""
    if option == "ink":
        also += "; for bright objects, use --dark-background"
    return f"{chosen} does not use {flag_of(option)}; it is for {', '.join(users)}{also}"
