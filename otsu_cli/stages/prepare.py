"""The steps before the method. An option's step is imported only when it is used."""

from dataclasses import dataclass, replace

from otsu_cli.checks.blank import is_blank
from otsu_cli.core.arrays import BoolArray
from otsu_cli.core.page import Page
from otsu_cli.imaging.greys import Greys
from otsu_cli.stages.paper import Sheet, as_long_as_a4, is_camera_photo
from otsu_cli.stages.settings import Settings


@dataclass(frozen=True, eq=False)
class Prepared:
    """A page as its method gets it."""

    page: Page
    greys: Greys
    blank: bool
    scale: float | None
    skew: float | None
    corners: BoolArray | None
    """What turning the page added to it."""
    sheet: Sheet


def prepare(page: Page, settings: Settings) -> Prepared:
    """Measure a page as it was read, and then change it as the settings say."""
    greys = Greys.of(page.grey, page.colour)
    blank = _is_blank(page, greys, settings)
    from_camera = not settings.dpi and is_camera_photo(page)
    scale = skew = corners = None
    turns = False

    if settings.deskew:
        from otsu_cli.geometry.skew import is_level, skew_of_page

        skew = 0.0 if blank else skew_of_page(page, greys)
        turns = not is_level(page, skew)
    if settings.scale == "auto":
        from otsu_cli.geometry.print_size import factor_for_print

        scale = 1.0 if blank else factor_for_print(greys.to_uint8())
    elif settings.scale:
        scale = settings.scale

    if scale and scale > 1:
        from otsu_cli.stages.scale import enlarge

        page = enlarge(page, greys, scale, settings.max_pixels)
        greys = Greys.of(page.grey, page.colour)
    if skew and turns:
        from otsu_cli.stages.deskew import straighten

        page, corners = straighten(page, greys, skew, settings)
        greys = Greys.of(page.grey, page.colour)
    if settings.denoise:
        from otsu_cli.stages.denoise import denoise

        greys = denoise(greys, settings.denoise)

    if settings.paper:
        sheet = settings.paper.fitting(page)
        page = replace(page, dpi=sheet.dpi)
    else:
        sheet = as_long_as_a4(page) if from_camera else Sheet(page.dpi)
    return Prepared(page, greys, blank, scale, skew, corners, sheet)


def _is_blank(page: Page, greys: Greys, settings: Settings) -> bool:
    if settings.blank == "drop" and settings.method.kind == "auto" and not page.has_text:
        from otsu_cli.checks.blank_verso import is_bare_back

        return is_bare_back(greys)
    return is_blank(greys)
