"""The functions for Python programs. They never print, exit or change what they are given."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image

from otsu_cli.arrays import Array, BoolArray
from otsu_cli.errors import naming
from otsu_cli.evaluation.scores import Scores, black_of, measure
from otsu_cli.formats.destination import file_id, path_of
from otsu_cli.formats.reading import ReadOptions, open_document, page_from_array, page_from_image
from otsu_cli.formats.source import Source
from otsu_cli.page import Page
from otsu_cli.page_ranges import PageRanges
from otsu_cli.pipeline.process import process
from otsu_cli.pipeline.result import Result, greys_of
from otsu_cli.pipeline.settings import Settings

Picture = str | os.PathLike[str] | Page | Image.Image | Array


def binarize(source: Picture, method: str = "otsu", **options: Any) -> Result:
    """Binarize one page: a path, a page from `read_pages`, a Pillow image or a NumPy array.

    The keywords are the command's options: `window=31`, `k=-0.8`, `offset=5`, `pages=2`.
    """
    pages = PageRanges.of(options.pop("pages", None))
    settings = Settings(method, **options)
    page = _one_page(source, settings.reading, pages)
    if not isinstance(source, str | os.PathLike):
        return process(page, settings)[0]
    with naming(path := path_of(source)):
        result = process(page, settings)[0]
        return replace(result, _origin=replace(result._origin, digest=Source(path).digest()))


def read_pages(
    path: str | os.PathLike[str],
    *,
    pages: str | int | list[int] | None = None,
    gray: str | None = None,
    dpi: float | None = None,
    max_pixels: int | None = None,
) -> Iterator[Page]:
    """The pages of a file, upright and grey, read one at a time."""
    reading = Settings(gray=gray, dpi=dpi, max_pixels=max_pixels).reading
    chosen = PageRanges.of(pages)
    with naming(name := path_of(path)), open_document(Source(name), reading) as document:
        for number in chosen.among(document.page_count):
            yield _from_file(document.read(number), name)


def score(result: Result | Picture, truth: Result | Picture) -> Scores:
    """Score a result against its truth. In an array of booleans, True is white."""
    return measure(_black(result), _black(truth))


def _one_page(source: Picture, reading: ReadOptions, pages: PageRanges) -> Page:
    if isinstance(source, Page):
        grey = page_from_array(source.grey, reading).grey
        return reading.with_dpi(replace(source, grey=grey))
    if isinstance(source, Image.Image):
        return _from_file(page_from_image(source, reading), getattr(source, "filename", ""))
    if isinstance(source, np.ndarray):
        return page_from_array(source, reading)
    with naming(path := path_of(source)), open_document(Source(path), reading) as document:
        return _from_file(document.read(pages.only_one_among(document.page_count)), path)


def _from_file(page: Page, path: str) -> Page:
    with suppress(OSError):
        return replace(page, _file=file_id(path))
    return page


def _black(picture: Result | Picture) -> BoolArray:
    if isinstance(picture, Result):
        return black_of(greys_of(picture))
    return black_of(_one_page(picture, ReadOptions(), PageRanges()).grey)
