"""The pages of a PDF that is being put together, and the inputs that they come from."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from pikepdf import Pdf

from otsu_cli.core.errors import InputError, naming
from otsu_cli.formats.document import MAX_PIXELS
from otsu_cli.formats.guard import decoding
from otsu_cli.formats.pdf.objects import DAMAGED, open_pdf
from otsu_cli.formats.pdf.swapping import Swap
from otsu_cli.formats.source import Source


@dataclass(frozen=True)
class Leaf:
    number: int
    """In its input."""
    stamp: bytes
    picture: int | None
    """The index of its page in the PDF of the new pictures, if it has one."""
    place: tuple[float, float, float, float]
    """That picture's width and height, and its margins."""
    skew: float
    """By how many degrees it was turned clockwise."""
    swap: Swap | None


@dataclass(eq=False)
class Origin:
    """An input."""

    name: str
    source: Source | None
    """None if it is no PDF."""
    page_count: int
    leaves: list[Leaf] = field(default_factory=list)

    @property
    def numbers(self) -> list[int]:
        return [leaf.number for leaf in self.leaves]

    @contextmanager
    def opened(self) -> Iterator[Pdf]:
        assert self.source
        with ExitStack() as stack:
            with self.blamed():
                pdf = stack.enter_context(open_pdf(stack.enter_context(self.source.open())))
                if len(pdf.pages) != self.page_count:
                    raise InputError(f"{DAMAGED}: it has more or fewer pages than it says")
            yield pdf

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Whatever goes wrong in the block is put down to this input."""
        with naming(self.name), decoding(MAX_PIXELS):
            yield
