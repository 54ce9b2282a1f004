"""What pages are made from: the data folder, and the fonts and photographs of Debian packages."""

from collections.abc import Collection
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cache
from glob import glob
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import skimage
from PIL import Image

from otsu_cli.core.arrays import ByteArray
from otsu_cli.imaging.background import paper_grey
from otsu_cli.imaging.filters import dilate
from otsu_cli.methods.auto.strokes import LEAST_WINDOW

FONTS = {
    "print": "DejaVu* Liberation* Nimbus* C059* P052* URW* Lato-* cmun[rbst][mxsit].ttf "
    "EBGaramond12-[RI]* NotoSans-* NotoSerif-*",
    "serif": "LiberationSerif* NimbusRoman* C059* P052* URWBookman* cmun[rb][mx].ttf "
    "EBGaramond12-R* NotoSerif-*",
    "machine": "LiberationMono* NimbusMono* DejaVuSansMono* GNUTypewriter* OCRB.otf DotGothic* "
    "cmuntt.ttf",
    "hand": "dkg* [Bb]reip* BecauseWe* Dancing* Ecolier* femke* Humor* Joscelyn* Kaushan* "
    "Kristi* Rufscript* Delphine* Steve* ComicNeue* [Bb]lankenburg* [Ll]obster* Z003*",
    "chinese": "Noto*CJK-*",
    "arabic": "Noto*Arabic-*",
    "hebrew": "Noto*Hebrew-*",
    "devanagari": "Noto*Devanagari-*",
    "thai": "Noto*Thai-*",
    "tamil": "Noto*Tamil-*",
}
"""File names under /usr/share/fonts, by the kind of writing."""
PHOTOS = "/usr/share/backgrounds/**/*.jpg", "/usr/share/wallpapers/*/contents/screenshot.*"
SKIMAGE_PHOTOS = (
    "astronaut.png camera.png chelsea.png coins.png ihc.png motorcycle_left.png rocket.jpg"
)
SKIMAGE_SHARE = 3
"""Those count so many times, as they alone show people and things."""
EVEN_DESK = 0.13
"""A desk whose parts differ by less than this share of their grey has nothing lying on it."""


class RealPage(NamedTuple):
    rgb: ByteArray
    ink: ByteArray
    """255 where the truth has ink."""
    odds: float
    """Of being drawn from: more for a large page, and for one with much that looks like ink."""


@dataclass(frozen=True)
class Materials:
    pages: list[RealPage]
    papers: list[ByteArray]
    photos: list[ByteArray]
    desks: list[ByteArray]
    textures: list[ByteArray]
    """The desks that are only wood, stone or cloth."""
    fonts: dict[str, list[str]]

    @classmethod
    def load(cls, data: Path, held_out: Collection[str]) -> Self:
        """Read the real pages but for some, `paper/KIND/` and `desks/`."""
        unseen = set(pages_named(data, held_out))
        samples = Path(skimage.__file__).parent / "data"
        photos = [Path(name) for each in PHOTOS for name in sorted(glob(each, recursive=True))]
        photos += [samples / name for name in SKIMAGE_PHOTOS.split()] * SKIMAGE_SHARE
        fonts = {kind: fonts_for(kind) for kind in FONTS}
        desks = [_rgb(path) for path in sorted(data.glob("desks/*"))]
        materials = cls(
            [read_page(path) for path in pages_named(data, ["*"]) if path not in unseen],
            [_rgb(path) for path in sorted(data.glob("paper/*/*"))],
            [_rgb(path, 900) for path in photos],
            desks,
            list(filter(_is_even, desks)),
            fonts,
        )
        for name, found in (vars(materials) | fonts).items():
            if not found:
                raise FileNotFoundError(f"found no material for {name}; see docs/training.md")
        return materials


def pages_named(data: Path, patterns: Collection[str]) -> list[Path]:
    """The images of `pages/SET/` and `faint/` whose set, or whose own name, matches a pattern."""
    images, found = sorted([*data.glob("pages/*/images/*"), *data.glob("faint/images/*")]), []
    for pattern in patterns:
        own = [it for it in images if fnmatch(it.parts[-3], pattern) or fnmatch(it.stem, pattern)]
        if not own:
            raise FileNotFoundError(f"{data} has no set or page {pattern}")
        found += own
    return found


@cache
def fonts_for(kind: str) -> list[str]:
    """The files of the installed fonts for a kind of writing."""
    names = FONTS[kind]
    found = (path for name in names.split() for path in Path("/usr/share/fonts").rglob(name))
    return sorted(str(path) for path in found if path.suffix in (".ttf", ".otf", ".ttc"))


def _rgb(path: Path, side: int | None = None) -> ByteArray:
    with Image.open(path) as image:
        if side:
            image.thumbnail((side, side))
        return np.asarray(image.convert("RGB"))


def _is_even(rgb: ByteArray) -> bool:
    parts = np.asarray(Image.fromarray(rgb).convert("L").resize((14, 14), Image.Resampling.BOX))
    return bool(parts.std() < EVEN_DESK * parts.mean())


def read_page(image: Path) -> RealPage:
    """An image with its truth."""
    [truth] = (image.parent.parent / "truth").glob(f"{image.stem}.*")
    rgb, ink = _rgb(image), _rgb(truth)[..., 1] < 128
    background = paper_grey(grey := rgb[..., 1].copy(), LEAST_WINDOW, 1)
    contrast = background.astype(int) - grey
    clutter = (contrast > 0.4 * np.median(contrast[ink])) & ~dilate(ink, 7)
    hardness = min(clutter.sum() / ink.sum(), 1)
    return RealPage(rgb, ink * np.uint8(255), ink.size**0.4 * (1 + 5 * hardness))
