"""Help that starts with examples and lists options in groups."""

from collections.abc import Callable, Mapping, Sequence
from inspect import cleandoc
from typing import Any

import click

from otsu_cli.cli.options import METHOD, PRESET, UNDOING
from otsu_cli.methods.catalogue import OPTIONS, RARE_OPTIONS

PRESET_USES = {
    "photo": "-m auto --crop --rotate auto --flatten --deskew --scale auto",
    "book": "The same with --split --clear; a PDF gets even pages.",
}
FIRST_METHODS = {
    "otsu": "Clean, evenly lit pages. The default, and the fastest.",
    "auto": "Any document: shadows, stains, faint print.",
    "sauvola": "The classic for uneven light. `otsu methods` has many more.",
}
LESS_COMMON = [
    *("quality", "max_side", "pdfa", "title", "pictures", "invert", "force", "fail_on", "dry_run"),
    *("corners", "right_to_left", "format", "depth", "denoise", "stack", "stack_all", "dpi"),
    *("margin", "clear"),
    *(
        "dark_background",
        "files_from",
        "gray",
        "max_pixels",
        "jobs",
        "scheduler",
        "quiet",
        "verbose",
    ),
]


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
        """Usage, examples, description, and the methods to start with."""
        formatter.write_usage(name, " ".join(self.collect_usage_pieces(click.Context(self))))
        with formatter.section("Examples"):
            width = max(map(len, self.examples))
            for command, remark in self.examples.items():
                formatter.write(f"  {command:{width}}  # {remark}\n")
        formatter.write_paragraph()
        formatter.write_text(cleandoc(self.help or ""))
        if PRESET in self.params:
            with formatter.section("Presets (--preset)"):
                formatter.write_dl(list(PRESET_USES.items()))
        if METHOD in self.params:
            with formatter.section("Methods to start with (-m)"):
                formatter.write_dl(list(FIRST_METHODS.items()))

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from textwrap import wrap

        only_named = {*RARE_OPTIONS, *(each.name for each in UNDOING)}
        if ctx.command is not self:  # The help of `otsu` itself fits two screens.
            only_named |= {*OPTIONS, *LESS_COMMON} - {"window"}
        for title, options in self.groups.items():
            with formatter.section(title):
                rare = [each for each in options if each.name in only_named]
                rows = [each.get_help_record(ctx) for each in options if each not in rare]
                if rows:
                    formatter.write_dl([row for row in rows if row], col_max=22)
                names = f"{'Also ' * bool(rows)}{', '.join(each.opts[0] for each in rare)}."
                for line in (
                    wrap(names, formatter.width - 2, break_on_hyphens=False) if rare else ()
                ):
                    formatter.write(f"  {line}\n")


def command(
    examples: Mapping[str, str], groups: Mapping[str, Sequence[click.Option]]
) -> Callable[[Callable[..., Any]], Command]:
    """Make a function a command, named as it is."""

    def make(function: Callable[..., Any]) -> Command:
        return click.command(cls=Command, examples=examples, groups=groups)(function)

    return make
