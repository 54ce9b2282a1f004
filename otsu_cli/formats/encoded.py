"""A finished page, compressed: what a worker sends back and every writer takes."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from otsu_cli.core.layout import Layout
from otsu_cli.core.page import Dpi
from otsu_cli.core.transform import Size, Transform
from otsu_cli.formats.source import Source

DEFAULT_DPI = 300.0
MOST_UNITS = 14_400
"""Along a PDF page."""

Points = tuple[float, float]
"""A width and a height on paper, in 72nds of an inch."""
Address = tuple[int, ...]
"""An instruction's number in its PDF content stream, after those of the forms that lead to it."""


Affine = tuple[float, float, float, float, float, float]
"""A PDF matrix."""


class Layer(NamedTuple):
    """One compressed image of a page. Only a PDF page can have several."""

    codec: Literal["group4", "flate", "png", "pbm", "jpeg", "copied"]
    size: Size
    data: bytes
    bits: int = 1
    """For each pixel, so 24 for RGB."""
    place: Affine | None = None
    """Takes it from the unit square to its part of the page's, if it does not fill that."""
    mask: "Layer | None" = None
    """Is black where it is seen."""
    entries: bytes = b""
    """If it is copied from a PDF: its filters and their settings, in PDF's syntax."""
    symbols: bytes = b""
    """And the JBIG2 symbols that it may share with other pages."""


class Word(NamedTuple):
    """A word that OCR has read, with its place in the page's pixels."""

    text: str
    start: tuple[float, float]
    end: tuple[float, float]
    """The ends of its baseline, from left to right if the word is upright."""
    height: float
    """Of its line, from descenders to ascenders."""


class ScanLocation(NamedTuple):
    """Where a PDF page draws its scan."""

    key: str
    """Equal for pages that show the same scan."""
    parts: tuple[Address, ...]
    place: Address
    matrix: bytes
    """The operands of the `cm` that puts one image where the parts were."""
    turn: Affine
    """Takes the unit square of the scan as it is shown to that of the scan as it is stored."""


@dataclass(frozen=True, eq=False)
class EncodedPage:
    """Without layers, it stands for a PDF page that `--scans-only` keeps as it is."""

    size: Size = (1, 1)
    layers: tuple[Layer, ...] = field(default=(), repr=False)
    """From the bottom up. Where there are several, the white of a 1-bit layer is transparent."""
    text: bytes = field(default=b"", repr=False)
    """The PDF instructions for its words, in its pixels from the bottom left."""
    format: str = ""
    dpi: Dpi | None = None
    paper: Points | None = None
    """A PDF page's size, if it is not that of the content, which is then centred on it."""
    offset: Points | None = None
    """From the paper's left and bottom to the content's, if that is not centred. May be below 0."""
    turns: int = 0
    """The quarter turns clockwise with which a PDF page is shown."""
    layout: Layout = field(default_factory=Layout)
    facts: dict[str, Any] = field(default_factory=dict)
    """What came of the page: its threshold, its warnings and so on."""
    input: int = 0
    """Which of its output's inputs it is from."""
    digest: str = ""
    """Of that input's bytes."""
    number: int = 1
    """Its page there."""
    transform: Transform | None = None
    """The way from that page, if the content is not simply all of it."""
    replaces: ScanLocation | None = None
    dropped: bool = False
    """Whether a stage left it out. It then has only its facts."""
    details: Any = field(default=None, repr=False)
    """What a plot shows of it, if one was asked for."""
    imagej: dict[str, str] = field(default_factory=dict)
    """What ImageJ says of the axes of its input's stack."""
    settings: dict[str, Any] | None = None
    """For its stamp, where they are not the document's."""
    stamp: bytes = b""
    """Set as it is written."""

    @property
    def is_plain(self) -> bool:
        """Whether it is one image that fills it, which a writer has compressed, in PDF 1.4."""
        is_one_image = [each.codec == "copied" for each in self.layers] == [False]
        return is_one_image and not self.text and self.user_unit == 1

    @property
    def user_unit(self) -> int:
        """How many points a unit of its PDF page has: more than one on a very long page."""
        return max(1, math.ceil(max(self.paper_size) / MOST_UNITS))

    def in_units(self, points: Points) -> Points:
        return points[0] / self.user_unit, points[1] / self.user_unit

    @property
    def content_size(self) -> Points:
        """How large its pixels are on a PDF page."""
        across, down = self.dpi or (DEFAULT_DPI, DEFAULT_DPI)
        return self.size[0] * 72 / across, self.size[1] * 72 / down

    @property
    def paper_size(self) -> Points:
        return self.paper or self.content_size

    @property
    def margins(self) -> Points:
        """Beside and below the content."""
        if self.offset is not None:
            return self.offset
        (width, height), paper = self.content_size, self.paper_size
        return round((paper[0] - width) / 2, 4), round((paper[1] - height) / 2, 4)


class PdfInput(NamedTuple):
    """An input that is read once more while its output is written, for all but its pixels."""

    name: str
    source: Source
    page_count: int
