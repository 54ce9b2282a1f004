"""The stages. A page passes them phase by phase, and within a phase in the order listed."""

from otsu_cli.stages.archive import Describe
from otsu_cli.stages.base import Stage
from otsu_cli.stages.blank import ClearBlank, DropBlank, FindBlank
from otsu_cli.stages.check import Check
from otsu_cli.stages.clear import Clear
from otsu_cli.stages.colour import KeepColour
from otsu_cli.stages.crop import Crop, CropToCorners
from otsu_cli.stages.denoise import Denoise
from otsu_cli.stages.depth import Depth
from otsu_cli.stages.deskew import Deskew
from otsu_cli.stages.despeckle import Despeckle
from otsu_cli.stages.flatten import Flatten
from otsu_cli.stages.gaps import FillGaps
from otsu_cli.stages.invert import FromNegative, Invert, ToNegative
from otsu_cli.stages.legibility import CheckLegibility
from otsu_cli.stages.margin import Margin
from otsu_cli.stages.ocr import Ocr
from otsu_cli.stages.paper import FitPaper
from otsu_cli.stages.pictures import FindPictures, ShowPictures
from otsu_cli.stages.reduce import Reduce
from otsu_cli.stages.resample import Resample
from otsu_cli.stages.rotate import Rotate
from otsu_cli.stages.scale import Scale
from otsu_cli.stages.split import Split
from otsu_cli.stages.threshold import Threshold
from otsu_cli.stages.tones import KeepShades

STAGES: list[type[Stage]] = [
    CropToCorners,
    Split,
    Crop,
    FindBlank,
    CheckLegibility,
    Rotate,
    Flatten,
    Scale,
    Deskew,
    Reduce,
    Resample,
    Denoise,
    FitPaper,
    KeepShades,
    Threshold,
    FindPictures,
    ClearBlank,
    FillGaps,
    ToNegative,
    Invert,
    Despeckle,
    Clear,
    Check,
    Margin,
    FromNegative,
    ShowPictures,
    DropBlank,
    KeepColour,
    Ocr,
    Depth,
    Describe,
]
NEED_A_THRESHOLD = {Threshold, FindPictures, ShowPictures, KeepColour, Despeckle, Depth}
NEED_A_THRESHOLD |= {ClearBlank, FillGaps, ToNegative, Invert, FromNegative}
"""`KeepShades` runs in the place of these."""


def in_order() -> list[type[Stage]]:
    """`Reduce` and `Resample` end their phase wherever they are listed, to cover every step."""
    return sorted(STAGES, key=lambda stage: (stage.phase, stage is Resample, stage is Reduce))
