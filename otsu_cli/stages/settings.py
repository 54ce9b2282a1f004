"""Everything that decides what becomes of a page."""

from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from otsu_cli.core.errors import UsageError
from otsu_cli.core.options import Configurable, choice, flag_of, option
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.grey import GRAY_MODES
from otsu_cli.methods import catalogue
from otsu_cli.methods.base import Method
from otsu_cli.methods.registry import find_method, make_method
from otsu_cli.models import stamp_of
from otsu_cli.stages.base import Stage
from otsu_cli.stages.order import NEED_A_THRESHOLD, STAGES, in_order
from otsu_cli.stages.tones import Shades

_PHOTO = {"crop": True, "rotate": "auto", "flatten": True, "deskew": True, "scale": "auto"}
PRESETS = {"photo": _PHOTO, "book": _PHOTO | {"split": True, "clear": True}}
ALWAYS_STAMPED = "offset", "invert", "gray", "denoise", "blank", "despeckle", "dpi"
"""Every stamp since the first release has these, also at their defaults."""
_COLOURED = "color", "original"
_NEEDS = {"quality": "the shades of --tones gray, color or original", "gray": "a grey result"}
_OF_A_THRESHOLD = {name for stage in NEED_A_THRESHOLD for name in stage.options}
_OF_A_THRESHOLD = {"method", *catalogue.OPTIONS, *_OF_A_THRESHOLD} - {"blank", "invert"}


def suits_tones(name: str, tones: str) -> bool:
    """Whether an option means anything with these tones."""
    if tones == "bw":
        return name != "quality"
    return name not in _OF_A_THRESHOLD and (name != "gray" or tones not in _COLOURED)


class Settings(Configurable):
    """A method, and the options of all stages as attributes."""

    method: Method
    stages: list[Stage]
    """Those that run, in order."""
    colour: bool
    """Whether the method gets the page's colour too. Giving `gray` turns that off."""
    scans_only = False
    """Whether a PDF keeps all but its scans. Only a batch sets it, with `for_scans_only`."""
    preset: str | None = option(None, choice(*PRESETS), "All that a photo or an open book needs.")
    gray: str = option("luma", choice(*GRAY_MODES), "How colour becomes grey.")

    def __init__(self, method: str | None = None, /, **options: Any) -> None:
        """From a method's name and one mix of its options and these; None means the default."""
        given = {name: value for name, value in options.items() if value is not None}
        if "preset" in given:
            preset = self.options["preset"].kind.check("preset", given["preset"])
            given = PRESETS[preset] | given
        for name in PRESETS["book"]:
            if given.pop(f"no_{name}", False):
                given.pop(name, None)
        own = {name: given.pop(name) for name in self.options if name in given}
        super().__init__(**own)
        changed = [name for name in own if getattr(self, name) != self.options[name].default]
        self._check_tones(method, [*changed, *given])
        chosen = self._method_for(method, given) if self.tones == "bw" else Shades(self.tones)
        stages = (
            stage(chosen, **{name: own[name] for name in stage.options if name in own})
            for stage in in_order()
            if self.tones == "bw" or stage not in NEED_A_THRESHOLD
        )
        vars(self)["method"], vars(self)["stages"] = chosen, [it for it in stages if it.is_used]
        vars(self)["colour"] = chosen.sees_colour and ("gray" not in own or self.tones in _COLOURED)

    def _method_for(self, name: str | None, options: dict[str, Any]) -> Method:
        if name is None:
            name = "fixed" if "threshold" in options else "auto" if self.preset else "otsu"
        method = make_method(name, options)
        if self.dark_background and "ink" in method.options:
            return make_method(name, {"ink": "light"} | options)
        return method

    def _check_tones(self, method: str | None, names: list[str]) -> None:
        """`auto` is let through, as it is what a preset stands for."""
        if self.tones != "bw" and method is not None and find_method(method).name != "auto":
            names = ["method", *names]
        for name in names:
            if not suits_tones(name, self.tones):
                reason = _NEEDS.get(name, "a threshold")
                raise UsageError(f"{flag_of(name)} needs {reason}, and --tones is {self.tones}")
            if self.tones != "bw" and name not in self.options:
                raise UsageError(f"there is no option {name!r}")

    if TYPE_CHECKING:

        def __getattr__(self, option: str) -> Any: ...

    @property
    def reading(self) -> ReadOptions:
        """The part that says how files are read."""
        is_shown = any(stage.needs_colour for stage in self.stages)
        colour = self.colour or is_shown
        options = ReadOptions(self.gray, self.dpi, self.max_pixels, colour, self.scans_only)
        options = replace(options, applies_profile=is_shown or not colour)
        if self.despeckle or self.invert or self.denoise or self.scale or self.dpi or self.max_side:
            return replace(options, bilevel_scans="replace")
        return replace(
            options, bilevel_scans="inspect" if self.blank == "drop" or self.ocr else "skip"
        )

    def for_scans_only(self) -> "Settings":
        """The same, for `--scans-only`."""
        if self.pdfa:
            raise UsageError("--pdfa cannot vouch for all that --scans-only keeps of a PDF")
        vars(settings := copy(self))["scans_only"] = True
        return settings

    @property
    def may_split(self) -> bool:
        """Whether a page can give two results."""
        return any(stage.splits for stage in self.stages)

    def check_format(self, format: str) -> None:
        """Refuse an output format that cannot hold the results."""
        if format == "jpeg" and self.tones == "bw":
            raise UsageError(
                "JPEG cannot hold a clean two-level image; use png, tiff, pbm or pdf, "
                "or keep the shades with --tones gray or color"
            )
        for stage in self.stages:
            if format not in stage.formats:
                name, value = next(iter(stage.stamp().items()))
                given = flag_of(name) + ("" if value is True else f" {value}")
                needed = " or ".join(map(str.upper, stage.formats))
                hint = "see --format" + ", or use --tones color" * (name in ("color", "pictures"))
                raise UsageError(f"{given} needs {needed} output, not {format.upper()}; {hint}")
        if self.tones == "bw" and (classes := self.method.tones) > 2 and format in ("pbm", "pdf"):
            raise UsageError(
                f"pbm and pdf hold two tones; {classes} classes need --format png or tiff"
            )

    def moving_options(self) -> list[str]:
        """The given options after which a result no longer lies on its input."""
        return list({name: 0 for it in self.stages if it.moves_pixels for name in it.stamp()})

    def memory_for(self, pixels: int) -> int:
        """About how many bytes a page of this size takes. `auto` mostly doubles, if anything."""
        factor = 2 if self.scale == "auto" else self.scale or 1
        has_layers = self.color or self.pictures == "keep" or self.ocr
        return round(pixels * factor**2 * (self.method.bytes_per_pixel + 25 * bool(has_layers)))

    def for_stamp(self) -> dict[str, Any]:
        """What a stamp keeps: all that can change a result."""
        method, values = self.method, self.values()
        stamp: dict[str, Any] = {"method": method.name, "params": method.values()}
        stamp |= {name: values[name] for name in ALWAYS_STAMPED}
        for stage in self.stages:
            stamp |= stage.stamp()
        if (
            self.preset == "book"
        ):  # Unlike its options alone, it places the pages of a PDF together.
            stamp["preset"] = self.preset
        if method.revision > 1:
            stamp["revision"] = method.revision
        if weights := stamp_of({file for it in self.stages for file in it.networks}):
            stamp["weights"] = weights
        return stamp | ({"colour": True} if self.colour else {})


for _stage in STAGES:
    Settings.options |= _stage.options
