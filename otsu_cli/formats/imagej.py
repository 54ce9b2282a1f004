"""What ImageJ says of a TIFF, in the description of its first page."""

import re
from collections.abc import Sequence

from otsu_cli.core.page import Dpi
from otsu_cli.formats.geometry import stated_dpi

_PER_INCH = {
    **dict.fromkeys(("å", "angstrom"), 254e6),
    **dict.fromkeys(("nm", "nanometer", "nanometre"), 25.4e6),
    **dict.fromkeys(("um", "µm", "μm", "micron", "micrometer", "micrometre"), 25400),
    **dict.fromkeys(("mm", "millimeter", "millimetre"), 25.4),
    **dict.fromkeys(("cm", "centimeter", "centimetre"), 2.54),
    **dict.fromkeys(("m", "meter", "metre"), 0.0254),
    **dict.fromkeys(("in", "inch", "inche"), 1),
}
_OF_AXES = (
    *("images", "channels", "slices", "frames", "hyperstack", "mode", "order", "loop"),
    *("unit", "zunit", "tunit", "spacing", "finterval", "fps"),
)


def per_inch(unit: str) -> float:
    """How many of one of ImageJ's units make an inch; 0 if it is no length."""
    return _PER_INCH.get(unit.strip().lower().removesuffix("s"), 0)


class ImageJ:
    """Says nothing if the description is another program's."""

    def __init__(self, description: bytes) -> None:
        try:
            text = description.decode()
        except UnicodeError:
            text = description.decode("latin-1")
        text = re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), text)
        lines = text.splitlines() if text.startswith(("ImageJ=", "SCIFIO=")) else []
        self._values = dict(line.partition("=")[::2] for line in lines)

    @property
    def images(self) -> int:
        count = self._values.get("images", "")
        return int(count) if re.fullmatch("[0-9]{1,9}", count) else 1

    @property
    def axes(self) -> dict[str, str]:
        """What it says of a stack's shape and steps, and nothing of its greys."""
        values = {key: self._values[key] for key in _OF_AXES if key in self._values}
        return values if self.images > 1 else {}

    def dpi(self, density: Sequence[float]) -> Dpi | None:
        """The resolution, given the pixels per unit across and down."""
        across = self._values.get("unit", "")
        names = across, self._values.get("yunit", across)
        units = map(per_inch, names)
        return stated_dpi([dots * unit for dots, unit in zip(density, units, strict=False)])
