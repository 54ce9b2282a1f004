"""`otsu methods`."""

from inspect import cleandoc
from typing import Any

import click

from otsu_cli.cli import options
from otsu_cli.cli.help import command
from otsu_cli.core.options import plain
from otsu_cli.display.text import print_json
from otsu_cli.methods.base import HistogramMethod, Method
from otsu_cli.methods.catalogue import ALIASES, OPTIONS, PURPOSES
from otsu_cli.methods.registry import all_methods, find_method

EXAMPLES = {"otsu methods": "all of them", "otsu methods sauvola": "one, with its formula"}


@command(EXAMPLES, {"Options": [options.JSON]})
@click.argument("name", required=False, shell_complete=options.completing(options.METHOD_NAMES))
def methods(name: str | None, json: bool) -> None:
    """List the methods: when to use each, and its options."""
    described = [_describe(each) for each in ([find_method(name)] if name else all_methods())]
    if json:
        for each in described:
            print_json(each)
        return
    from otsu_cli.display.console import show
    from otsu_cli.display.methods import method_page, methods_list

    show(method_page(described[0]) if name else methods_list(described))


def _describe(method: type[Method]) -> dict[str, Any]:
    use, _, how = cleandoc(method.__doc__ or "").partition("\n\n")
    return {
        "name": method.name,
        "aliases": [alias for alias, name in ALIASES.items() if name == method.name],
        "purpose": next(purpose for purpose, names in PURPOSES.items() if method.name in names),
        "kind": method.kind,
        "use": " ".join(use.split()),
        "how": " ".join(how.split()),
        "takes_local": issubclass(method, HistogramMethod),
        "options": {
            each.name: {
                "default": plain(each.default),
                "required": each.required,
                "takes": each.kind.expects,
                "help": each.help,
            }
            for each in sorted(method.options.values(), key=lambda each: OPTIONS.index(each.name))
        },
    }
