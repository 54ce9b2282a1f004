"""The inputs of a command: its arguments, and the list that `--files-from` names."""

import os

from otsu_cli.batch.file_list import names_in
from otsu_cli.batch.inputs import STANDARD_STREAM, Found, Input, find_inputs, read_whole
from otsu_cli.errors import UsageError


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


def _listed_in(name: str) -> list[str]:
    listing = read_whole(name)
    if listing.data is None:
        raise UsageError(f"--files-from {name}: {listing.error}")
    as_file = {STANDARD_STREAM: os.path.join(os.curdir, STANDARD_STREAM)}
    return [as_file.get(each, each) for each in names_in(listing.data)]
