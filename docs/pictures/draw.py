"""Draw the docs' pictures from real runs: `python -m docs.pictures.draw`.

It needs the DejaVu fonts, Chromium and its driver, and the extra `test`.
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont, ImageOps
from rich.console import Console
from rich.terminal_theme import MONOKAI
from rich.text import Text

from otsu_cli import binarize
from tests.display.browser import Browser, until
from tests.support import Run

HERE = Path(__file__).resolve().parent
SAMPLES = HERE.parent.parent / "sample_images" / "images"
CELL = 12, 24
GROUND, INK, DIM = (22, 24, 29), (225, 225, 225), (140, 144, 152)


def before_and_after() -> Image.Image:
    page = Image.open(SAMPLES / "shadow.png")
    panels = {
        "shadow.png": page,
        "otsu shadow.png": Image.fromarray(binarize(page).white),
        "otsu shadow.png -m auto": Image.fromarray(binarize(page, "auto").white),
    }
    gap, top = 16, 56
    sheet = Image.new("L", (3 * page.width + 4 * gap, page.height + top + gap), GROUND[1])
    font = ImageFont.truetype("DejaVuSansMono.ttf", 28)
    for index, (label, panel) in enumerate(panels.items()):
        left = gap + index * (page.width + gap)
        sheet.paste(panel.convert("L"), (left, top))
        ImageDraw.Draw(sheet).text((left, 12), label, INK[0], font)
    return sheet


def photo_to_page() -> Image.Image:
    photo = SAMPLES.parent / "photos" / "letter.jpg"
    page = binarize(photo, preset="photo").to_pil()
    panels = {"letter.jpg": Image.open(photo), "otsu letter.jpg --preset photo": page}
    size, gap, top = (420, 560), 16, 48
    sheet = Image.new("RGB", (2 * size[0] + 3 * gap, size[1] + top + gap), GROUND)
    font = ImageFont.truetype("DejaVuSansMono.ttf", 22)
    for index, (label, panel) in enumerate(panels.items()):
        left = gap + index * (size[0] + gap)
        small = ImageOps.pad(panel.convert("RGB"), size, Image.Resampling.LANCZOS, GROUND)
        sheet.paste(small, (left, top))
        ImageDraw.Draw(sheet).text((left, 12), label, INK, font)
    return sheet


def screenshot(ansi: str, columns: int) -> Image.Image:
    """What a terminal shows for this output."""
    console, lines = Console(file=io.StringIO()), Text.from_ansi(ansi.rstrip()).split("\n")
    screen = Image.new("RGB", ((columns + 2) * CELL[0], (len(lines) + 1) * CELL[1]), GROUND)
    for row, line in enumerate(lines):
        for column, glyph in enumerate(line.plain):
            style = line.get_style_at_offset(console, column)
            colour = DIM if style.dim else INK
            if style.color and not style.color.is_default:
                colour = style.color.get_truecolor(MONOKAI)
            ground = GROUND
            if style.bgcolor and not style.bgcolor.is_default:
                ground = style.bgcolor.get_truecolor(MONOKAI)
            cell = _cell(glyph, colour, ground, bool(style.bold))
            screen.paste(cell, ((column + 1) * CELL[0], row * CELL[1] + CELL[1] // 2))
    return screen


def _cell(glyph: str, colour: tuple[int, ...], ground: tuple[int, ...], bold: bool) -> Image.Image:
    """Terminals draw blocks and Braille themselves, so that they fill their cells."""
    cell = Image.new("RGB", CELL, ground)
    pen, (width, height) = ImageDraw.Draw(cell), CELL
    if glyph in "▁▂▃▄▅▆▇█":
        pen.rectangle((0, height - height * (ord(glyph) - ord("▀")) // 8, width, height), colour)
    elif "⠀" <= glyph <= "⣿":
        for bit, place in enumerate([0, 2, 4, 1, 3, 5, 6, 7]):
            if ord(glyph) >> bit & 1:
                left, top = place % 2 * width // 2 + 1, place // 2 * height // 4 + 1
                pen.ellipse((left, top, left + 3, top + 3), colour)
    else:
        font = ImageFont.truetype(f"DejaVuSansMono{'-Bold' * bold}.ttf", 20)
        pen.text((0, 0), glyph, colour, font)
    return cell


def plot() -> Image.Image:
    terminal = {"FORCE_COLOR": "1", "TERM": "xterm-256color", "COLUMNS": "88"}
    command = [sys.executable, "-m", "otsu_cli", "inspect", "clean.png"]
    shown = subprocess.check_output(command, cwd=SAMPLES, env=os.environ | terminal, text=True)
    return screenshot(shown, 88)


def report() -> Image.Image:
    """The overview, and below it one page with a correction."""
    shots, browser = [], Browser()
    with tempfile.TemporaryDirectory() as folder, chdir(folder), browser.driver:
        shutil.copytree(SAMPLES.parent / "photos", "pages")
        for name in "clean.png", "shadow.png":
            shutil.copy(SAMPLES / name, "pages")
        Path("letters.toml").write_text("[[page]]\ninput = 'letter.jpg'\npreset = 'photo'")
        Run("pages/", "-o", "letters.pdf", "--config", "letters.toml", "--report", "letters.html")
        browser.open("letters.html", (1200, 560))
        until(lambda: len(browser.all("#cards image")) == 6)
        shots.append(browser.driver.get_screenshot_as_png())
        browser.open("letters.html", (1200, 680))
        browser.show("letter.jpg")
        browser.click("#bolder")
        shots.append(browser.driver.get_screenshot_as_png())
    above, below = (Image.open(io.BytesIO(each)) for each in shots)
    sheet = Image.new("RGB", (above.width, above.height + 8 + below.height), DIM)
    sheet.paste(above)
    sheet.paste(below, (0, above.height + 8))
    return sheet


if __name__ == "__main__":
    before_and_after().save(HERE / "before-after.png", optimize=True)
    photo_to_page().save(HERE / "photo-to-page.jpg", quality=88)
    plot().save(HERE / "plot.png", optimize=True)
    report().save(HERE / "report.jpg", quality=85)
