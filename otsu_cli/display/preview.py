"""A page and its result, small, side by side."""

import numpy as np
from PIL import Image
from rich.console import Console, ConsoleOptions
from rich.text import Text

from otsu_cli.core.arrays import ByteArray

MOST_COLUMNS, MOST_ROWS, GAP = 48, 11, 2


def preview(
    pictures: tuple[ByteArray, ByteArray], console: Console, options: ConsoleOptions
) -> Text:
    """Two pixels a character where the terminal has greys, and else one, by its shade."""
    height, width = pictures[0].shape
    scale = min(min(MOST_COLUMNS, (options.max_width - GAP) // 2) / width, 2 * MOST_ROWS / height)
    columns, rows = max(1, round(width * scale)), max(1, round(height * scale / 2))
    has_greys = console.color_system in ("256", "truecolor") and not console.no_color
    shades = "@#+. " if options.ascii_only else "█▓▒░ "
    small = [
        np.asarray(Image.fromarray(each).resize((columns, 2 * rows), Image.Resampling.BOX)).tolist()
        for each in pictures
    ]
    text = Text()
    for row in range(rows):
        for index, picture in enumerate(small):
            text.append(" " * GAP * index)
            for upper, lower in zip(picture[2 * row], picture[2 * row + 1], strict=True):
                if has_greys and not options.ascii_only:
                    text.append("▀", f"{_grey(upper)} on {_grey(lower)}")
                else:
                    text.append(shades[(upper + lower) * len(shades) // 511])
        text.append("\n")
    if columns >= len("result"):
        text.append("page".ljust(columns + GAP) + "result", "dim")
    return text


def _grey(level: int) -> str:
    return f"rgb({level},{level},{level})"
