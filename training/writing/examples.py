"""Edges that some result lacks, each with the answer to whether it belongs to writing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli import read_pages
from otsu_cli.checks.edges import Edges
from otsu_cli.checks.writing import Patches
from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.imaging.filters import dilate, local_range
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.regions import Regions
from otsu_cli.methods.registry import make_method
from training.pages.canvas import INK, LIGHT, PICTURE
from training.pages.dice import Dice
from training.pages.drawn import drawn_page
from training.pages.example import Example
from training.pages.materials import Materials
from training.pages.real import real_page

DRAWN_PAGES, PARTS_OF_A_PAGE = 5000, 12
PLANE_STEPS = 40
"""Planes are stored as whole numbers, in steps of one over this."""


class Labelled(NamedTuple):
    grey: ByteArray
    black: BoolArray
    """The right result."""
    writing: BoolArray
    """Its strokes, dark or light."""


def drawn_examples(materials: Materials) -> list[Array]:
    dice = Dice(0)
    pages = (drawn_page(dice, materials) for _ in range(DRAWN_PAGES))
    # A bare part of a written page is no page: its show-through would be its strongest writing.
    whole = (_labelled(page) for page in pages if page.truth[INK].any() or not page.strongest)
    return _joined(each for page in whole for each in _examples(page, dice, 3, 16))


def real_examples(materials: Materials) -> list[Array]:
    """From each real page as it is, and from parts of it that are faded, shaded or written over."""
    dice = Dice(1)
    found: list[list[Array]] = []
    for page in materials.pages:
        ink = page.ink > 0
        found += _examples(Labelled(_grey(page.rgb), ink, ink), dice, 8, 110)
        for _ in range(PARTS_OF_A_PAGE):
            part = real_page(dice, replace(materials, pages=[page]))
            found += _examples(_labelled(part), dice, 3, 16)
    return _joined(found)


def model_labelled_examples(paths: Iterable[Path]) -> list[Array]:
    """From pages without a truth, for their real desks, ruling and photographs."""
    dice, pages = Dice(2), map(labelled_by_auto, paths)
    return _joined(each for page in pages for each in _examples(page, dice, 5, 120))


def labelled_by_auto(path: Path) -> Labelled:
    [page] = read_pages(path)
    greys = Greys.of(page.grey)
    outcome = make_method("auto", {}).apply(greys)
    black = ~outcome.white
    writing = black if outcome.pictures is None else black & ~outcome.pictures
    return Labelled(greys.to_uint8(), black, writing)


def _labelled(page: Example) -> Labelled:
    ink, light, picture = (page.truth[each] > 0 for each in (INK, LIGHT, PICTURE))
    # The outline of a dark panel is no writing.
    panels = Regions.of(ink)
    lettered = panels.mean(panels.at(dilate(light, 3))) > 0
    writing = ink & ~panels.paint(lettered, len(ink)) & ~dilate(picture, 5) | light
    return Labelled(_grey(page.rgb), ink, writing)


def _grey(rgb: ByteArray) -> ByteArray:
    return np.asarray(cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), np.uint8)


def _examples(page: Labelled, dice: Dice, results: int, count: int) -> Iterator[list[Array]]:
    """Planes, measures and answers for up to `count` edges of each of some results."""
    for _ in range(results):
        turned = dice.chance(0.25)
        seen = Labelled._make(np.ascontiguousarray(each.T if turned else each) for each in page)
        black = _some_result(seen, dice)
        classes = (~black).view(np.uint8)
        edges = Edges.of(seen.grey, classes)
        if edges.kept.all():
            continue
        chosen, _ = edges.only(~edges.kept).sample(count)
        planes, measures = Patches(seen.grey, classes, edges).at(chosen)
        # A stroke that came out too bold is not lost, so black must reach further than white.
        far = ~dilate(black, 5) | ~dilate(~black, 11)
        lost = dilate((local_range(seen.writing.view(np.uint8), 3) > 0) & seen.writing & far, 5)
        stored = np.rint(planes * PLANE_STEPS).astype(np.int8)
        yield [stored, measures, lost[chosen.rows, chosen.columns]]


def _some_result(page: Labelled, dice: Dice) -> BoolArray:
    """What a method might give: a classic one, or one that is right but for some loss."""
    greys = Greys.of(page.grey)
    kind = dice.weighted({"otsu": 30, "sauvola": 30, "right": 15, "pale": 15, "marks": 10})
    if kind == "otsu":
        return ~make_method(kind, {}).apply(greys, dice.pick([0, 0, dice.between(-30, 10)])).white
    if kind == "sauvola":
        options = {"k": dice.scale(0.1, 0.6), "window": dice.pick([25, 31, 51, 75])}
        return ~make_method(kind, options).apply(greys).white
    marks = Regions.of(page.black)
    if kind == "right" or not len(marks.areas):
        return page.black
    if kind == "pale":
        order: Array = marks.mean(marks.at(page.grey))
    else:
        order = -marks.areas if dice.chance(0.5) else marks.boxes()[dice.whole(0, 1)]
    kept = order < np.quantile(order, dice.between(0, 1))
    return marks.paint(kept, len(page.black))


def _joined(parts: Iterable[list[Array]]) -> list[Array]:
    return [np.concatenate(each) for each in zip(*parts, strict=True)]
