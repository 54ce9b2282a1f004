"""Draw the README's pictures from real runs. Needs the DejaVu fonts."""

import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image, ImageDraw, ImageFilter, ImageFont, ImageOps
from rich.console import Console
from rich.terminal_theme import MONOKAI
from rich.text import Text

from otsu_cli import binarize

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


def photographed(name: str, degrees: float) -> Image.Image:
    """A sample as a phone takes it: crooked, in warm light, with the sample's paper all round."""
    page = np.asarray(Image.open(SAMPLES / f"{name}.png"))
    wide = Image.fromarray(np.pad(page[8:-8, 8:-8], 160, mode="median", stat_length=12))
    paper = wide.filter(ImageFilter.GaussianBlur(6))
    paper.paste(Image.fromarray(page), (152, 152))
    turned = paper.rotate(degrees, Image.Resampling.BICUBIC)
    photo = turned.crop((134, 104, wide.width - 134, wide.height - 104))
    return ImageOps.colorize(photo, (20, 16, 24), (255, 244, 222))


def photos_to_pdf() -> Image.Image:
    photos = [photographed(*each) for each in (("shadow", 6), ("stain", -4), ("clean", 2.5))]
    options = "-m auto --deskew --scale auto --paper a4"
    command = f"otsu photos/ -o book.pdf {options}"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "photos").mkdir()
        for index, photo in enumerate(photos):
            photo.save(Path(folder, "photos", f"{index}.jpg"), quality=92, dpi=(72, 72))
        subprocess.check_call([sys.executable, "-m", "otsu_cli", *command.split()[1:]], cwd=folder)
        with pypdfium2.PdfDocument(Path(folder, "book.pdf")) as book:
            pages = [page.render(scale=3).to_pil() for page in book]
    (width, height), gap, top = (480, 340), 16, 48
    sheet = Image.new("RGB", (3 * width + 4 * gap, 2 * (height + top) + gap), GROUND)
    font = ImageFont.truetype("DejaVuSansMono.ttf", 22)
    for row, (label, panels) in enumerate({"photos/": photos, command: pages}.items()):
        ImageDraw.Draw(sheet).text((gap, row * (height + top) + 12), label, INK, font)
        for index, panel in enumerate(panels):
            small = ImageOps.pad(panel, (width, height), Image.Resampling.LANCZOS, GROUND)
            sheet.paste(small, (gap + index * (width + gap), top + row * (height + top)))
    return sheet.quantize(96)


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


if __name__ == "__main__":
    before_and_after().save(HERE / "before-after.png", optimize=True)
    photos_to_pdf().save(HERE / "photos-to-pdf.png", optimize=True)
    plot().save(HERE / "plot.png", optimize=True)
