from otsu_cli.errors import OtsuError
from otsu_cli.formats.reading import _reader_for
from otsu_cli.formats.source import Source


def kind_of(source: Source) -> str:
    """What a file's first bytes say it is; "image" too where they say nothing."""
    try:
        with source.open() as stream:
            return _reader_for(stream).kind
    except (OtsuError, OSError):
        return "image"
