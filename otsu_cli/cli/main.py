"""The `otsu` command, where `binarize` may be left out."""

import os
from importlib import import_module
from typing import TYPE_CHECKING

import click

from otsu_cli import __version__
from otsu_cli.cli.binarize import binarize
from otsu_cli.cli.options import METHOD_NAMES

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

COMMANDS = ["binarize", "inspect", "compare", "score", "methods"]
"""Each is in the file of its name, which is loaded when it is called."""


class _Otsu(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args:
            args = [] if ctx.resilient_parsing else ["--help"]
        elif args[0] == "help" and not os.path.lexists("help"):
            args = _help_on(args[1] if args[1:] else "")
        elif args[0] not in (*COMMANDS, "--version", *ctx.help_option_names):
            args = ["binarize", *args]
        return super().parse_args(ctx, args)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"otsu_cli.cli.{cmd_name}"), cmd_name)
        return command

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        binarize.format_introduction("otsu [binarize]", formatter)
        self.format_commands(ctx, formatter)
        binarize.format_options(ctx, formatter)
        formatter.write_paragraph()
        formatter.write_text(
            "All options: otsu binarize --help. Also: otsu COMMAND --help, otsu --version."
        )

    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list["CompletionItem"]:
        from click.shell_completion import CompletionItem

        if incomplete.startswith("-"):
            return binarize.shell_complete(click.Context(binarize, ctx), incomplete)
        return super().shell_complete(ctx, incomplete) or [CompletionItem(incomplete, "file")]


def _help_on(topic: str) -> list[str]:
    if topic.lower() in METHOD_NAMES:
        return ["methods", topic]
    return [topic, "--help"] if topic in COMMANDS else ["--help"]


@click.group(
    cls=_Otsu,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def otsu() -> None:
    """Turn scans and photos into clean black-and-white images."""
