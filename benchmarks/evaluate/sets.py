"""The sets: which pages of the data folder each has, and how they are scored."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.evaluate import ink, others, reading, shapes, spoilt
from benchmarks.evaluate.baseline import ROOT
from benchmarks.evaluate.samples import Outcome, Sample, images_in, rows_of

OTHERS = "others/"
"""The names of the sets that do not depend on any weights, and run only when asked for."""
SAMPLES = ROOT / "sample_images/images"
SPOILT_PAGES = 24
RULED_FORMS = (
    "everyday/invoice.jpg",
    "everyday/simple-invoice.png",
    "everyday/phone-tax.jpeg",
    "forms/answer-grid.jpg",
)
SCANS = {"receipts": ("eng", False), "typescripts": ("fra", True), "photos": ("eng", True)}
"""The language, and whether to analyse the layout too, which tears prices from their items."""
TO_SPOIL = {
    "reading/forms": ("eng", 3),
    "ocr/receipts": ("eng", 8),
    "ocr/typescripts": ("fra", 4),
    "books/lamp": ("rus", 2),
}
"""Beside the everyday pages: a folder's language, and every so many of its pages."""


class PageSet(NamedTuple):
    name: str
    score: Callable[[Sample], Outcome]
    samples: list[Sample]
    quick_step: int = 0
    """The quick part takes every so many pages, and with 0 none."""


def sets_in(data: Path) -> list[PageSet]:
    """Those of which the folder has pages, and then the project's own samples too."""
    finders = _with_pixel_truths, _everyday, _with_text, _sheets
    found = [each for find in finders for each in find(data) if each.samples]
    return found and [PageSet("samples", ink.against_truth, _with_truths(SAMPLES), 1), *found]


def _with_pixel_truths(data: Path) -> Iterable[PageSet]:
    for images in [*sorted(data.glob("pages/*/images")), *sorted(data.glob("*/images"))]:
        samples = _with_truths(images)
        name, is_collection = images.parent.name, images.parent.parent != data
        step = {"dibco2013": 2}.get(name, 0) if is_collection else 1
        yield PageSet(name, ink.against_truth, samples, step)
        if is_collection and name != "dibco2017":  # The docs' mean is of the other six contests.
            yield PageSet(OTHERS + name, others.classic_methods, samples)


def _everyday(data: Path) -> Iterable[PageSet]:
    boxes = defaultdict(list)
    for name, *box in rows_of(data / "everyday/words.tsv")[1:]:
        boxes[name].append(tuple(map(int, box)))
    pages = [Sample(path, boxes[path.name]) for path in images_in(data / "everyday")]
    yield PageSet("letters", ink.letters, pages, 2)
    wordiest = sorted(pages, key=lambda page: -len(page.truth))[:SPOILT_PAGES]
    for name in ink.FLAWS:
        yield PageSet(f"letters-{name}", partial(ink.letters, flaw=name), wordiest, 8)
    to_spoil = wordiest[:20] + [
        Sample(path, language)
        for folder, (language, step) in TO_SPOIL.items()
        for path in images_in(data / folder)[1::step]
    ]
    yield PageSet("illegible", spoilt.spoilt, to_spoil, 10)
    forms = [Sample(data / name) for name in RULED_FORMS if (data / name).exists()]
    yield PageSet("rules", ink.rules, forms, 3)

    kinds = defaultdict(str, rows_of(data / "everyday/kinds.tsv"))
    upright, bare = (
        [page for page in pages if page.path.stem in kinds[kind].split()]
        for kind in ("upright", "no-surround")
    )
    yield PageSet("uncropped", shapes.nothing_around, bare, 4)
    yield PageSet("turns", shapes.turns, upright, 6)
    yield PageSet("turns-dibco2013", shapes.turns, _all_of(data / "pages/dibco2013/images"))
    yield PageSet(OTHERS + "turns", others.tesseract_turns, upright)


def _with_text(data: Path) -> Iterable[PageSet]:
    yield PageSet("forms", reading.form, _all_of(data / "reading/forms"), 3)
    yield PageSet("invoices", reading.invoice, _all_of(data / "reading/invoices"), 4)
    for name, (language, with_layout) in SCANS.items():
        samples = _all_of(data / "ocr" / name)
        options = {"language": language, "with_layout": with_layout}
        yield PageSet(name, partial(reading.scan, **options), samples, 4)
        yield PageSet(OTHERS + name, partial(others.before_ocr, **options), samples)
    greys = defaultdict(list)
    for half, count in rows_of(data / "reading/greys.tsv"):
        greys[half.removesuffix("-a").removesuffix("-b")].append(float(count))
    for book in sorted(data.glob("books/*/")):
        spreads = [Sample(path, greys[f"{book.name}/{path.stem}"]) for path in images_in(book)]
        yield PageSet(f"books-{book.name}", reading.spread, spreads, 6)


def _sheets(data: Path) -> Iterable[PageSet]:
    photos = _with_corners(data / "photos")
    yield PageSet("corners", shapes.corners, photos, 2)
    yield PageSet(OTHERS + "corners", others.contour_recipe, photos)
    yield PageSet("stands", shapes.corners, _with_corners(data / "stands"), 2)
    yield PageSet("a4", shapes.a4_sheet, _all_of(data / "a4"), 2)
    gutters = rows_of(data / "spreads/gutters.tsv")[1:]
    spreads = [Sample(data / file, (float(first), float(last))) for file, first, last in gutters]
    yield PageSet("gutters", shapes.gutter, spreads, 2)
    yield PageSet("curled", reading.curled, _all_of(data / "curled"))
    yield PageSet(OTHERS + "curled", others.page_dewarp, _all_of(data / "curled"))


def _all_of(folder: Path) -> list[Sample]:
    return [Sample(path) for path in images_in(folder)]


def _with_truths(images: Path) -> list[Sample]:
    truths = {path.stem: path for path in images_in(images.with_name("truth"))}
    return [Sample(path, truths[path.stem]) for path in images_in(images) if path.stem in truths]


def _with_corners(folder: Path) -> list[Sample]:
    return [
        Sample(folder / f"{row[0]}.jpg", np.array(row[-8:], float).reshape(4, 2))
        for row in sorted(rows_of(folder / "corners.tsv")[1:])
    ]
