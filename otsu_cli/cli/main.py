"""The `otsu` command, where `binarize` may be left out."""

from typing import TYPE_CHECKING

import click

from otsu_cli import __version__
from otsu_cli.cli.binarize import binarize
from otsu_cli.cli.compare import compare
from otsu_cli.cli.inspect import inspect
from otsu_cli.cli.methods import methods
from otsu_cli.cli.score import score

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem


class _Otsu(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args:
            args = [] if ctx.resilient_parsing else ["--help"]
        elif args[0] not in (*self.commands, "--version", *ctx.help_option_names):
            args = ["binarize", *args]
        return super().parse_args(ctx, args)

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        binarize.format_introduction("otsu [binarize]", formatter)
        self.format_commands(ctx, formatter)
        binarize.format_options(ctx, formatter)
        formatter.write_paragraph()
        formatter.write_text("Also: otsu COMMAND --help, otsu --version.")

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list["CompletionItem"]:
        from click.shell_completion import CompletionItem

        if incomplete.startswith("-"):
            return binarize.shell_complete(click.Context(binarize, ctx), incomplete)
        return super().shell_complete(ctx, incomplete) or [CompletionItem(incomplete, "file")]


@click.group(
    cls=_Otsu,
    commands=[binarize, inspect, compare, score, methods],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def otsu() -> None:
    """Turn scans and photos into clean black-and-white images."""
