"""Tells what is printed on a page from what darkens it: pictures and panels from shade."""

import numpy as np

from otsu_cli.core.arrays import BoolArray, FloatArray
from otsu_cli.imaging.background import paper_grey
from otsu_cli.imaging.filters import dilate, local_range
from otsu_cli.imaging.histogram import quantile
from otsu_cli.imaging.regions import Regions


def printed_areas(
    samples: FloatArray, contrast: float, grain: float
) -> tuple[BoolArray, BoolArray]:
    """Of the areas darker than the paper: the pictures and panels; and all with a hard outline.

    A shadow or a stain fades into the paper, or at least is smooth inside and no box on the page.
    """
    background = paper_grey(samples, 3)
    paper = background >= quantile(background, 0.85) - 0.1 * contrast - grain
    areas = Regions.of(~paper)
    change = areas.at(local_range(background, 3)) / (contrast or 1)
    rim, inside = areas.at(dilate(paper, 3)), ~areas.at(dilate(paper, 5))
    border = np.ones(paper.shape, bool)
    border[1:-1, 1:-1] = False
    _, _, height, width = areas.boxes()

    fill, rim_share = areas.areas / (height * width), areas.mean(rim)
    hard = areas.mean(rim & (change > 0.2))
    enclosed = areas.mean(areas.at(border)) < rim_share / 4
    busy = areas.mean(inside & (change > 0.15)) > 0.15 * areas.mean(inside)
    figure = busy & (fill > 0.75) | enclosed & (hard > 0.45 * rim_share) & (fill > 0.85)

    return areas.paint(figure), areas.paint(hard > 0.7 * rim_share)
