"""The inputs of speed.py: python scans.py FOLDER [SCAN.jpg]"""

import io
import shutil
import sys
from pathlib import Path

import numpy as np
import pikepdf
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


def save_book(scan: Image.Image, pages: int, path: Path) -> None:
    """Each page's JPEG has a comment of its own, or `--scans-only` would do the scan only once."""
    scan.save(one := io.BytesIO(), "PDF", resolution=DPI[0])
    book = pikepdf.new()
    book.docinfo.Title = "A book"
    for number in range(pages):
        with pikepdf.open(one) as copy:
            [image] = copy.pages[0].get_images().values()
            jpeg = image.read_raw_bytes()
            comment = b"\xff\xfe\0\6%04d" % number
            image.write(jpeg[:2] + comment + jpeg[2:], filter=pikepdf.Name.DCTDecode)
            book.pages.append(copy.pages[0])
    book.save(path)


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
        save_book(scan, pages, folder / f"{pages}.pdf")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
