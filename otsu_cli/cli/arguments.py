"""A command's inputs and settings, from its arguments and the files that those name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from otsu_cli.batch.inputs import STANDARD_STREAM, Found, Input, find_inputs, read_whole
from otsu_cli.cli.options import METHOD_NAMES
from otsu_cli.core.errors import UsageError
from otsu_cli.display.reporter import Reporter
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.batch.config import Config


def settings_of(
    path: str | None, method: str | None, tuning: dict[str, Any], scans_only: bool = False
) -> "tuple[Settings, Config | None]":
    """The run's settings, and if a settings file is named, those of its pages."""
    if path is None:
        settings = Settings(method, **tuning)
        return settings.for_scans_only() if scans_only else settings, None
    from otsu_cli.batch.config import Config

    config = Config(path, tuning | {"method": method}, scans_only=scans_only)
    return config.settings, config


@contextmanager
def watching(config: "Config | None", reporter: Reporter) -> Iterator[None]:
    """After the run, name each entry of the settings file that no page has matched."""
    if config:
        reporter.observers.append(config.note)
    yield
    for line in config.unused() if config else ():
        reporter.notice(line)


def gather(
    arguments: tuple[str, ...], files_from: str | None, recursive: bool, output: str | None = None
) -> Found:
    """All inputs, in order."""
    if files_from is None and not arguments:
        raise UsageError("name a file, a folder or a glob; otsu --help has examples")
    if files_from == STANDARD_STREAM and STANDARD_STREAM in arguments:
        raise UsageError("standard input cannot be both an image and the --files-from list")
    listed = [] if files_from is None else _listed_in(files_from)
    if not arguments and not listed:
        return Found([Input(str(files_from), error="the list names no files")], [])
    return find_inputs(arguments, listed, recursive=recursive, output=output)


def with_hints(found: Found, arguments: tuple[str, ...], output: str | None) -> Found:
    """Where a missing file looks like a method or an output, its error says how those are given."""
    if len(arguments) < 2:
        return found
    hints = {name: f"a method goes after -m: -m {name}" for name in METHOD_NAMES}
    if output is None and not {"*", "?"}.intersection(last := arguments[-1]):
        hints.setdefault(last, f"the output goes after -o: -o {last}")
    for index, each in enumerate(found.inputs):
        if each.error and each.name in hints and not os.path.lexists(each.name):
            found.inputs[index] = each._replace(error=f"{each.error}; {hints[each.name]}")
    return found


def _listed_in(name: str) -> list[str]:
    from otsu_cli.batch.file_list import names_in

    listing = read_whole(name)
    if listing.data is None:
        raise UsageError(f"--files-from {name}: {listing.error}")
    as_file = {STANDARD_STREAM: os.path.join(os.curdir, STANDARD_STREAM)}
    return [as_file.get(each, each) for each in names_in(listing.data)]
