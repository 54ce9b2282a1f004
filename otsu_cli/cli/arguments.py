"""The inputs of a command: its arguments, and the list that `--files-from` names."""

import os

from otsu_cli.batch.file_list import names_in
from otsu_cli.batch.inputs import STANDARD_STREAM, Input, find_inputs, read_whole
from otsu_cli.errors import UsageError


def gather(
    arguments: tuple[str, ...], files_from: str | None, recursive: bool, output: str | None = None
) -> list[Input]:
    """All inputs, in order."""
    if files_from is None:
        if not arguments:
            raise UsageError("name a file, a folder or a glob; otsu --help has examples")
        return find_inputs(arguments, recursive=recursive, output=output)
    if files_from == STANDARD_STREAM and STANDARD_STREAM in arguments:
        raise UsageError("standard input cannot be both an image and the --files-from list")
    listing = read_whole(files_from)
    if listing.data is None:
        raise UsageError(f"--files-from {files_from}: {listing.error}")
    names = [
        os.path.join(os.curdir, name) if name == STANDARD_STREAM else name
        for name in names_in(listing.data)
    ]
    inputs = find_inputs([*arguments, *names], recursive=recursive, output=output)
    return inputs or [Input(files_from, error="the list names no files")]
