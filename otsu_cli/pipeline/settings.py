"""Everything that decides what becomes of a page."""

from typing import Any

from otsu_cli.formats.grey import GRAY_MODES
from otsu_cli.formats.reading import MAX_PIXELS, ReadOptions
from otsu_cli.methods.base import Method
from otsu_cli.methods.registry import make_method
from otsu_cli.options import SWITCH, Configurable, choice, integer, number, option


class Settings(Configurable):
    """A method, and the options that hold for every method."""

    method: Method
    colour: bool
    """Whether the method gets the page's colour too. Giving `gray` turns that off."""
    offset: float = option(0.0, number(-255, 255), "Raise thresholds by N/255: bolder strokes.")
    invert: bool = option(False, SWITCH, "Swap black and white in the result.")
    gray: str = option("luma", choice(*GRAY_MODES), "How colour becomes grey.")
    denoise: float = option(0.0, number(0, 100), "Blur first, with this Gaussian sigma.")
    blank: str = option("white", choice("white", "keep"), "Clear a blank page, or threshold it.")
    pictures: str | None = option(
        None, choice("dither", "white", "threshold"), "What becomes of photographs on a page."
    )
    despeckle: int = option(0, integer(0), "Remove black specks of at most N pixels.")
    dpi: float | None = option(None, number(1, 100_000), "Set the resolution; render PDFs at it.")
    max_pixels: int = option(MAX_PIXELS, integer(1), "Refuse larger pages.")

    def __init__(self, method: str | None = None, /, **options: Any) -> None:
        """From a method's name and one mix of its options and these; None means the default."""
        given = {name: value for name, value in options.items() if value is not None}
        if method is None:
            method = "fixed" if "threshold" in given else "otsu"
        only_grey = "gray" in given
        super().__init__(**{name: given.pop(name) for name in self.options if name in given})
        vars(self)["method"] = make_method(method, given)
        vars(self)["colour"] = self.method.sees_colour and not only_grey

    @property
    def reading(self) -> ReadOptions:
        """The part that says how files are read."""
        return ReadOptions(self.gray, self.dpi, self.max_pixels, self.colour)

    @property
    def picture_mode(self) -> str:
        """`pictures`, or the method's default for it."""
        return self.pictures or ("dither" if self.method.kind == "auto" else "threshold")

    def for_stamp(self) -> dict[str, Any]:
        """What a stamp keeps: all that can change a result, and so not the size limit."""
        shared = {name: value for name, value in self.values().items() if name != "max_pixels"}
        # Left out where they have the value that stamps without them mean, so those still resume.
        if self.method.revision > 1:
            shared["revision"] = self.method.revision
        del shared["pictures"]
        if self.picture_mode != "threshold":
            shared["pictures"] = self.picture_mode
        if self.colour:
            shared["colour"] = True
        return {"method": self.method.name, "params": self.method.values(), **shared}
