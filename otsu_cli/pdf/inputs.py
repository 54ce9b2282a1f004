"""The inputs of a PDF that is being put together, and the new pages that each has given."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from pikepdf import Object, Pdf

from otsu_cli.core.errors import naming
from otsu_cli.formats.document import MAX_PIXELS
from otsu_cli.formats.encoded import EncodedPage, PdfInput
from otsu_cli.formats.guard import decoding
from otsu_cli.pdf.objects import check_page_count, open_pdf


class Section(NamedTuple):
    """The pages that come from one input."""

    input: PdfInput | None
    """None for an image."""
    pages: list[tuple[EncodedPage, Object]]
    """Each without its image data, and as it was written to the temporary PDF."""

    @property
    def numbers(self) -> list[int]:
        """In the input. A page that was split is there twice."""
        return [page.number for page, _ in self.pages]


@contextmanager
def opened(input: PdfInput) -> Iterator[Pdf]:
    with ExitStack() as stack:
        with blaming(input):
            pdf = stack.enter_context(open_pdf(stack.enter_context(input.source.open())))
            check_page_count(pdf, input.page_count)
        yield pdf


@contextmanager
def blaming(input: PdfInput) -> Iterator[None]:
    """Whatever goes wrong in the block is put down to this input."""
    with naming(input.name), decoding(MAX_PIXELS):
        yield
