"""Whole pages, a few hundred pixels high: only their layout can be seen at that size."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import cv2
import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array
from training.pages import figures
from training.pages.dice import Dice, Shape
from training.pages.materials import Materials
from training.pages.writing import writing

FONT_SIZES = {3.5: 5.0, 4.5: 6, 6: 5, 8: 2.5, 11: 1, 17: 0.4, 28: 0.2}
"""In pixels, with their odds as a page's main text."""
TEXTS_OF_A_SIZE = 24


@dataclass(frozen=True)
class Stock:
    """The images that scenes are put together from."""

    desks: list[Array]
    photos: list[Array]
    scans: list[Array]
    papers: list[Array]
    texts: dict[float, list[Array]]
    drawings: list[Array]

    @classmethod
    def load(cls, data: Path, dice: Dice) -> Self:
        """Read `ocr/`, besides the materials of every drawn page."""
        materials, shape = Materials.load(data, ()), (400, 400)
        desks = [fitted(desk, 600) for desk in materials.desks]
        scans = [_small(path) for path in sorted(data.glob("ocr/*/*.jpg"))]
        scans += [fitted(page.rgb, 500) for page in materials.pages]
        texts = {
            size: [_bytes(writing(dice, materials, shape, size)) for _ in range(TEXTS_OF_A_SIZE)]
            for size in FONT_SIZES
        }
        kinds = figures.scribbles, figures.scribbles, figures.barcode, figures.hatching
        drawings = [kind(dice, shape, 8) for kind in kinds * 8]
        drawings += [np.maximum(*figures.music(dice, shape, 6)) for _ in range(8)]
        photos = [fitted(photo, 500) for photo in materials.photos]
        return cls(desks, photos, scans, materials.papers, texts, list(map(_bytes, drawings)))


def fitted(image: Array, side: int) -> Array:
    factor = side / max(image.shape)
    return cv2.resize(image, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)


def part_of(dice: Dice, image: Array, shape: Shape, least: float = 0.4) -> Array:
    """A part of an image, stretched to a shape."""
    share = dice.between(least, max(least, 0.93))
    part = dice.cut(image, tuple(int(side * share) for side in image.shape[:2]))
    return cv2.resize(part, shape[1::-1])


def flat(shape: Shape, colour: Array) -> Array:
    row = np.tile(np.clip(colour, 0, 255).astype(np.uint8), (1, shape[1], 1))
    return np.repeat(row, shape[0], axis=0)


def paint(image: Array, cover: Array, colours: Array) -> None:
    """Lay a colour or another image over the image, by a cover from 0 to 255."""
    over = colours if colours.ndim == 3 else flat(image.shape, colours)
    share = cover.astype(np.float32) * np.float32(1 / 255)
    image[:] = cv2.blendLinear(over, image, share, 1 - share)


def any_colour(dice: Dice) -> Array:
    return 255 * (dice.colour() * (vivid := dice.between(0, 1)) + dice.between(0, 1 - vivid))


def paper_colour(dice: Dice) -> Array:
    tint = dice.weighted({"white": 62, "aged": 20, "pastel": 12, "any": 5, "black": 4})
    if tint == "black":
        return dice.between(0, 50) + dice.colour(0, 20)
    if tint == "any":
        return any_colour(dice)
    if tint == "aged":
        return 255 - np.array([0.35, 0.6, 1]) * dice.between(15, 120)
    return 255 - dice.colour(0, 80 if tint == "pastel" else 8) - dice.pick([0, 0, 10, 25])


