"""Write a PDF that is made from PDFs.

The new pictures go into a temporary file first, as they would into any PDF of ours. Then that is
given the inputs' bookmarks and links, or the inputs are given its pictures.
"""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

from otsu_cli.core.errors import InputError, OutputError
from otsu_cli.formats.pdf.carrying import carry
from otsu_cli.formats.pdf.keeping import rework
from otsu_cli.formats.pdf.leaves import Leaf, Origin
from otsu_cli.formats.pdf.objects import open_pdf
from otsu_cli.formats.pdf.seal import save_sealed
from otsu_cli.formats.pdf.swapping import Swap
from otsu_cli.formats.stamp import Stamp
from otsu_cli.formats.writers import pdf as plain
from otsu_cli.formats.writers.parts import Encoded


class Finished(NamedTuple):
    """A page that is ready to be written."""

    origin: Origin
    encoded: Encoded | None
    """None for one that is kept as it is."""
    stamp: Stamp
    swap: Swap | None


def assemble(stream: BinaryIO, pages: Iterable[Finished], *, scans_only: bool) -> None:
    """Write without seeking. Nothing is written before the last page has come."""
    origins: list[Origin] = []
    with tempfile.TemporaryFile() as spool:
        plain.write(spool, _noted(pages, origins))
        spool.seek(0)
        first = next((origin for origin in origins if origin.source), None)
        try:
            with open_pdf(spool) as pictures:
                if scans_only and first:
                    rework(origins, first, pictures, stream)
                elif carry(origins, pictures):
                    save_sealed(pictures, stream)
                else:
                    spool.seek(0)
                    shutil.copyfileobj(spool, stream)
        except InputError as error:
            raise OutputError(str(error)) from error


def _noted(pages: Iterable[Finished], origins: list[Origin]) -> Iterator[tuple[Encoded, bytes]]:
    """The pictures, while each input is told of its pages."""
    count = 0
    for origin, encoded, stamp, swap in pages:
        if not origin.leaves:
            origins.append(origin)
        line = stamp.line(encoded.data if encoded else b"")
        place = plain.placement(encoded) if encoded else (0, 0, 0, 0)
        skew = stamp.facts.get("skew") or 0
        origin.leaves.append(Leaf(stamp.page, line, count if encoded else None, place, skew, swap))
        if encoded:
            count += 1
            yield encoded, line
