"""What a page draws, as far as it takes to tell a scan and to replace it."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from pikepdf import Name, Object

from otsu_cli.formats.encoded import Address
from otsu_cli.pdf.analyse.graphics import Mark, State
from otsu_cli.pdf.geometry import UNIT_SQUARE, Box
from otsu_cli.pdf.images import finest_size

MUCH = 0.25
"""Images that cover this share of a page decide how it is read."""
SPECK = 0.001
"""Nobody misses an image that covers less."""


class Place(NamedTuple):
    address: Address
    state: State
    layers: tuple[bytes, ...]


@dataclass(frozen=True, eq=False)
class DrawnImage:
    """An image where it is drawn."""

    image: Object
    place: Place
    openings: tuple[Place, ...]
    """Earlier places since which nothing was drawn. They may be under a wider clip."""

    @property
    def state(self) -> State:
        return self.place.state

    @cached_property
    def box(self) -> Box:
        return UNIT_SQUARE.under(self.state.matrix)

    @cached_property
    def seen(self) -> Box:
        return self.box & self.state.clip

    @cached_property
    def density(self) -> float:
        """Pixels for each unit of the page, in the finer direction."""
        (width, height), (a, b, c, d, _, _) = finest_size(self.image), self.state.matrix.shorthand
        return max(width / math.hypot(a, b), height / math.hypot(c, d))


@dataclass
class Contents:
    box: Box
    """What is shown of the page."""
    drawn: list[DrawnImage | Mark] = field(default_factory=list)
    """All that is seen, from the bottom up."""
    indirect: list[Object] = field(default_factory=list)
    """Images in patterns, soft masks and annotations."""
    unseen: list[Object] = field(default_factory=list)
    """Images that are hidden, or off the page."""
    names: set[Name] = field(default_factory=set)
    """Of the images and forms that are drawn."""
    has_hidden: bool = False
    """Whether something is in a layer that is switched off."""
    has_text: bool = False
    """Seen or not."""
    is_whole: bool = True
    """False for a drawing so large that only its images were looked at."""

    @property
    def drawn_images(self) -> list[DrawnImage]:
        return [each for each in self.drawn if isinstance(each, DrawnImage)]

    @property
    def images(self) -> list[Object]:
        """All that drawing the page may decode."""
        return [each.image for each in self.drawn_images] + self.indirect + self.unseen

    @property
    def needed(self) -> list[Object]:
        """The images that would be missed."""
        least = SPECK * self.box.area
        return [each.image for each in self.drawn_images if each.seen.area > least] + self.indirect

    def share(self, images: list[DrawnImage]) -> float:
        """How much of the page they cover; where they overlap, that counts twice."""
        return sum(each.seen.area for each in images) / self.box.area
