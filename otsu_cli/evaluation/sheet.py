"""The contact sheet: each result whole but reduced, and the same detail of each at full size."""

import math
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from otsu_cli.arrays import ByteArray
from otsu_cli.stats.thumbnail import thumbnail

DETAIL = (400, 260)
OVERVIEW = (240, 260)
GAP = 14
LABEL_HEIGHT = 34
GROUND = 70


@dataclass(frozen=True, eq=False)
class Panel:
    """One picture, and what is written above it."""

    name: str
    remark: str
    greys: ByteArray


def draw_sheet(given: list[Panel], results: list[Panel]) -> ByteArray:
    """The input and its truth, then the results, in rows."""
    panels = given + results
    box = _most_disputed([panel.greys for panel in results or given])
    tiles = [_tile(panel, box) for panel in panels]
    width, height = tiles[0].width + 2 * GAP, tiles[0].height + GAP
    columns = min(3, math.ceil(math.sqrt(len(tiles))))
    sheet = Image.new("L", (columns * width, -(-len(tiles) // columns) * height), GROUND)
    for index, tile in enumerate(tiles):
        row, column = divmod(index, columns)
        sheet.paste(tile, (column * width + GAP, row * height))
    return np.asarray(sheet)


def _most_disputed(pages: list[ByteArray]) -> tuple[int, int, int, int]:
    """The box where the methods' verdicts are most evenly split, and failing that, the busiest."""
    height, width = pages[0].shape
    wide, tall = min(width, DETAIL[0]), min(height, DETAIL[1])
    stride = max(1, min(wide, tall) // 64)
    black = np.mean([page[::stride, ::stride] < 128 for page in pages], axis=0)
    edges = np.abs(np.diff(black, axis=1, prepend=black[:, :1]))
    interest = black * (1 - black) + edges
    corners = [
        (left, top)
        for top in range(0, height - tall + 1, max(1, tall // 4))
        for left in range(0, width - wide + 1, max(1, wide // 4))
    ]

    def interest_at(corner: tuple[int, int]) -> float:
        left, top = corner[0] // stride, corner[1] // stride
        return float(interest[top : top + tall // stride, left : left + wide // stride].sum())

    left, top = max(corners, key=interest_at)
    return left, top, left + wide, top + tall


def _tile(panel: Panel, box: tuple[int, int, int, int]) -> Image.Image:
    overview = Image.fromarray(thumbnail(panel.greys, *OVERVIEW)).copy()
    scale = overview.width / panel.greys.shape[1]
    frame = [round(edge * scale) for edge in box]
    ImageDraw.Draw(overview).rectangle(frame, outline=255, width=3)
    ImageDraw.Draw(overview).rectangle(frame, outline=GROUND, width=2)
    detail = Image.fromarray(panel.greys[box[1] : box[3], box[0] : box[2]])

    width = max(overview.width + GAP // 2 + detail.width, DETAIL[0])
    tile = Image.new("L", (width, LABEL_HEIGHT + max(overview.height, detail.height)), GROUND)
    tile.paste(overview, (0, LABEL_HEIGHT))
    tile.paste(detail, (overview.width + GAP // 2, LABEL_HEIGHT))
    label = f"{panel.name}    {panel.remark}"
    ImageDraw.Draw(tile).text((0, 6), label, 255, ImageFont.load_default(22))
    return tile
