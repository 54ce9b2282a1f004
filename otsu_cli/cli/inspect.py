"""`otsu inspect`."""

import sys
from typing import Any

import click

from otsu_cli.batch.plan import Job
from otsu_cli.batch.run import Batch
from otsu_cli.cli import options
from otsu_cli.cli.arguments import gather, settings_of, watching
from otsu_cli.cli.help import command
from otsu_cli.core.page_ranges import PageRanges
from otsu_cli.display.reporter import Inspector

EXAMPLES = {
    "otsu inspect scan.jpg": "why did Otsu cut there?",
    "otsu inspect scan.jpg -m auto": "what did auto measure?",
    "otsu inspect photo.jpg --crop": "where is the sheet?",
    "otsu inspect scans/ --json": "the histograms as numbers",
}
GROUPS = {
    **options.PAGE_GROUP,
    **options.METHOD_GROUPS,
    "Input": [*options.FINDING, *options.READING],
    "Running and reporting": [*options.RUNNING, options.JSON, options.FAIL_ON, *options.TALKING],
}


@command(EXAMPLES, GROUPS)
@click.argument("inputs", nargs=-1, type=options.PATH, metavar="INPUT...")
def inspect(
    *,
    inputs: tuple[str, ...],
    method: str | None,
    config: str | None,
    recursive: bool,
    files_from: str | None,
    pages: str | None,
    jobs: int | None,
    scheduler: str | None,
    json: bool,
    fail_on: list[str],
    quiet: bool,
    verbose: bool,
    **tuning: Any,
) -> int:
    """Plot each page's histogram and statistics; write nothing."""
    settings, own = settings_of(config, method, tuning)
    preview = sys.stdout.isatty() and not json
    gate = options.gate_of(fail_on)
    batch = Batch(settings, PageRanges.of(pages), jobs, scheduler, explain=True, preview=preview)
    found = gather(inputs, files_from, recursive)
    if own:
        own.bind(each.name for each in found.inputs)
    reporter = Inspector(found, settings, json=json, plot=not json, quiet=quiet, verbose=verbose)
    with reporter, watching(own, reporter):
        batch._replace(config=own).run([Job((each,)) for each in found.inputs], reporter)
    return reporter.conclude(gate)
