"""A page and its result, small, side by side."""

import numpy as np
from PIL import Image, ImageDraw
from rich.console import Console, ConsoleOptions
from rich.text import Text

from otsu_cli.batch.record import Details
from otsu_cli.core.arrays import ByteArray

MOST_COLUMNS, MOST_ROWS, GAP = 48, 11, 2
FEWEST_ROWS, ROWS_AROUND = 4, 7
OUTLINE = -1
"""Among a preview's greys, marks the edge of the sheet that was found."""


def preview(details: Details, console: Console, options: ConsoleOptions, sharing: int) -> Text:
    """Two pixels a character where the terminal has greys, and else one, by its shade.

    So many previews are `sharing` the screen.
    """
    assert details.previews
    most_columns = min(MOST_COLUMNS, (options.max_width - GAP) // 2)
    room = max(FEWEST_ROWS, (console.height - 2) // sharing - ROWS_AROUND)
    most_rows = min(room, MOST_ROWS * (2 if details.corners else 1))
    page, result = (_reduced(each, most_columns, most_rows) for each in details.previews)
    if details.corners:
        corners = np.multiply(details.corners, page.size).clip(0, np.subtract(page.size, 1))
        ImageDraw.Draw(page).polygon(corners.ravel().tolist(), outline=OUTLINE)
    has_greys = console.color_system in ("256", "truecolor") and not console.no_color
    shades = "@#+. " if options.ascii_only else "█▓▒░ "
    text = Text()
    for row in range(0, max(page.height, result.height), 2):
        for index, picture in enumerate((page, result)):
            text.append(" " * GAP * index)
            if row >= picture.height:
                text.append(" " * picture.width)
            for upper, lower in (
                np.asarray(picture)[row : row + 2].T.tolist() if row < picture.height else ()
            ):
                if has_greys and not options.ascii_only:
                    text.append("▀", f"{_colour(upper)} on {_colour(lower)}")
                elif OUTLINE in (upper, lower):
                    text.append("o")
                else:
                    text.append(shades[(upper + lower) * len(shades) // 511])
        text.append("\n")
    if page.width >= len("result"):
        text.append("page".ljust(page.width + GAP) + "result", "dim")
    return text


def _reduced(picture: ByteArray, most_columns: int, most_rows: int) -> Image.Image:
    height, width = picture.shape
    scale = min(most_columns / width, 2 * most_rows / height)
    size = max(1, round(width * scale)), 2 * max(1, round(height * scale / 2))
    return Image.fromarray(picture).resize(size, Image.Resampling.BOX).convert("I")


def _colour(level: int) -> str:
    return "red" if level == OUTLINE else f"rgb({level},{level},{level})"
