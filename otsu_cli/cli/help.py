"""Help that starts with examples and lists options in groups."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from inspect import cleandoc
from typing import Any

import click

from otsu_cli.cli.options import METHOD, METHOD_NAMES


class Command(click.Command):
    """A command whose options come in titled groups."""

    def __init__(
        self,
        *args: Any,
        examples: Mapping[str, str],
        groups: Mapping[str, Sequence[click.Option]],
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.examples, self.groups = examples, groups
        self.params += [option for group in groups.values() for option in group]

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_introduction(ctx.command_path, formatter)
        self.format_options(ctx, formatter)

    def format_introduction(self, name: str, formatter: click.HelpFormatter) -> None:
        """Usage, examples and description."""
        formatter.write_usage(name, " ".join(self.collect_usage_pieces(click.Context(self))))
        with formatter.section("Examples"):
            width = max(map(len, self.examples))
            for command, remark in self.examples.items():
                formatter.write(f"  {command:{width}}  # {remark}\n")
        formatter.write_paragraph()
        formatter.write_text(cleandoc(self.help or ""))

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, options in self.groups.items():
            with formatter.section(title):
                rows = [row for option in options if (row := option.get_help_record(ctx))]
                formatter.write_dl(rows, col_max=22)
            if METHOD in options:
                with formatter.section("Methods"):
                    # Click's own wrapping would break a name at its hyphen.
                    names = ", ".join(METHOD_NAMES)
                    for line in textwrap.wrap(names, formatter.width - 2, break_on_hyphens=False):
                        formatter.write(f"  {line}\n")


def command(
    examples: Mapping[str, str], groups: Mapping[str, Sequence[click.Option]]
) -> Callable[[Callable[..., Any]], Command]:
    """Make a function a command, named as it is."""

    def make(function: Callable[..., Any]) -> Command:
        return click.command(cls=Command, examples=examples, groups=groups)(function)

    return make
