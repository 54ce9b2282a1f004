"""What `otsu methods` shows."""

import re
from itertools import groupby
from typing import Any

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from otsu_cli.core.options import flag_of
from otsu_cli.display.console import legible
from otsu_cli.display.text import shown

_PAPER = re.compile(r" \([^()]* \d{4}\)")


def methods_list(methods: list[dict[str, Any]]) -> Group:
    """The methods under what they are for, each with its options and their defaults."""
    parts: list[RenderableType] = []
    width = max(len(method["name"]) for method in methods) + 4
    for purpose, members in groupby(methods, lambda method: method["purpose"]):
        table = Table.grid(padding=(0, 2))
        table.add_column(style="cyan", width=width, no_wrap=True)
        table.add_column(overflow="fold")
        for method in members:
            use = Text(legible(_PAPER.sub("", method["use"])))
            if options := [_with_default(*option) for option in method["options"].items()]:
                use.append("\n" + "  ".join(options), "dim")
            table.add_row(f"  {method['name']}{' *' * method['takes_local']}", use)
        parts += [Text(purpose, "bold"), table, Text()]
    footer = "* One threshold for the page or, with --local, for each window.\n"
    footer += "`otsu methods NAME` has the formula and the paper; `otsu compare` tries them."
    return Group(*parts, Text(footer, "dim"))


def method_page(method: dict[str, Any]) -> Group:
    """All about one method."""
    also = f"; also called {', '.join(method['aliases'])}" if method["aliases"] else ""
    title = Text.assemble((method["name"], "bold cyan"), f" ({method['kind']}{also})")
    parts = [title, Text(legible(f"{method['use']}\n{method['how']}"))]
    for name, option in method["options"].items():
        takes = "" if option["default"] is False else f" It takes {option['takes']}."
        parts += [Text(f"\n{_with_default(name, option)}", "cyan"), Text(option["help"] + takes)]
    if method["takes_local"]:
        parts.append(Text("\nWith --local it runs in windows, with the options of local-otsu."))
    return Group(*parts)


def _with_default(name: str, option: dict[str, Any]) -> str:
    default = option["default"]
    if default is None and option["takes"].startswith("one of "):  # Without it, none of them.
        return f"[{flag_of(name)}]"
    if default is None:
        return f"{flag_of(name)} ({'needed' if option['required'] else 'by the page'})"
    return flag_of(name) if default is False else f"{flag_of(name)} {shown(default)}"
