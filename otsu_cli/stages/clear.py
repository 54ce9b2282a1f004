"""`--clear`: what is not the page's content comes out white, and the content is measured."""

from dataclasses import replace
from typing import Any

import numpy as np

from otsu_cli.core.arrays import Array, BoolArray, ByteArray
from otsu_cli.core.layout import Bounds, Layout
from otsu_cli.core.options import SWITCH, option
from otsu_cli.formats.encoded import DEFAULT_DPI
from otsu_cli.imaging.background import paper_grey
from otsu_cli.imaging.filters import odd
from otsu_cli.imaging.resize import factor_for, pool, repeat, shrink
from otsu_cli.stages.base import Phase, Stage, StagedPage
from otsu_cli.stages.margin import MarginOptions
from otsu_cli.stages.pictures import PictureOptions
from otsu_cli.stages.polarity import has_light_writing

PALEST_INK, WIDEST_STROKE = 0.85, 1 / 50
"""Of a page with shades: as a share of the paper's grey, and of the page's side."""


class Clear(MarginOptions, PictureOptions, Stage):
    """Adds the debris to the page's padding, so that no later stage sees it."""

    phase = Phase.CLEAN_RESULT

    clear: bool = option(False, SWITCH, "Whiten clips, bars and the facing page's letters.")

    def stamp(self) -> dict[str, Any]:
        return {"clear": True} if self.clear or self.margin else {}

    def apply(self, page: StagedPage) -> list[StagedPage]:
        from otsu_cli.geometry.cover import is_picture
        from otsu_cli.geometry.debris import PIXELS, find_debris
        from otsu_cli.geometry.specks import dust_in

        classes, whole = page.result.classes, (0, 0, *page.transform.size)
        dpi = tuple(round(dots, 4) for dots in page.placement.dpi or (DEFAULT_DPI,) * 2)
        page = replace(page, layout=page.layout._replace(sheet=whole, dpi=dpi))
        if page.blank:
            return [page]
        grey, nothing = page.greys.to_uint8(), np.zeros(classes.shape, bool)
        pictures, padding = (nothing if it is None else it for it in (page.pictures, page.padding))
        shown = (self._ink_of(page, grey) | pictures) & ~padding
        is_light = has_light_writing(page)
        factor = factor_for(grey, PIXELS)
        ink, photos, outside = (pool(it, factor, np.maximum) for it in (shown, pictures, padding))
        small = shrink(grey, factor)
        debris, has_cut_lines = np.zeros_like(ink), False
        if not (is_light and ink.mean() > 0.5):  # Or else the black is the paper.
            positive = ~small if is_light else small
            debris, has_cut_lines = find_debris(ink, positive, photos, outside, _gutter_of(page))
        content = ink & ~debris
        content &= ~(dust := dust_in(content))
        layout = _with_block(page.layout, content, factor)
        pixels = next(it for it in (page.greys.colour, page.colour, small) if it is not None)
        if self.clear and not layout.pitch and is_picture(pixels, small, photos):
            page = replace(page, layout=page.layout._replace(content=whole, is_picture=True))
            return [replace(page, pictures=~padding) if self.mode == "keep" else page]
        if not content.any():
            return [page]
        if layout.block and self.method.kind != "shades":
            dust[:, layout.block[0] // factor : layout.block[2] // factor] = False
            debris |= dust
        cleared = repeat(debris, factor, classes.shape)
        classes[cleared] = 0 if page.inverted else page.result.white
        layout = layout._replace(content=_bounds(shown & repeat(content, factor, classes.shape)))
        page = replace(page, layout=layout, padding=padding | cleared)
        if has_cut_lines and not page.part and "edge-cut" not in page.warnings:
            page = replace(page, warnings=(*page.warnings, "edge-cut"))
        return [page if page.pictures is None else replace(page, pictures=_less(pictures, cleared))]

    def _ink_of(self, page: StagedPage, grey: ByteArray) -> BoolArray:
        classes, white, *_ = page.result
        if self.method.kind != "shades":
            return np.asarray(classes != (0 if page.inverted else white))
        paper = paper_grey(grey, odd(WIDEST_STROKE * max(grey.shape)), softening=2)
        return np.asarray((grey < PALEST_INK * paper) | (grey < np.median(paper[::9, ::9]) / 2))


def _gutter_of(page: StagedPage) -> int:
    """For a half, 1 if its left side is nearer to the middle of the input, and -1 if its right."""
    width, height = page.transform.size
    sides = page.transform.to_input(np.array([(0, height / 2), (width, height / 2)]))
    left, right = np.hypot(*(sides - np.divide(page.transform.input_size, 2)).T)
    return 0 if not page.part else 1 if left < right else -1


def _less(pictures: BoolArray, cleared: BoolArray) -> BoolArray | None:
    return left if (left := pictures & ~cleared).any() else None


def _with_block(layout: Layout, content: BoolArray, factor: int) -> Layout:
    from otsu_cli.geometry.text_block import full_lines, letter_size, lines_of

    size = letter_size(content)
    if not (lines := full_lines(content, size)):
        return layout
    _, top, _, bottom = _bounds(lines_of(content, size))
    block = tuple(round(factor * each) for each in (lines.left, top, lines.right, bottom))
    return layout._replace(block=block, pitch=round(factor * lines.pitch, 2))


def _bounds(mask: Array) -> Bounds:
    across, down = (np.flatnonzero(mask.any(axis)).tolist() for axis in (0, 1))
    return across[0], down[0], across[-1] + 1, down[-1] + 1
