"""The inputs of speed.py: python scans.py NAME [DATA]"""

import io
import sys
from pathlib import Path

import numpy as np
import pikepdf
from PIL import Image, ImageDraw, ImageFilter, ImageFont, ImageOps

A4, DPI = (2480, 3508), (300, 300)
WORDS = (
    "the ferry left with barley copper wire and post before noon while fog lay on the sound 1907"
)
REAL_PAGES = (
    "pages/dibco2013/images/H02",
    "everyday/lucasta",
    "everyday/notesA1",
    "reading/invoices/00411_multifold_shadow",
)
"""A manuscript, print, notes on ruled paper and a photo."""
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


def draw_thin(pixels: int) -> Image.Image:
    """A full page of small print, whose strokes are under two pixels wide."""
    width = round((pixels / 2**0.5) ** 0.5)
    random, ink = np.random.default_rng(0), Image.new("L", (width, pixels // width))
    for top in range(100, ink.height - 100, 28):
        line = " ".join(random.choice(WORDS.split(), width // 56))
        ImageDraw.Draw(ink).text((90, top), line, 255, ImageFont.load_default(20))
    return scanned(ink, (240, 235, 222), np.linspace(1, 0.85, width, dtype=np.float32))


def tiled(path: Path) -> Image.Image:
    """Repeated or cut to fill A4, so that its strokes keep their width."""
    page = np.asarray(ImageOps.exif_transpose(Image.open(path)).convert("RGB"))
    times = A4[1] // len(page) + 1, A4[0] // page.shape[1] + 1, 1
    return Image.fromarray(np.tile(page, times)[: A4[1], : A4[0]])


def make(target: Path, data: Path | None) -> None:
    """One file, or one folder of JPEGs, by its name."""
    match target.name:
        case "drawn":
            save_all([draw_print(), draw_manuscript(), draw_notes(), draw_photo()], target)
        case "real" if data:
            save_all([tiled(next(data.glob(f"{name}.[!t]*"))) for name in REAL_PAGES], target)
        case "thin-2-Mpx" | "thin-5-Mpx":
            save_all([draw_thin(int(target.name.split("-")[1]) * 10**6)], target)
        case "a4.jpg":
            draw_print().save(target, quality=90, dpi=DPI)
        case "photo.jpg":
            draw_photo((3000, 4000)).save(target, quality=90)
        case "crooked.jpg":
            scan = draw_print()
            crooked = scan.rotate(2, Image.Resampling.BICUBIC, fillcolor=scan.getpixel((0, 0)))
            crooked.save(target, quality=90, dpi=DPI)
        case "tenfold.jpg":
            Image.fromarray(np.tile(draw_print(), (5, 2, 1))).save(target, quality=90)
        case "huge.png":
            grey = draw_print().convert("L")
            Image.fromarray(np.tile(grey, (3, 4))).save(target, compress_level=1)
        case "deep.tif":
            grey = np.asarray(draw_print().convert("L"))
            deep = grey * 255.0 + np.random.default_rng(0).uniform(0, 255, grey.shape)
            Image.fromarray(deep.astype(np.uint16)).save(target)
        case "tiny.png":
            Image.new("L", (16, 16), 230).save(target)
        case "20.pdf" | "200.pdf":
            save_book(draw_print(), int(target.stem), target)


def save_all(pages: list[Image.Image], folder: Path) -> None:
    folder.mkdir()
    for index, page in enumerate(pages):
        page.save(folder / f"{index}.jpg", quality=90, dpi=DPI)


if __name__ == "__main__":
    make(Path(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else None)
