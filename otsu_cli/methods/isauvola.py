from dataclasses import replace

from otsu_cli.imaging.extremes import contrast_of, high_contrast
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.regions import regions_touching
from otsu_cli.methods.base import Outcome
from otsu_cli.methods.registry import register
from otsu_cli.methods.sauvola import Sauvola
from otsu_cli.methods.window import Window, window_option


@register("isauvola")
class ISauvola(Sauvola):
    """Stains and show-through; drops soft or faint marks (Hadjadj and others 2016).

    Of Sauvola's black regions, only those stay that hold a pixel of high contrast: one whose 3×3
    (max − min)/(max + min) is above Otsu's threshold for the page.
    """

    bytes_per_pixel = 14

    window: Window = window_option(75)

    def split_dark_ink(self, greys: Greys, offset: float) -> Outcome:
        rough = super().split_dark_ink(greys, offset)
        ink = greys.present(~rough.white)
        return replace(rough, white=~regions_touching(ink, high_contrast(contrast_of(greys))))
