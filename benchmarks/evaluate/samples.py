"""A page to be scored, and what comes of it."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageOps

from otsu_cli import binarize_pages, read_pages
from otsu_cli.stages.result import Result

Figures = dict[str, float]


class Outcome(NamedTuple):
    figures: Figures
    results: Sequence[Result] = ()
    """Those whose picture and warnings are kept."""


@dataclass(frozen=True)
class Sample:
    path: Path
    truth: Any = None
    """Whatever its set's scoring needs: a file, corners, boxes."""
    work: Path = field(default_factory=Path)
    """Where Tesseract's answers are kept."""
    disturbed: bool = False
    """Whether the pixels change by a grey at random, which shows how noisy a figure is."""

    def results(self, method: str | None = None, **options: Any) -> list[Result]:
        if not self.disturbed:
            return list(binarize_pages(self.path, method, **options))
        [page] = read_pages(self.path)
        colour = None if page.colour is None else _disturbed(page.colour)
        page = replace(page, grey=_disturbed(page.grey), colour=colour)
        return list(binarize_pages(page, method, **options))

    def image(self) -> Image.Image:
        """The page as a viewer shows it, for scorings that change it first."""
        image = as_shown(self.path)
        return Image.fromarray(_disturbed(np.asarray(image))) if self.disturbed else image


def as_shown(path: Path) -> Image.Image:
    image = ImageOps.exif_transpose(Image.open(path)).convert("RGBA")
    return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")


def images_in(folder: Path) -> list[Path]:
    return sorted(p for p in folder.glob("*") if p.suffix in Image.registered_extensions())


def rows_of(table: Path) -> list[list[str]]:
    """A file of tab-separated values; none if it is missing."""
    lines = table.read_text("utf-8").splitlines() if table.exists() else []
    return list(csv.reader(lines, delimiter="\t"))


def _disturbed(pixels: np.ndarray) -> np.ndarray:
    if len(np.unique(pixels[::3, ::3])) <= 2:  # It would no longer be a black-and-white page.
        return pixels
    shape = pixels.shape[:2] + (1,) * (pixels.ndim - 2)
    change = np.random.default_rng(0).integers(-1, 2, shape, np.int32)
    return (pixels + change).clip(0, np.iinfo(pixels.dtype).max).astype(pixels.dtype)
