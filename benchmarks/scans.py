"""The inputs of speed.py: python scans.py FOLDER [SCAN.jpg...]"""

import io
import shutil
import sys
from pathlib import Path

import numpy as np
import pikepdf
from PIL import Image, ImageDraw, ImageFilter, ImageFont, ImageOps

A4, DPI = (2480, 3508), (300, 300)
WORDS = (
    "the ferry left with barley copper wire and post before noon while fog lay on the sound 1907"
)


PHOTO = Path(__file__).resolve().parent.parent / "sample_images/photos/letter.jpg"


def scanned(ink: Image.Image, paper: tuple[int, int, int], light: np.ndarray) -> Image.Image:
    """Ink on paper under this light, with a lens's blur and a sensor's noise."""
    cover = np.asarray(ink.filter(ImageFilter.GaussianBlur(0.8)), np.float32)
    colours = (light * (1 - cover / 300))[..., None] * paper
    colours += np.random.default_rng(0).normal(0, 3, colours.shape)
    return Image.fromarray(colours.clip(0, 255).astype(np.uint8))


def clouds(seed: int, size: int) -> np.ndarray:
    """Smooth noise over the page, with a deviation near 1."""
    coarse = np.random.default_rng(seed).normal(size=(A4[1] // size, A4[0] // size))
    return np.asarray(Image.fromarray(coarse.astype("f4")).resize(A4, Image.Resampling.BICUBIC))


def handwriting(seed: int, pitch: int) -> Image.Image:
    """Lines of joined loops, each word with its own pressure."""
    random, ink = np.random.default_rng(seed), Image.new("L", A4)
    for baseline in range(300, 3250, pitch):
        for left in range(200, 2100, 270):
            turns = np.linspace(0, random.uniform(25, 55), 200)
            heights = np.interp(turns, np.arange(0, 60, 6), random.choice([16, 16, 38], 10))
            x, y = left + 4 * turns + 11 * np.cos(turns), baseline - heights * (1 + np.sin(turns))
            path = np.column_stack([x, y]).ravel().tolist()
            ImageDraw.Draw(ink).line(path, int(random.uniform(130, 240)), 4)
    return ink


def draw_print() -> Image.Image:
    """A full page of 11-point text on cream paper, with a soft shadow."""
    random, ink = np.random.default_rng(0), Image.new("L", A4)
    for top in range(260, 3250, 62):
        line = " ".join(random.choice(WORDS.split(), 18))
        ImageDraw.Draw(ink).text((230, top), line, 255, ImageFont.load_default(46))
    return scanned(ink, (240, 235, 222), np.linspace(1, 0.85, A4[0], dtype=np.float32))


def draw_manuscript() -> Image.Image:
    """Handwriting on stained paper, through which the other side shows."""
    back = np.asarray(ImageOps.mirror(handwriting(2, 131)).filter(ImageFilter.GaussianBlur(2.5)))
    stains = 1 - 0.12 * clouds(1, 300).clip(0) + 0.02 * clouds(2, 12)
    return scanned(handwriting(1, 120), (215, 190, 150), stains * (1 - back / np.float32(900)))


def draw_notes() -> Image.Image:
    """Handwriting on squared paper."""
    down, across = np.ogrid[: A4[1], : A4[0]]
    ruling = np.where((down % 59 < 3) | (across % 59 < 3), 0.8, 1).astype(np.float32)
    return scanned(handwriting(3, 177), (236, 240, 245), ruling)


def draw_photo(size: tuple[int, int] = A4) -> Image.Image:
    """The sample photo of a letter on a desk, with a sensor's noise at this size."""
    photo = np.asarray(Image.open(PHOTO).resize(size, Image.Resampling.BICUBIC))
    noise = np.random.default_rng(0).normal(0, 3, photo.shape)
    return Image.fromarray((photo + noise).clip(0, 255).astype(np.uint8))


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


def main(folder: Path, *given: str) -> None:
    (mix := folder / "mix").mkdir()
    for index, name in enumerate(given):
        shutil.copy(name, mix / f"{index}.jpg")
    for index, draw in enumerate(
        () if given else (draw_print, draw_manuscript, draw_notes, draw_photo)
    ):
        draw().save(mix / f"{index}.jpg", quality=90, dpi=DPI)
    draw_photo((3000, 4000)).save(folder / "photo.jpg", quality=90)
    scan = Image.open(shutil.copy(mix / "0.jpg", folder / "a4.jpg"))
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
