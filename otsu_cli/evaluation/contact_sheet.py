"""The contact sheet: each result whole but reduced, and the same detail of each at full size."""

import math
import zlib

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from otsu_cli.core.arrays import ByteArray
from otsu_cli.imaging.resize import thumbnail

GAP = 14
LABEL_HEIGHT = 34
TITLE_HEIGHT = 60
GROUND = 70
MANY = 12
"""With more panels, they are smaller and more stand in a row, so that the sheet fits a screen."""

Size = tuple[int, int]
Box = tuple[int, int, int, int]


class Panel:
    """One picture, and what is written above it."""

    def __init__(self, name: str, remark: str, greys: ByteArray) -> None:
        self.label, self._shape = f"{name}   {remark}", greys.shape
        self._packed = zlib.compress(greys.tobytes(), 1)  # Dozens of pages would fill the memory.

    def greys(self) -> ByteArray:
        """The picture."""
        return np.frombuffer(zlib.decompress(self._packed), np.uint8).reshape(self._shape)


def draw_sheet(given: list[Panel], results: dict[str, list[Panel]]) -> ByteArray:
    """The results in rows under their titles, led by the input and its truth."""
    tried = [panel for panels in results.values() for panel in panels]
    count = len(given) + len(tried)
    detail, overview, most = ((300, 200), 150, 6) if count > MANY else ((400, 260), 240, 3)
    columns = min(most, math.ceil(math.sqrt(count)))
    box = _most_disputed(tried or given, detail)
    parts: list[ByteArray] = []
    for title, panels in (results or {"": []}).items():
        tiles = [_tile(panel, box, overview, detail) for panel in given * (not parts) + panels]
        parts.append(_section(title, tiles, columns))
    return np.vstack(parts)


def _section(title: str, tiles: list[Image.Image], columns: int) -> ByteArray:
    width, height = tiles[0].width + 2 * GAP, tiles[0].height + GAP
    top = TITLE_HEIGHT if title else 0
    section = Image.new("L", (columns * width, top + -(-len(tiles) // columns) * height), GROUND)
    ImageDraw.Draw(section).text((GAP, GAP), title, 255, ImageFont.load_default(36))
    for index, tile in enumerate(tiles):
        row, column = divmod(index, columns)
        section.paste(tile, (column * width + GAP, top + row * height))
    return np.asarray(section)


def _most_disputed(panels: list[Panel], detail: Size) -> Box:
    """The box where the methods disagree most, or else the one with the most detail."""
    height, width = panels[0].greys().shape
    wide, tall = min(width, detail[0]), min(height, detail[1])
    stride = max(1, min(wide, tall) // 64)
    black = np.mean([panel.greys()[::stride, ::stride] < 128 for panel in panels], axis=0)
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


def _tile(panel: Panel, box: Box, overview_width: int, detail_size: Size) -> Image.Image:
    greys = panel.greys()
    overview = Image.fromarray(thumbnail(greys, overview_width, detail_size[1])).copy()
    scale = overview.width / greys.shape[1]
    frame = [round(edge * scale) for edge in box]
    ImageDraw.Draw(overview).rectangle(frame, outline=255, width=3)
    ImageDraw.Draw(overview).rectangle(frame, outline=GROUND, width=2)
    detail = Image.fromarray(greys[box[1] : box[3], box[0] : box[2]])

    width = max(overview.width + GAP // 2 + detail.width, 400)
    tile = Image.new("L", (width, LABEL_HEIGHT + max(overview.height, detail.height)), GROUND)
    tile.paste(overview, (0, LABEL_HEIGHT))
    tile.paste(detail, (overview.width + GAP // 2, LABEL_HEIGHT))
    ImageDraw.Draw(tile).text((0, 2), panel.label, 255, ImageFont.load_default(26))
    return tile
