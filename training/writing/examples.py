"""Edges that some result lacks, each with the answer to whether it belongs to writing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from otsu_cli import read_pages
from otsu_cli.checks.row_edges import RowEdges
from otsu_cli.checks.writing import Patches
from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.imaging.filters import dilate, local_range
from otsu_cli.imaging.greys import Greys
from otsu_cli.imaging.regions import Regions, regions_touching
from otsu_cli.methods.registry import make_method
from training.pages.canvas import INK, LIGHT, PICTURE
from training.pages.dice import Dice, blurred, resized
from training.pages.drawn import drawn_page
from training.pages.example import Example
from training.pages.materials import Materials
from training.pages.real import real_page
from training.pages.wear import SHAPE
from training.pages.writing import writing

DRAWN_PAGES, PLAIN_PAGES, PARTS_OF_A_PAGE = 3000, 900, 10
PLANE_STEPS = 40
"""Planes are stored as whole numbers, in steps of one over this."""


class Labelled(NamedTuple):
    grey: ByteArray
    black: BoolArray
    """The right result."""
    writing: BoolArray
    """Its strokes, dark or light."""


def drawn_examples(materials: Materials, count: int = DRAWN_PAGES, seed: int = 0) -> list[Array]:
    dice = Dice(seed)
    pages = (drawn_page(dice, materials) for _ in range(count))
    # A bare part of a written page is no page: its show-through would be its strongest writing.
    whole = (_labelled(page) for page in pages if page.truth[INK].any() or not page.strongest)
    return _joined(each for page in whole for each in _examples(page, dice, 3, 20))


def plain_examples(materials: Materials) -> list[Array]:
    """Dark print beside pale print or a speckled desk, with nothing else on the page.

    Among the drawn pages, most pale letters are show-through. These teach that it is safer to take
    them for writing where they stand alone.
    """
    dice = Dice(3)
    pages = (_plain_page(dice, materials) for _ in range(PLAIN_PAGES))
    return _joined(each for page in pages for each in _examples(page, dice, 2, 40))


def real_examples(materials: Materials) -> list[Array]:
    """From each real page as it is, and from parts of it that are faded, shaded or written over."""
    dice = Dice(1)
    found: list[list[Array]] = []
    for page in materials.pages:
        ink = page.ink > 0
        found += _examples(Labelled(_grey(page.rgb), ink, ink), dice, 8, 180)
        for _ in range(PARTS_OF_A_PAGE):
            part = real_page(dice, replace(materials, pages=[page]))
            found += _examples(_labelled(part), dice, 3, 16)
    return _joined(found)


def model_labelled_examples(paths: Iterable[Path]) -> list[Array]:
    """From pages without a truth, for their real desks, ruling and photographs."""
    dice, pages = Dice(2), map(labelled_by_auto, paths)
    return _joined(each for page in pages for each in _examples(page, dice, 6, 200))


def labelled_by_auto(path: Path) -> Labelled:
    [page] = read_pages(path)
    greys = Greys.of(page.grey)
    outcome = make_method("auto", {}).apply(greys)
    black = ~outcome.white
    strokes = black if outcome.pictures is None else black & ~outcome.pictures
    return Labelled(greys.to_uint8(), black, strokes)


def _plain_page(dice: Dice, materials: Materials) -> Labelled:
    size, other = dice.scale(14, 45), dice.slope(SHAPE) > 0
    words, contrast = writing(dice, materials, SHAPE, size), dice.between(0.55, 0.9)
    if dice.chance(0.7):
        pale = blurred(words, size * dice.between(0, 0.06)) * dice.scale(0.1, 0.45)
        light = 1 - contrast * np.where(other, pale, words)
    else:
        specks = blurred(dice.noise(SHAPE), dice.scale(0.8, 3))
        specks = specks / specks.std() > dice.between(0.5, 2.2)
        desk = dice.between(0.3, 0.9) * (1 - specks * dice.between(-0.3, 0.7))
        light, words = np.where(other, desk, 1 - contrast * words), words * ~other
    grey = blurred(light.astype(np.float32), dice.between(0.3, 0.9)) * dice.between(170, 250)
    grey += dice.noise(SHAPE) * dice.between(0.5, 4)
    if dice.chance(0.2):
        factor = dice.between(2, 6)
        grey, words = (resized(each[100:250, 100:250], factor) for each in (grey, words))
    return Labelled(grey.clip(0, 255).astype(np.uint8), words > 0.45, words > 0.45)


def _labelled(page: Example) -> Labelled:
    ink, light, picture = (page.truth[each] > 0 for each in (INK, LIGHT, PICTURE))
    # The outline of a dark panel is no writing.
    panels = regions_touching(ink, dilate(light, 3)) if light.any() else light
    strokes = ink & ~panels & ~dilate(picture, 5) | light
    return Labelled(_grey(page.rgb), ink, strokes)


def _grey(rgb: ByteArray) -> ByteArray:
    return np.asarray(cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), np.uint8)


def _examples(page: Labelled, dice: Dice, results: int, count: int) -> Iterator[list[Array]]:
    """Planes, measures and answers for up to `count` edges of each of some results."""
    # Whether a long line is a form's or a notebook's cannot be seen from close by.
    ink = page.writing.view(np.uint8)
    lines = (cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones(bar)) for bar in ((1, 121), (121, 1)))
    thick = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((7, 7)))
    page = page._replace(writing=page.writing & ~dilate(np.maximum(*lines) > thick, 3))
    for _ in range(results):
        turned = dice.chance(0.25)
        seen = Labelled._make(np.ascontiguousarray(each.T if turned else each) for each in page)
        if dice.chance(0.12):
            seen = seen._replace(grey=_ruled(seen.grey, dice))
        black = _some_result(seen, dice)
        classes = (~black).view(np.uint8)
        edges = RowEdges.of(seen.grey, classes)
        if edges.kept.all():
            continue
        chosen, _ = edges.only(~edges.kept).sample(count)
        planes, measures = Patches(seen.grey, classes, edges).at(chosen)
        # A stroke that came out too bold is not lost, so black must reach further than white.
        far = ~dilate(black, 5) | ~dilate(~black, 11)
        lost = dilate((local_range(seen.writing.view(np.uint8), 3) > 0) & seen.writing & far, 5)
        stored = np.rint(planes * PLANE_STEPS).astype(np.int8)
        yield [stored, measures, lost[chosen.rows, chosen.columns]]


def _ruled(grey: ByteArray, dice: Dice) -> ByteArray:
    """On squared paper, whose lines may be half as dark as ink, and a little askew."""
    down, across = (np.arange(length, dtype=np.float32) for length in grey.shape)
    pitch, width, slope = dice.scale(12, 70), dice.scale(0.6, 2.2), dice.pick([0.01, 0.1])
    slope *= dice.between(-1, 1)
    upright, level = across + slope * down[:, None], down[:, None] - slope * across
    apart = np.minimum(*(np.abs(each % pitch - pitch / 2) for each in (upright, level)))
    cover = (1.3 - apart / width).clip(0, 1) * (1 + 0.2 * dice.noise(grey.shape, 5))
    return np.asarray(grey * (1 - dice.scale(0.05, 0.4) * cover).clip(0, 1), np.uint8)


def _some_result(page: Labelled, dice: Dice) -> BoolArray:
    """What a method might give: a classic one, or one that is right but for some loss."""
    greys = Greys.of(page.grey)
    kind = dice.weighted({"otsu": 30, "sauvola": 30, "right": 15, "pale": 15, "marks": 10})
    if kind == "otsu":
        return ~make_method(kind, {}).apply(greys, dice.pick([0, 0, dice.between(-30, 10)])).white
    if kind == "sauvola":
        options = {"k": dice.scale(0.1, 0.6), "window": dice.pick([25, 31, 51, 75])}
        return ~make_method(kind, options).apply(greys).white
    if kind == "right" or not page.black.any():
        return page.black
    marks = Regions.of(page.black)
    if kind == "pale":
        order: Array = marks.mean(marks.at(page.grey))
    else:
        order = -marks.areas if dice.chance(0.5) else marks.boxes()[dice.whole(0, 1)]
    kept = order < np.quantile(order, dice.between(0, 1))
    return marks.paint(kept)


def _joined(parts: Iterable[list[Array]]) -> list[Array]:
    return [np.concatenate(each) for each in zip(*parts, strict=True)]
