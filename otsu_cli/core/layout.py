"""What a finished page tells its document, so that all pages can be compared and placed."""

from typing import NamedTuple

Bounds = tuple[int, ...]
"""Left, top, right and bottom, in the result's pixels. Empty for none."""


class Layout(NamedTuple):
    """Plain, rounded values, since a stamp keeps them."""

    shape: float = 0
    """The longer side over the shorter, if `--crop` found a sheet."""
    turn_in_doubt: bool = False
    """Whether `--rotate auto` had no writing to go by."""
    sheet: Bounds = ()
    """The page before `--margin` cut it. This and the rest are measured as a page is cleared."""
    dpi: tuple[float, ...] = ()
    """On a PDF page of that sheet."""
    content: Bounds = ()
    block: Bounds = ()
    """The text without what stands in its margins. Across, its full lines if it has a `pitch`."""
    pitch: float = 0
    """From one full line to the next, if there are several."""
    is_picture: bool = False
    """Whether the page is a picture as a whole, such as a cover."""
