"""The functions for Python programs. They never print, exit or change what they are given."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image

from otsu_cli.core.arrays import Array, BoolArray
from otsu_cli.core.errors import UsageError, naming
from otsu_cli.core.page import Dpi, Page
from otsu_cli.core.page_ranges import PageRanges
from otsu_cli.documents import open_document, readable_pages
from otsu_cli.evaluation.scores import Scores, black_of, measure
from otsu_cli.formats.destination import FileId, path_of
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.given import File, given, identity
from otsu_cli.formats.reading import page_from_array, page_from_image
from otsu_cli.formats.source import Fingerprint, Source
from otsu_cli.stages.process import process, stack_of
from otsu_cli.stages.result import Result, greys_of
from otsu_cli.stages.settings import Settings

if TYPE_CHECKING:
    from otsu_cli.methods.stack import Stack

InMemory = Page | Image.Image | Array
Picture = File | InMemory
Given = tuple[Source, str, FileId | None]


def binarize(source: Picture, method: str | None = None, **options: Any) -> Result:
    """Binarize one page of a file, a page from `read_pages`, a Pillow image or a NumPy array.

    A file is a path, its bytes or an open file. The method is `otsu`, or `fixed` for a `threshold`.
    The keywords are the command's options: `window=31`, `k=-0.8`, `offset=5`, `pages=2`.
    """
    pages, settings = PageRanges.of(options.pop("pages", None)), Settings(method, **options)
    if settings.may_split:
        raise UsageError("a split page gives two results: use binarize_pages")
    [result] = _results(_opened(source), pages, settings, only_one=True)
    return result


def binarize_pages(
    source: Picture | list[Picture] | tuple[Picture, ...], method: str | None = None, **options: Any
) -> Iterator[Result]:
    """As `binarize`, but a result for each page and each half, of one source or a list of them.

    Pages are read one at a time. With `stack_all`, the pages of all sources get one threshold.
    `config` names a settings file, whose options the keywords overrule.
    """
    pages, path = PageRanges.of(options.pop("pages", None)), options.pop("config", None)
    sources = source if isinstance(source, list | tuple) else [source]
    own: Iterable[Callable[[int], Settings] | None] = repeat(None)
    if path is None:
        settings = Settings(method, **options)
    else:
        from otsu_cli.batch.config import Config

        config = Config(path_of(path), options | {"method": method})
        config.bind(names := [_name_of(each) for each in sources])
        settings, own = config.settings, [partial(config.for_page, name) for name in names]
    inputs: Iterable[InMemory | Given] = map(_opened, sources)
    stack = None
    if settings.stack_all and isinstance(source, list | tuple):
        inputs = list(inputs)
        stack = stack_of(partial(_all_pages, inputs, settings.reading), settings)
    results = (
        _results(each, pages, settings, stack, it) for each, it in zip(inputs, own, strict=False)
    )
    return (result for each in results for result in each)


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
    with naming(name), open_document(source, reading) as document:
        siblings = _Siblings(source, reading) if document.page_count > 1 else None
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
        def pages() -> Iterator[Page]:
            read = readable_pages([self._source], self._reading)
            return (_as_page(page, settings.reading) for page in read)

        if (key := repr(settings.for_stamp())) not in self._stacks:
            self._stacks[key] = stack_of(pages, settings)
        return self._stacks[key]


def _opened(source: Picture) -> InMemory | Given:
    return source if isinstance(source, Page | Image.Image | np.ndarray) else given(source)


def _name_of(source: Picture) -> str:
    """What a `[[page]]` can match. A source without a name is called as standard input is."""
    name = getattr(source, "filename", None) or getattr(source, "name", None)
    name = source if isinstance(source, str | os.PathLike) else name
    return os.fsdecode(name) if isinstance(name, str | os.PathLike) else "-"


def _all_pages(inputs: Iterable[InMemory | Given], reading: ReadOptions) -> Iterator[Page]:
    for each in inputs:
        yield from (
            readable_pages([each[0]], reading)
            if isinstance(each, tuple)
            else [_as_page(each, reading)]
        )


def _results(
    source: InMemory | Given,
    pages: PageRanges,
    settings: Settings,
    stack: "Stack | None" = None,
    settings_of: Callable[[int], Settings] | None = None,
    *,
    only_one: bool = False,
) -> Iterator[Result]:
    is_stacked = (settings.stack or settings.stack_all) and not stack

    def of_page(number: int) -> Settings:
        return settings_of(number) if settings_of else settings

    def processed(page: Page, number: int) -> Iterator[Result]:
        own = page._siblings.stack(settings) if is_stacked and page._siblings else stack
        return process(page, of_page(number), own)

    if not isinstance(source, tuple):
        if getattr(source, "is_animated", False) and (is_stacked or not only_one):
            raise UsageError("a Pillow image gives only its current page: give the file instead")
        number = (
            source.tell() + 1 if isinstance(source, Image.Image) else getattr(source, "number", 1)
        )
        if not any(first <= number <= last for first, last in pages.ranges):
            raise UsageError(f"pages chooses among a file's pages, but this is its page {number}")
        yield from processed(_as_page(source, of_page(number).reading), number)
        return
    content, name, file = source
    with naming(name):
        fingerprint = Fingerprint(content := content.held_if_small())
        with open_document(content, settings.reading) as document:
            count = document.page_count
            siblings = _Siblings(content, settings.reading) if count > 1 else None
            for number in [pages.only_one_among(count)] if only_one else pages.among(count):
                is_alike = (reading := of_page(number).reading) == settings.reading
                with nullcontext(document) if is_alike else open_document(content, reading) as own:
                    page = replace(own.read(number), _file=file, _siblings=siblings)
                digest = fingerprint.confirmed()
                for result in processed(page, number):
                    yield replace(result, _origin=replace(result._origin, digest=digest))


def _as_page(picture: InMemory, reading: ReadOptions) -> Page:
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
    with naming(name), open_document(source, ReadOptions()) as document:
        return black_of(document.read(PageRanges().only_one_among(document.page_count)).grey)
