"""`otsu [binarize]`."""

import os
import sys
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from otsu_cli.batch.inputs import STANDARD_STREAM
from otsu_cli.batch.plan import Job, plan
from otsu_cli.batch.run import Batch
from otsu_cli.cli import options
from otsu_cli.cli.arguments import gather, settings_of, watching, with_hints
from otsu_cli.cli.help import command
from otsu_cli.core.errors import UsageError
from otsu_cli.core.page_ranges import PageRanges
from otsu_cli.display.reporter import Reporter
from otsu_cli.formats.destination import SUFFIX_OF
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.batch.config import Config

EXAMPLES = {
    "otsu photos/ -o a.pdf --preset photo": "phone photos to clean pages",
    "otsu spreads/ -o a.pdf --preset book": "an open book to single pages",
    "otsu scan.jpg": "scan.bw.png, beside it",
    "otsu scan.jpg --plot": "with the histogram",
    "otsu 'scans/**/*.tif' -o out/ -m auto": "a tree in, a tree out",
    "otsu - -m auto < a.jpg | tesseract - -": "a pipe into OCR",
}
OUTPUT = [
    click.Option(
        ["-o", "--output"],
        type=options.PATH,
        metavar="PATH|-",
        help="A file or a folder. [NAME.bw.EXT, beside the input]",
    ),
    click.Option(
        ["--format"],
        metavar="NAME",
        help=f"{', '.join(SUFFIX_OF)}; where the name does not say.",
        shell_complete=options.completing(SUFFIX_OF),
    ),
    options.flag("--scans-only", help="In a PDF, replace the scans and keep all else."),
    options.FORCE,
    options.flag("--resume", help="Skip pages that are done with these settings."),
    options.flag("--dry-run", help="Say what would be written; touch nothing."),
]
REPORT = click.Option(
    ["--report"], type=options.PATH, metavar="FILE.html", help="Show all pages, to correct them."
)
PLOT = options.flag("--plot", help="Draw the histogram and the variance curve.")
GROUPS = {
    **options.PAGE_GROUP,
    "Output": OUTPUT,
    **options.METHOD_GROUPS,
    "Input": [*options.FINDING, *options.READING],
    "Running and reporting": [
        *options.RUNNING,
        REPORT,
        PLOT,
        options.JSON,
        options.FAIL_ON,
        *options.TALKING,
    ],
}


@command(EXAMPLES, GROUPS)
@click.argument("inputs", nargs=-1, type=options.PATH, metavar="INPUT...")
def binarize(
    *,
    inputs: tuple[str, ...],
    output: str | None,
    format: str | None,
    scans_only: bool,
    force: bool,
    resume: bool,
    dry_run: bool,
    method: str | None,
    config: str | None,
    recursive: bool,
    files_from: str | None,
    pages: str | None,
    jobs: int | None,
    scheduler: str | None,
    plot: bool,
    report: str | None,
    json: bool,
    fail_on: list[str],
    quiet: bool,
    verbose: bool,
    **tuning: Any,
) -> int:
    """Turn scans and photos into black-and-white images.

    An input is a file, a folder, a glob or - for standard input. For shadows, stains or faint
    print, use -m auto.
    """
    settings, own = settings_of(config, method, tuning, scans_only)
    gate = options.gate_of(fail_on)
    modes = force, resume, dry_run, plot
    batch = Batch(settings, PageRanges.of(pages), jobs, scheduler, *modes, config=own)
    make_plan = plan
    if scans_only:
        from otsu_cli.cli.scans_only import check_settings, plan_pdfs

        check_settings(settings)
        make_plan = plan_pdfs
    _check_first_word(inputs)
    output = STANDARD_STREAM if output in ("/dev/stdout", "/dev/fd/1") else output
    found = with_hints(gather(inputs, files_from, recursive, output), inputs, output)
    reporter = Reporter(found, settings, json=json, plot=plot, quiet=quiet, verbose=verbose)
    planned = make_plan(found.inputs, output, format, reporter.notice)
    _check_formats(planned, settings, own)
    if any(job.path == STANDARD_STREAM for job in planned):
        _check_standard_output(json=json, dry_run=dry_run)
        reporter.leave_standard_output()
    with ExitStack() as stack:
        if report is not None:
            from otsu_cli.display.report import check_place, reporting

            check_place(report)
            if not dry_run:
                made = stack.enter_context(reporting(report, found.inputs, own, reporter.notice))
                reporter.observers.append(made.add)
                batch = batch._replace(keep_previews=made.keep_previews)
        stack.enter_context(reporter)
        stack.enter_context(watching(own, reporter))
        batch.run(planned, reporter, protected=found.foreign)
    return reporter.conclude(gate)


def _check_first_word(inputs: tuple[str, ...]) -> None:
    """A misspelt or misplaced command must not binarize the files after it."""
    if len(inputs) > 1 and inputs[0].isalpha() and not os.path.lexists(inputs[0]):
        from difflib import get_close_matches

        root = click.get_current_context().find_root()
        commands = root.command.list_commands(root) if isinstance(root.command, click.Group) else []
        for close in get_close_matches(inputs[0], commands, n=1, cutoff=0.75):
            raise UsageError(f"there is no file {inputs[0]}; did you mean: otsu {close} ...?")


def _check_formats(jobs: list[Job], settings: Settings, config: "Config | None") -> None:
    for format in {job.format for job in jobs if job.format}:
        settings.check_format(format)
    if config:
        config.bind(each.name for job in jobs for each in job.inputs)
        for name, format in ((each.name, str(job.format)) for job in jobs for each in job.inputs):
            config.check(name, partial(Settings.check_format, format=format))
            if settings.scans_only:
                from otsu_cli.cli.scans_only import check_settings

                config.check(name, check_settings)


def _check_standard_output(*, json: bool, dry_run: bool) -> None:
    if json:
        raise UsageError("--json and the image cannot share standard output; give -o a file")
    if sys.stdout.isatty() and not dry_run:
        raise UsageError("will not write an image to a terminal; pipe it, or give -o a file")
