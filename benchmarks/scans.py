"""The inputs of speed.py: python scans.py FOLDER [SCAN.jpg]"""

import shutil
import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

A4, DPI = (2480, 3508), (300, 300)
WORDS = (
    "the ferry left with barley copper wire and post before noon while fog lay on the sound 1907"
)


def draw_scan() -> Image.Image:
    """A full page of 11-point text on cream paper, with a soft shadow and a sensor's noise."""
    random, ink = np.random.default_rng(0), Image.new("L", A4)
    for top in range(260, 3250, 62):
        line = " ".join(random.choice(WORDS.split(), 18))
        ImageDraw.Draw(ink).text((230, top), line, 255, ImageFont.load_default(46))
    light = np.linspace(1, 0.85, A4[0], dtype=np.float32) * (1 - np.asarray(ink) / 300)
    colours = light[..., None] * (240, 235, 222) + random.normal(0, 4, (*A4[::-1], 3))
    return Image.fromarray(colours.clip(0, 255).astype(np.uint8))


def main(folder: Path, given: str | None = None) -> None:
    if given:
        shutil.copy(given, folder / "a4.jpg")
    else:
        draw_scan().save(folder / "a4.jpg", quality=90, dpi=DPI)
    scan = Image.open(folder / "a4.jpg")
    crooked = scan.rotate(2, Image.Resampling.BICUBIC, fillcolor=scan.getpixel((0, 0)))
    crooked.save(folder / "crooked.jpg", quality=90, dpi=DPI)
    grey = np.asarray(scan.convert("L"))
    Image.fromarray(np.tile(np.asarray(scan), (5, 2, 1)[: len(np.shape(scan))])).save(
        folder / "tenfold.jpg", quality=90
    )
    Image.fromarray(np.tile(grey, (3, 4))).save(folder / "huge.png", compress_level=1)
    deep = grey * 255.0 + np.random.default_rng(0).uniform(0, 255, grey.shape)
    Image.fromarray(deep.astype(np.uint16)).save(folder / "deep.tif")
    Image.fromarray(grey[:16, :16]).save(folder / "tiny.png")
    for pages in 20, 200:
        more = [scan] * (pages - 1)
        scan.save(folder / f"{pages}.pdf", save_all=True, append_images=more, resolution=DPI[0])


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
