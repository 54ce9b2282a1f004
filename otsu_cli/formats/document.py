"""An opened input: what all readers have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, BinaryIO, ClassVar, Literal, Self

from otsu_cli.core.errors import InputError, UsageError
from otsu_cli.core.page import MAX_PAGES, Dpi, Page
from otsu_cli.formats.encoded import EncodedPage
from otsu_cli.formats.grey import GRAY_MODES
from otsu_cli.formats.guard import check_size, decoding
from otsu_cli.formats.source import Source

MAX_PIXELS = 600_000_000


@dataclass(frozen=True)
class ReadOptions:
    gray: str = "luma"
    dpi: float | Dpi | None = None
    """One resolution for both directions, or across and down."""
    max_pixels: int = MAX_PIXELS
    colour: bool = False
    """Whether a page that has colour keeps it, beside its greys."""
    scans_only: bool = False
    """Whether a PDF gives the scans on its pages, in place of the pages."""
    bilevel_scans: Literal["skip", "inspect", "replace"] = "skip"
    """What becomes of those that are black and white already. "inspect" reads but keeps them."""
    applies_profile: bool = True
    """Whether CMYK becomes RGB by its profile. Not if only a method is to see the colour."""

    def __post_init__(self) -> None:
        if self.gray not in GRAY_MODES:
            raise UsageError(f"--gray must be one of {', '.join(GRAY_MODES)}, not {self.gray!r}")

    @property
    def resolution(self) -> Dpi | None:
        """Across and down, if the user gave any."""
        if isinstance(self.dpi, tuple):
            return self.dpi
        return (self.dpi, self.dpi) if self.dpi else None

    def with_dpi(self, page: Page) -> Page:
        """The page at the resolution that the user gave, if any."""
        return replace(page, dpi=self.resolution) if self.dpi else page


class PageKept(InputError):
    """Raised for a PDF page that `--scans-only` leaves as it is."""

    def __init__(self, facts: dict[str, Any]) -> None:
        super().__init__(facts["reason"])
        self.facts = facts
        """For its record: the reason, and any warnings."""


class Document(ABC):
    """The pages of one input, to be read in any order by one thread at a time."""

    kind: ClassVar[Literal["pdf", "tiff", "image"]] = "image"
    is_encrypted = False
    """Only the scans of a PDF tell."""

    def __init__(self, source: Source, stream: BinaryIO, options: ReadOptions) -> None:
        self._source = source
        self._stream = stream
        self._options = options
        try:
            with decoding(options.max_pixels):
                self.page_count = self._open()
            if self.page_count > MAX_PAGES:
                raise InputError(f"the file has more than the limit of {MAX_PAGES:,} pages")
            if self.page_count < 1:
                raise InputError("the file has no pages")
        except BaseException:
            self.close()
            raise

    def pixels(self, number: int) -> int:
        """How many pixels a page has, found without decoding it. A dry run asks only this."""
        with decoding(self._options.max_pixels):
            width, height = self._size(self._index(number))
        return width * height

    def read(self, number: int) -> Page:
        """Decode a page, counted from 1. May raise `PageKept`."""
        index = self._index(number)
        with decoding(self._options.max_pixels):
            check_size(*self._size(index), self._options.max_pixels)
            page = self._read(index)
        return self._options.with_dpi(replace(page, number=number))

    def adapt(self, page: EncodedPage) -> EncodedPage:
        """The result of the page just read, as it goes into a PDF. May raise `PageKept`."""
        return page

    def shared_key(self, number: int) -> str | None:
        """Equal for pages that share their pixels, so that one's result serves them all."""
        return None

    def close(self) -> None:
        self._stream.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _index(self, number: int) -> int:
        if not 1 <= number <= self.page_count:
            raise InputError(f"there is no page {number}: the file has {self.page_count}")
        return number - 1

    @abstractmethod
    def _open(self) -> int:
        """Read the headers and count the pages; counting may stop once past `MAX_PAGES`."""

    @abstractmethod
    def _size(self, index: int) -> tuple[int, int]:
        """A page's width and height, from its header."""

    @abstractmethod
    def _read(self, index: int) -> Page: ...
