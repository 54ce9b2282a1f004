"""An output's pages into its file. A PDF that is made from PDFs gets more than their pictures."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from otsu_cli.batch.survey import Output
from otsu_cli.core.errors import OutputError
from otsu_cli.formats.stamp import Stamp
from otsu_cli.formats.writing import Encoded, write_document

if TYPE_CHECKING:
    from otsu_cli.formats.pdf.swapping import Swap


class Ready(NamedTuple):
    """A page that goes into the file."""

    part: int
    """Which of the output's inputs it is from."""
    encoded: Encoded | None
    """None for one that is kept as it is."""
    swap: "Swap | None"


def write_pages(stream: BinaryIO, output: Output, pages: Iterable[tuple[Ready, Stamp]]) -> None:
    assert output.format
    if output.format == "pdf" and any(opened.is_pdf for opened, _ in output.parts):
        _write_from_pdfs(stream, output, pages)
    else:
        pictures = ((page.encoded, stamp) for page, stamp in pages if page.encoded)
        write_document(stream, output.format, pictures)


def _write_from_pdfs(
    stream: BinaryIO, output: Output, pages: Iterable[tuple[Ready, Stamp]]
) -> None:
    from otsu_cli.formats.pdf.assembly import Finished, assemble
    from otsu_cli.formats.pdf.leaves import Origin

    inputs = [opened for opened, _ in output.parts]
    origins = [
        Origin(each.input.name, each.input.source if each.is_pdf else None, each.page_count)
        for each in inputs
    ]
    digests: dict[int, str] = {}

    def finished() -> Iterator[Finished]:
        for (part, encoded, swap), stamp in pages:
            digests[part] = stamp.digest
            yield Finished(origins[part], encoded, stamp, swap)

    assemble(stream, finished(), scans_only=output.scans_only)
    for part, digest in digests.items():  # The PDFs have been read once more.
        if inputs[part].is_pdf and inputs[part].digest() != digest:
            raise OutputError(f"{inputs[part].input.name} changed while it was being read")
