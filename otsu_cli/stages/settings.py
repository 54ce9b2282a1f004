"""Everything that decides what becomes of a page."""

from typing import Any, Literal

from otsu_cli.core.errors import UsageError
from otsu_cli.core.options import SWITCH, Configurable, choice, integer, number, option, or_word
from otsu_cli.formats.grey import GRAY_MODES
from otsu_cli.formats.reading import MAX_PIXELS, ReadOptions
from otsu_cli.methods.base import Method
from otsu_cli.methods.registry import make_method
from otsu_cli.stages.paper import DPI, PAPER, Paper, Resolutions

SCALE = or_word(number(1, 4), "auto")
STAMPED_IF_USED = ("scale", "deskew", "paper", "stack")


class Settings(Configurable):
    """A method, and the options that hold for every method."""

    method: Method
    colour: bool
    """Whether the method gets the page's colour too. Giving `gray` turns that off."""
    offset: float = option(0.0, number(-255, 255), "Raise thresholds by N/255: bolder strokes.")
    invert: bool = option(False, SWITCH, "Swap black and white in the result.")
    gray: str = option("luma", choice(*GRAY_MODES), "How colour becomes grey.")
    scale: float | Literal["auto"] | None = option(None, SCALE, "Enlarge first, for small print.")
    deskew: bool = option(False, SWITCH, "Turn the page until its lines are level.")
    denoise: float = option(0.0, number(0, 100), "Blur first, with this Gaussian sigma.")
    pictures: str | None = option(
        None, choice("dither", "white", "threshold"), "What becomes of photographs on a page."
    )
    blank: str = option("white", choice("white", "keep", "drop"), "What becomes of a blank page.")
    stack: bool = option(False, SWITCH, "One threshold for all pages of an input.")
    despeckle: int = option(0, integer(0), "Remove black specks of at most N pixels.")
    paper: Paper | None = option(None, PAPER, "Fit a4, a5, letter, legal or WxHmm.")
    dpi: float | Resolutions | None = option(None, DPI, "Set the resolution; render PDFs at it.")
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
        if self.stack and self.method.kind != "global":
            raise UsageError("--stack needs a method with one threshold for a page, such as otsu")

    @property
    def reading(self) -> ReadOptions:
        """The part that says how files are read."""
        return ReadOptions(self.gray, self.dpi, self.max_pixels, self.colour)

    @property
    def picture_mode(self) -> str:
        """`pictures`, or the method's default for it."""
        return self.pictures or ("dither" if self.method.kind == "auto" else "threshold")

    def memory_for(self, pixels: int) -> int:
        """About how many bytes a page of this size takes. `auto` mostly doubles, if anything."""
        factor = 2 if self.scale == "auto" else self.scale or 1
        return round(pixels * factor**2 * self.method.bytes_per_pixel)

    def for_stamp(self) -> dict[str, Any]:
        """What a stamp keeps: all that can change a result, and so not the size limit."""
        shared = {name: value for name, value in self.values().items() if name != "max_pixels"}
        # Left out where they have the value that stamps without them mean, so those still resume.
        for name in STAMPED_IF_USED:
            if not shared[name]:
                del shared[name]
        if self.method.revision > 1:
            shared["revision"] = self.method.revision
        del shared["pictures"]
        if self.picture_mode != "threshold":
            shared["pictures"] = self.picture_mode
        if self.colour:
            shared["colour"] = True
        return {"method": self.method.name, "params": self.method.values(), **shared}
