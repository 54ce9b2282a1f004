"""The inputs of a command: its arguments, and the list that `--files-from` names."""

import os

from otsu_cli.batch.inputs import STANDARD_STREAM, Found, Input, find_inputs, read_whole
from otsu_cli.cli.options import METHOD_NAMES
from otsu_cli.core.errors import UsageError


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
