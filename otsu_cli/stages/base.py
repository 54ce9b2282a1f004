"""What a stage is, and the page that it works on."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from enum import IntEnum, auto
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from otsu_cli.core.arrays import BoolArray, ByteArray, FloatArray
from otsu_cli.core.layout import Layout
from otsu_cli.core.options import Configurable
from otsu_cli.core.page import Dpi, Page
from otsu_cli.core.transform import Mesh, Projection, Transform
from otsu_cli.formats.destination import FORMATS
from otsu_cli.formats.encoded import Layer, Word
from otsu_cli.imaging.greys import Greys
from otsu_cli.methods.base import Method, Outcome
from otsu_cli.methods.explanation import Explanation

if TYPE_CHECKING:
    from otsu_cli.geometry.scene import Scene
    from otsu_cli.methods.stack import Stack


class Phase(IntEnum):
    """The parts of a page's way, in order."""

    PLACE = auto()
    """Adds to the transform and leaves the pixels alone. It ends with the one resampling."""
    CLEAN_GREYS = auto()
    THRESHOLD = auto()
    CLEAN_RESULT = auto()
    FINISH = auto()
    """Adds what the output holds beside the result, such as layers and words."""


class Placement(NamedTuple):
    """How a picture lies on a PDF page."""

    dpi: Dpi | None = None
    points: tuple[float, float] | None = None
    """The page's width and height, where they are not the picture's."""


class Binarized(NamedTuple):
    """What the method made of a page."""

    classes: ByteArray
    """Each pixel's class, from 0 for black. Later stages change it in place."""
    white: int
    """The number of the white class."""
    outcome: Outcome
    explanation: Explanation


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class StagedPage(Page):
    """A page on its way through the stages.

    Up to `Resample`, its pixels stay the input's. The stages that cut, turn or bend it only add to
    its `transform`, and look at it through `stages.view`. So it is resampled once.
    """

    greys: Greys
    """The pixels as a method sees them."""
    transform: Transform
    cut: Transform | None = None
    """The transform as the last crop or split left it. Only that may be replaced by another."""
    corners: list[list[float]] | None = None
    """Of that cut, in the input's pixels, clockwise from the result's top left."""
    scale: float = 1
    """How many times it was enlarged."""
    outline: FloatArray | None = None
    """The paper's edge, as a polygon in the input's pixels. All outside it comes out white."""
    part: int | None = None
    """Which half of its input page it is, from 1."""
    book_turns: int = 0
    """For a half, the quarter turns that put the whole book upright."""
    scene: "tuple[Scene | None, Transform] | None" = None
    """What `Split` looked at and its view's transform, for `Crop` to use again."""
    facts: dict[str, Any] = field(default_factory=dict)
    """For its record, by that one's keys. No stage reads them."""
    warnings: tuple[str, ...] = ()
    blank: bool = False
    padding: BoolArray | None = None
    """After resampling, the pixels that lie outside the outline or the input."""
    placement: Placement = field(default_factory=Placement)
    layout: Layout = field(default_factory=Layout)
    """What its document needs to compare and place it."""
    pictures: BoolArray | None = None
    """The pixels of its photographs."""
    layers: tuple[Layer, ...] = ()
    """What a PDF shows in the place of the plain result, if the page has colour or pictures."""
    lines: tuple[tuple[Word, ...], ...] = ()
    """The words that OCR has read."""
    specks: BoolArray | None = None
    """What despeckling took out that cannot have been writing."""
    inverted: bool = False
    stack: "Stack | None" = None
    """The pages whose histogram the method is to use in place of the page's own."""
    binarized: Binarized | None = None
    reductions: dict[tuple[int, bool], ByteArray] = field(default_factory=dict)
    """The small copies of the input that views have needed, by factor and colour."""
    polarities: dict[int | None, bool] = field(default_factory=dict)
    """Whether the writing is light, for each `part`, once `stages.polarity` has been asked."""

    @property
    def result(self) -> Binarized:
        """For the stages after the method."""
        assert self.binarized
        return self.binarized

    def noting(self, **facts: Any) -> Self:
        """With these facts for its record."""
        return replace(self, facts=self.facts | facts)

    def moved(self, step: Projection | Mesh) -> Self:
        """With one more step in its transform."""
        return replace(self, transform=self.transform.then(step))


class Stage(Configurable, ABC):
    """One step of a page. Its options' help, Python keywords and stamp follow from its fields.

    Stages share options through a `Configurable` that both inherit from.
    """

    phase: ClassVar[Phase]
    moves_pixels: ClassVar[bool] = False
    """Whether a result no longer lies on its input, as `--scans-only` and a truth need."""
    method: Method

    def __init__(self, method: Method, **given: Any) -> None:
        super().__init__(**given)
        vars(self)["method"] = method

    @abstractmethod
    def apply(self, page: StagedPage) -> list[StagedPage]:
        """The page after this step. No page is a drop, and two are a split."""

    @property
    def formats(self) -> tuple[str, ...]:
        """The output formats that can hold what it makes."""
        return FORMATS

    @property
    def is_used(self) -> bool:
        """Whether it runs: by default, if one of its options was changed."""
        return bool(self.stamp())

    @property
    def splits(self) -> bool:
        """Whether it may give two pages, whose `part` is then 1 and 2."""
        return bool(vars(self).get("split"))

    @property
    def networks(self) -> tuple[str, ...]:
        """The files in `models/` whose weights decide what it does."""
        return ()

    @property
    def needs_colour(self) -> bool:
        """Whether the page must be read with its colour, also for a method that sees none."""
        return False

    def stamp(self) -> dict[str, Any]:
        """Its entries in the stamp. Defaults are left out, so that older results still resume."""
        values = self.values().items()
        return {name: value for name, value in values if value != self.options[name].default}
