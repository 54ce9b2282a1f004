"""The functions for Python programs. They never print, exit or change what they are given."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array, BoolArray
from otsu_cli.core.errors import UsageError, naming
from otsu_cli.core.page import Dpi, Page
from otsu_cli.core.page_ranges import PageRanges
from otsu_cli.documents import open_document
from otsu_cli.evaluation.scores import Scores, black_of, measure
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.given import File, given, identity
from otsu_cli.formats.reading import page_from_array, page_from_image
from otsu_cli.formats.source import Fingerprint, Source
from otsu_cli.stages.process import process, stack_of
from otsu_cli.stages.result import Result, greys_of
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.methods.stack import Stack

Picture = File | Page | Image.Image | Array


def binarize(source: Picture, method: str | None = None, **options: Any) -> Result:
    """Binarize one page of a file, a page from `read_pages`, a Pillow image or a NumPy array.

    A file is a path, its bytes or an open file. The method is `otsu`, or `fixed` for a `threshold`.
    The keywords are the command's options: `window=31`, `k=-0.8`, `offset=5`, `pages=2`.
    """
    pages = PageRanges.of(options.pop("pages", None))
    settings = Settings(method, **options)
    if isinstance(source, Page | Image.Image | np.ndarray):
        if settings.stack and getattr(source, "is_animated", False):
            raise UsageError("stack needs all pages: give the file, and choose one with pages")
        number = (
            source.tell() + 1 if isinstance(source, Image.Image) else getattr(source, "number", 1)
        )
        if not any(first <= number <= last for first, last in pages.ranges):
            raise UsageError(f"pages chooses among a file's pages, but this is its page {number}")
        return _processed(_as_page(source, settings.reading), settings)
    content, name, file = given(source)
    with naming(name):
        fingerprint = Fingerprint(content := content.held_if_small())
        page = _one_page(content, settings.reading, pages)
        digest, siblings = fingerprint.confirmed(), _Siblings(content, settings.reading)
        result = _processed(replace(page, _file=file, _siblings=siblings), settings)
    return replace(result, _origin=replace(result._origin, digest=digest))


def read_pages(
    path: File,
    *,
    pages: str | int | list[int] | None = None,
    gray: str | None = None,
    dpi: float | Dpi | str | None = None,
    max_pixels: int | None = None,
) -> Iterator[Page]:
    """The pages of a file, upright and grey, read one at a time.

    The file is a path, its bytes or an open file. Pages keep their colour unless `gray` is given.
    """
    reading = Settings(gray=gray, dpi=dpi, max_pixels=max_pixels).reading
    reading = replace(reading, colour=gray is None)
    chosen, (source, name, file) = PageRanges.of(pages), given(path)
    siblings = _Siblings(source, reading)
    with naming(name), open_document(source, reading) as document:
        for number in chosen.among(document.page_count):
            yield replace(document.read(number), _file=file, _siblings=siblings)


def score(result: Result | Picture, truth: Result | Picture) -> Scores:
    """Score a result against its truth. In an array of booleans, True is white."""
    return measure(_black(result), _black(truth))


class _Siblings:
    """The file that a page was read from. Its pages are counted once for each set of settings."""

    def __init__(self, source: Source, reading: ReadOptions) -> None:
        self._source, self._reading = source, reading
        self._stacks: dict[str, Stack | None] = {}

    def stack(self, settings: Settings) -> "Stack | None":
        if (key := repr(settings.for_stamp())) not in self._stacks:
            with open_document(self._source, self._reading) as document:

                def read(number: int) -> Page:
                    return _as_page(document.read(number), settings.reading)

                self._stacks[key] = stack_of(read, document.page_count, settings)
        return self._stacks[key]


def _processed(page: Page, settings: Settings) -> Result:
    stack = page._siblings.stack(settings) if settings.stack and page._siblings else None
    return next(process(page, settings, stack))


def _one_page(source: Source, reading: ReadOptions, pages: PageRanges) -> Page:
    with open_document(source, reading) as document:
        return document.read(pages.only_one_among(document.page_count))


def _as_page(picture: Page | Image.Image | Array, reading: ReadOptions) -> Page:
    if isinstance(picture, Image.Image):
        file = identity(getattr(picture, "filename", ""))
        return replace(page_from_image(picture, reading), _file=file)
    if not isinstance(picture, Page):
        return page_from_array(picture, reading)
    made, colour = page_from_array(picture.grey, reading), picture.colour
    if colour is None or colour.shape[:2] != made.grey.shape:  # Its greys have been replaced.
        colour = made.colour
    elif reading.gray != ReadOptions.gray:
        made = page_from_array(colour, reading)
    return reading.with_dpi(
        replace(picture, grey=made.grey, colour=colour if reading.colour else None)
    )


def _black(picture: Result | Picture) -> BoolArray:
    if isinstance(picture, Result):
        return black_of(greys_of(picture))
    if isinstance(picture, Page | Image.Image | np.ndarray):
        return black_of(_as_page(picture, ReadOptions()).grey)
    source, name, _ = given(picture)
    with naming(name):
        return black_of(_one_page(source, ReadOptions(), PageRanges()).grey)
