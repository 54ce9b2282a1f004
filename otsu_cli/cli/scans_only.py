"""What `--scans-only` asks of the other options."""

from collections.abc import Callable, Iterable

from otsu_cli.batch.inputs import STANDARD_STREAM, Input
from otsu_cli.batch.plan import Job, plan
from otsu_cli.core.errors import UsageError
from otsu_cli.core.options import flag_of
from otsu_cli.formats.destination import known_format
from otsu_cli.stages.settings import Settings


def check_settings(settings: Settings) -> None:
    for name in ["preset", *settings.moving_options(), "paper"]:
        if getattr(settings, name) is not None:
            raise UsageError(
                f"{flag_of(name)} would move a scan under its text; leave out --scans-only, "
                "and add --ocr LANG to keep the pages searchable"
            )


def plan_pdfs(
    inputs: list[Input], output: str | None, format: str | None, notice: Callable[[str], None]
) -> list[Job]:
    """As `plan`, but a PDF stays a PDF: also in a pipe, which would get a PNG."""
    if format and known_format(format) != "pdf":
        raise UsageError(f"--scans-only writes PDF, but --format is {format}")
    if output == STANDARD_STREAM and _has_pdf(inputs):
        format = "pdf"
    jobs = plan(inputs, output, format, notice)
    if any(job.ending and job.long_stem is None and job.format != "pdf" for job in jobs):
        raise UsageError(f"--scans-only writes PDF, but -o names {output}")
    return [job._replace(format="pdf") if _has_pdf(job.inputs) else job for job in jobs]


def _has_pdf(inputs: Iterable[Input]) -> bool:
    return any(each.glimpse.kind == "pdf" for each in inputs)
