"""`otsu compare`."""

import sys
from typing import Any

import click

from otsu_cli.cli import options
from otsu_cli.cli.help import command
from otsu_cli.core.errors import UsageError
from otsu_cli.core.options import flag_of
from otsu_cli.core.page_ranges import PageRanges
from otsu_cli.display.text import print_json, say

EXAMPLES = {
    "otsu compare scan.jpg -o sheet.png": "judge by eye",
    "otsu compare scan.jpg --truth truth.png": "rank by score",
    "otsu compare scan.jpg -m nick,wolf --window 51": "just these two",
}
CHOOSING = [
    options.joined(
        "-m",
        "--method",
        metavar="A,B,...",
        help="The methods to run. [all that need no option]",
        shell_complete=options.completing(options.METHOD_NAMES),
    ),
    click.Option(["--truth"], type=options.PATH, metavar="FILE", help="Rank against this picture."),
    click.Option(
        ["-o", "--output"], type=options.PATH, metavar="SHEET.png", help="Write a contact sheet."
    ),
    options.FORCE,
    options.JSON,
    *options.TALKING,
]
_SPLITTING = "split", "right_to_left"
WHOLE_PAGE = [each for each in options.FINDING_THE_PAGE if each.name not in _SPLITTING]
_OF_SHADES_OR_DOCUMENTS = "tones", "quality", "pdfa", "title"
TUNING = [each for each in options.TUNING if each.name not in _OF_SHADES_OR_DOCUMENTS]
GROUPS = {
    "Options": CHOOSING,
    "For every method": [*WHOLE_PAGE, *TUNING, *options.READING],
    "For the methods that take them": options.METHOD_OPTIONS,
}


@command(EXAMPLES, GROUPS)
@click.argument("input", type=options.PATH)
def compare(
    *,
    input: str,
    method: list[str],
    truth: str | None,
    output: str | None,
    pages: str | None,
    force: bool,
    json: bool,
    quiet: bool,
    verbose: bool,
    **tuning: Any,
) -> int:
    """Try several methods on one page, side by side."""
    from otsu_cli.evaluation.comparison import Comparison, entries_for

    entries = entries_for(method, tuning)
    for name in entries[0].settings.moving_options() + ["scale"] * bool(tuning["scale"]):
        if truth:
            raise UsageError(f"{flag_of(name)} moves the pixels, so --truth would not fit them")
    reading = max((entry.settings.reading for entry in entries), key=lambda each: each.colour)
    comparison = Comparison(input, truth, PageRanges.of(pages), reading)
    trials = comparison.run(entries, sheet=output, force=force)
    for trial in trials:
        if trial.record.error:
            say(f"otsu: error: {input}: {trial.record.method}: {trial.record.error}")
        if json:
            print_json(trial.as_json())
    if not json:
        from otsu_cli.display.console import show
        from otsu_cli.display.tables import trials_table

        show(trials_table(trials))
    if not quiet and (output or not truth):
        say(f"wrote {output}" if output else "-o sheet.png shows the results side by side")
    if trials[0].scores and not (json and quiet):
        stream = sys.stderr if json else sys.stdout
        say("The best of these on this page:", stream)
        say(trials[0].command(pages), stream)
    return int(any(trial.record.error for trial in trials))