@dataclass(frozen=True)
class Layout:
    """The style of a page, which facing pages share."""

    dice: Dice
    stock: Stock
    paper: Array
    size: float
    text: Array
    margins: list[float]
    kind: str

    @classmethod
    def pick(cls, dice: Dice, stock: Stock, book: bool = False) -> Self:
        size, margin = (
            dice.weighted(FONT_SIZES),
            dice.pick([0.015, 0.05, 0.08, 0.11, 0.14, 0.11, 0.24]),
        )
        margins = [margin * dice.between(0.5, 1.4) for _ in range(4)]
        odds = {"prose": 70 if book else 18, "blocks": 42, "scan": 12, "notes": 12, "cover": 8.0}
        odds["plate"] = 8
        text = dice.pick(stock.texts[size])
        return cls(dice, stock, paper_colour(dice), size, text, margins, dice.weighted(odds))

    def page(self, shape: Shape) -> Array:
        dice, stock, (height, width) = self.dice, self.stock, shape[:2]
        if self.kind == "scan":
            return part_of(dice, dice.pick(stock.scans), shape, 0.7)
        page = flat(shape, self.paper)
        if self.kind == "cover":
            self._picture(page)
        elif self.kind == "notes":
            self._ruling(page)
        top, bottom, left, right = (int(share * min(shape[:2])) for share in self.margins)
        if dice.chance(0.25):
            bottom += int(height * dice.between(0, 0.75))
        body = page[top : max(height - bottom, top + 9), left : width - right]
        if self.kind == "blocks":
            self._bands(page)
        if dice.chance(0.12):
            inset, ink = dice.whole(1, 2 + min(top, left)), (any_colour(dice) / 2).tolist()
            far = width - inset, height - inset
            cv2.rectangle(page, (inset, inset), far, ink, dice.pick([1, 1, 2, 4]))
        if self.kind == "prose":
            columns = dice.pick([1, 1, 1, 2, 2, 3]) if width < 1.1 * height else dice.pick([1, 3])
            for column in np.array_split(body, columns, axis=1):
                self._text(column[:, : -dice.whole(4, 10)] if columns > 1 else column)
        elif self.kind == "plate":
            self._plate(body)
        elif dice.chance(0.95):
            self._blocks(body, dice.pick([0, 1, 2, 3, 3, 4]))
        return page

    def _plate(self, area: Array) -> None:
        """One large picture, table or panel, with a few lines outside it."""
        dice, height = self.dice, len(area)
        top, bottom = (int(height * dice.pick([0, dice.between(0, 0.4)])) for _ in range(2))
        dice.pick([self._picture] * 3 + [self._panel, self._table])(area[top : height - bottom])
        for rest in area[: max(top - 6, 0)], area[height - bottom + 6 :]:
            self._text(rest[: dice.pick([10, 20, height]), dice.pick([0, area.shape[1] // 4]) :])

    def _blocks(self, area: Array, cuts: int) -> None:
        dice = self.dice
        if min(area.shape[:2]) < 6:
            return
        if cuts and dice.chance(0.9):
            axis = int(dice.chance(0.7 * area.shape[1] / sum(area.shape[:2])))
            at, gap = int(area.shape[axis] * dice.between(0.15, 0.85)), dice.whole(2, 14)
            for part in np.split(area, [at, at + gap], axis)[::2]:
                self._blocks(part, cuts - 1)
            return
        odds = {self._text: 8.0, self._heading: 3, self._drawing: 1.5, self._empty: 2}
        if self.kind == "blocks":
            odds |= {self._table: 4, self._picture: 3, self._panel: 3}
        dice.weighted(odds)(area)

    def _ink(self, area: Array, cover: Array) -> None:
        dice, ink = self.dice, any_colour(self.dice)
        ink = ink * dice.pick([0, 0, 0.2, 0.5, 0.8])
        paint(area, cover, 255 - ink / 2 if area[::4, ::4].mean() < 100 else ink)

    def _text(self, area: Array) -> None:
        if not area.size:
            return
        dice, (height, width) = self.dice, area.shape[:2]
        cover = cv2.convertScaleAbs(dice.cut(self.text, area.shape), alpha=dice.between(0.7, 1.7))
        for _ in range(dice.whole(0, height / 30)):  # The ends of paragraphs.
            top = dice.whole(0, height)
            cover[top : top + int(self.size * 1.5), dice.pick([0, dice.whole(0, width)]) :] = 0
        self._ink(area, cover)

    def _heading(self, area: Array) -> None:
        size = self.dice.pick(list(FONT_SIZES)[2:])
        area = area[: int(size * self.dice.between(1.5, 5))]
        self._ink(area, self.dice.cut(self.dice.pick(self.stock.texts[size]), area.shape))

    def _drawing(self, area: Array) -> None:
        self._ink(area, part_of(self.dice, self.dice.pick(self.stock.drawings), area.shape))

    def _empty(self, area: Array) -> None:
        """Bare paper."""

    def _picture(self, area: Array) -> None:
        photo = self.dice.pick(self.dice.pick([self.stock.photos] * 3 + [self.stock.desks]))
        picture = part_of(self.dice, photo, area.shape)
        pale = self.dice.pick([0, 0, 0.3, 0.6])
        area[:] = cv2.convertScaleAbs(picture, alpha=1 - pale, beta=255 * pale)

    def _panel(self, area: Array) -> None:
        dice, colour = self.dice, any_colour(self.dice)
        area[:] = flat(area.shape, dice.pick([colour, 200 + colour / 5]))
        inset = dice.whole(2, 12)
        self._blocks(area[inset:-inset, inset:-inset], dice.pick([0, 0, 1]))

    def _table(self, area: Array) -> None:
        dice, (height, width) = self.dice, area.shape[:2]
        pitch, rules = dice.whole(7, 40), np.zeros((height, width), np.uint8)
        if dice.chance(0.4):
            tint = dice.pick([any_colour(dice), 190 + any_colour(dice) / 4])
            for top in range(0, height, dice.pick([2 * pitch, height])):
                area[top : top + pitch] = tint
        columns = sorted(dice.whole(0, width - 1) for _ in range(dice.whole(1, 7)))
        for cell in np.split(area, columns, axis=1):
            self._text(cell[:, : int(cell.shape[1] * dice.between(0, 1))])
        rules[::pitch] = rules[-1] = depth = dice.whole(60, 255)
        if dice.chance(0.7):
            rules[:, [0, -1, *columns]] = depth
        if dice.chance(0.4):
            cv2.rectangle(rules, (0, 0), (width - 1, height - 1), (255,), dice.whole(2, 6))
        self._ink(area, rules)

    def _bands(self, page: Array) -> None:
        """Headers, side bars and pictures that reach the page's edge."""
        dice = self.dice
        for _ in range(dice.pick([0, 0, 0, 1, 1, 2])):
            axis = int(dice.chance(0.3))
            depth = int(page.shape[axis] * dice.scale(0.05, 0.4))
            rows = dice.pick([slice(depth), slice(-depth, None)])
            band = page[:, rows] if axis else page[rows]
            dice.pick([self._panel, self._panel, self._picture])(band)
            self._heading(band[3:, band.shape[1] // 8 : band.shape[1] * 3 // 4])

    def _ruling(self, page: Array) -> None:
        dice, rules = self.dice, np.zeros(page.shape[:2], np.uint8)
        if dice.chance(0.3):
            page[:] = part_of(dice, dice.pick(self.stock.papers), page.shape, 0.8)
            return
        pitch, depth = dice.whole(5, 16), dice.whole(20, 130)
        rules[dice.whole(0, 50) :: pitch] = depth
        rules[:, dice.whole(0, 50) :: dice.pick([pitch, 999])] = depth
        rules[:, dice.whole(0, page.shape[1] / 5)] = dice.pick([0, 200])
        paint(page, rules, any_colour(dice) * 0.7)
        if dice.chance(0.4):  # Punched holes, or a spiral.
            left, radius, colour = dice.whole(4, 14), dice.whole(2, 5), any_colour(dice) / 2
            for top in range(15, len(page), dice.pick([12, 16, 110])):
                cv2.circle(page, (left, top), radius, colour.tolist(), -1)


def _small(path: Path) -> Array:
    with Image.open(path) as image:
        image.thumbnail((600, 600))
        return np.asarray(image.convert("RGB"))


def _bytes(cover: Array) -> Array:
    return cv2.convertScaleAbs(cover, alpha=255)
