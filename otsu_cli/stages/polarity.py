"""Whether a page's writing is light or dark, decided once for all the stages that ask."""

from otsu_cli.imaging.polarity import SURVEY_PIXELS, has_light_ink
from otsu_cli.stages.base import StagedPage


def has_light_writing(page: StagedPage) -> bool:
    """Ask only after the crop and the split, or a dark desk takes part in the answer."""
    if page.part not in page.polarities:
        if page.greys.levels.shape[::-1] == page.transform.size:  # Resampled, or not cut.
            grey = page.greys.to_uint8()
        else:
            from otsu_cli.stages.view import view_of

            grey = view_of(page, SURVEY_PIXELS).pixels
        page.polarities[page.part] = has_light_ink(grey)
    return page.polarities[page.part]
