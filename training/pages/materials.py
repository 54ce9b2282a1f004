"""What pages are made from: the data folder, and the fonts and photographs of Debian packages."""

from collections.abc import Collection
from dataclasses import dataclass
from glob import glob
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import skimage
from PIL import Image

from otsu_cli.core.arrays import ByteArray
from otsu_cli.imaging.filters import dilate
from otsu_cli.methods.auto.inputs import estimate_background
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
        """Read `pages/SET/{images,truth}/` but for some sets, `paper/KIND/` and `desks/`."""
        images = sorted(data.glob("pages/*/images/*"))
        for unknown in sorted(set(held_out) - {path.parts[-3] for path in images}):
            raise FileNotFoundError(f"there is no set {data / 'pages' / unknown}")
        samples = Path(skimage.__file__).parent / "data"
        photos = [Path(name) for each in PHOTOS for name in sorted(glob(each, recursive=True))]
        photos += [samples / name for name in SKIMAGE_PHOTOS.split()] * SKIMAGE_SHARE
        fonts = {kind: _fonts(names) for kind, names in FONTS.items()}
        desks = [_rgb(path) for path in sorted(data.glob("desks/*"))]
        materials = cls(
            [_real_page(path) for path in images if path.parts[-3] not in held_out],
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


def _fonts(names: str) -> list[str]:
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


def _real_page(image: Path) -> RealPage:
    [truth] = (image.parent.parent / "truth").glob(f"{image.stem}.*")
    rgb, ink = _rgb(image), _rgb(truth)[..., 1] < 128
    background = estimate_background(grey := rgb[..., 1].copy(), LEAST_WINDOW)
    contrast = background.astype(int) - grey
    clutter = (contrast > 0.4 * np.median(contrast[ink])) & ~dilate(ink, 7)
    hardness = min(clutter.sum() / ink.sum(), 1)
    return RealPage(rgb, ink * np.uint8(255), ink.size**0.4 * (1 + 5 * hardness))
