"""An opened input: what all readers have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import BinaryIO, ClassVar, Literal, Self

from otsu_cli.core.errors import InputError, UsageError
from otsu_cli.core.page import MAX_PAGES, Dpi, Page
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


class Document(ABC):
    """The pages of one input, to be read in any order by one thread at a time."""

    kind: ClassVar[Literal["pdf", "tiff", "image"]] = "image"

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
        """How many pixels a page has, found without decoding it."""
        with decoding(self._options.max_pixels):
            width, height = self._size(self._index(number))
        return width * height

    def read(self, number: int) -> Page:
        """Decode a page, counted from 1."""
        index = self._index(number)
        with decoding(self._options.max_pixels):
            check_size(*self._size(index), self._options.max_pixels)
            page = self._read(index)
        return self._options.with_dpi(replace(page, number=number))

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
