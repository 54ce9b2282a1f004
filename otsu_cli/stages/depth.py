"""`--depth 8`: a byte for each pixel, for programs that cannot read 1-bit files."""

from otsu_cli.core.options import Kind, option
from otsu_cli.stages.base import Phase, Stage, StagedPage

BITS = Kind("1|8", "1 or 8", lambda value: (1, 8)[("1", "8").index(str(value))])


class Depth(Stage):
    """The page stays as it is. The writer finds the option in the result's settings."""

    phase = Phase.FINISH

    depth: int = option(1, BITS, "Bits a pixel in PNG and TIFF; 8 gives 0 and 255.")
    formats = "png", "tiff"

    def apply(self, page: StagedPage) -> list[StagedPage]:
        return [page]
