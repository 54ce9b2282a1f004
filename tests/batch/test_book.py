"""A book's pages placed together, as PDFium shows them."""

import pickle
import shutil
import tracemalloc
from dataclasses import replace

import numpy as np
import pikepdf
import pypdfium2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from otsu_cli.batch import spool
from otsu_cli.batch.book import placed_together
from otsu_cli.core.layout import Layout
from otsu_cli.formats.encoded import EncodedPage, Layer
from otsu_cli.stages.margin import Length
from otsu_cli.stages.settings import Settings
from tests.stages.sheets import drawn, print_on, scanned
from tests.support import Run, save

BOOK = "--preset", "book", "-m", "otsu", "--no-split", "--no-crop", "--no-flatten", "--no-scale"
DOTS = 3
"""For each point of a shown page."""


def sheet(first=0, last=24, shift=(0, 0), zoom=1.0):
    """These lines of a page, in a photo that was taken from another place."""
    cover = np.zeros((700, 500))
    rows = slice(40 + 21 * first, 40 + 21 * last)
    cover[50:650, 30:470][rows] = print_on((600, 440))[rows]
    image = Image.fromarray(scanned(np.roll(cover, shift, (1, 0))))
    return np.asarray(image.resize((round(500 * zoom), round(700 * zoom)), Image.BICUBIC))


def shown(*pages, options=()):
    """The size of each page of the book and the box of its black, in points."""
    names = [save(f"{number}.png", page) for number, page in enumerate(pages)]
    Run(*names, "-o", "book.pdf", *BOOK, *options)
    sizes, boxes = [], []
    for page in pypdfium2.PdfDocument("book.pdf"):
        rows, columns = np.nonzero(np.asarray(page.render(DOTS).to_pil().convert("L")) < 200)
        sizes.append(page.get_size())
        boxes.append([columns.min(), rows.min(), columns.max() + 1, rows.max() + 1])
    return np.array(sizes), np.array(boxes) / DOTS


def test_the_text_has_one_size_and_one_place_although_the_camera_moved(here):
    sizes, boxes = shown(
        sheet(), sheet(shift=(-40, 20), zoom=1.3), sheet(shift=(30, -50), zoom=0.9)
    )
    assert (sizes == sizes[0]).all()
    assert np.ptp(boxes, axis=0).max() < 1
    assert boxes[0, 0] == pytest.approx(sizes[0, 0] - boxes[0, 2], abs=4)  # It is ragged.


def test_a_chapters_first_page_a_last_page_and_a_title_keep_their_places(here):
    title = scanned(
        drawn(lambda pen: pen.text((170, 250), "FERRIES", 255, font_size=40), (700, 500))
    )
    _, (full, _, first, last, alone) = shown(
        sheet(), sheet(), sheet(9, shift=(9, 12)), sheet(0, 7, shift=(0, -14)), title
    )
    assert first[3] == pytest.approx(full[3], abs=1)
    assert last[1] == pytest.approx(full[1], abs=1)
    assert alone[1] - full[1] == pytest.approx((262 - 94) * 72 / 300, abs=1.5)


@pytest.mark.parametrize("paper", [(), ("--paper", "a5")], ids=str)
def test_the_margin_and_the_paper_can_be_given(here, paper):
    sizes, boxes = shown(sheet(), sheet(0, 7, zoom=1.2), options=("--margin", "1in", *paper))
    gaps = np.append(boxes[0, :2], sizes[0] - boxes[0, 2:])
    assert gaps.min() == pytest.approx(72, abs=1)
    assert sizes[1] == pytest.approx((419.53, 595.28) if paper else boxes[0, 2:] + 72, abs=2.5)
    assert boxes[1, :2] == pytest.approx(boxes[0, :2], abs=2)


def test_a_sideways_table_has_the_size_on_its_side(here):
    sizes, _ = shown(sheet(), np.rot90(scanned(print_on((480, 690)))), sheet())
    assert sizes[1].tolist() == sizes[0][::-1].tolist()


@pytest.mark.parametrize("turns", [1, 2])
def test_a_drawing_is_turned_as_its_neighbour(here, turns):
    drawing = scanned(drawn(lambda pen: pen.ellipse((80, 80, 200, 200), None, 255, 3), (700, 500)))
    sizes, boxes = shown(*(np.rot90(it, turns) for it in (sheet(), drawing, sheet())))
    assert sizes[1].tolist() == sizes[0].tolist()
    assert pypdfium2.PdfDocument("book.pdf")[1].get_rotation() == 90 * turns
    assert boxes[1, 2:] - boxes[1, :2] == pytest.approx(121 * 72 / 300, abs=1)


def test_a_blank_half_has_the_size_of_the_other(here):
    book = np.hstack([np.full((700, 500), 228), sheet()])
    book = book * (1 - 0.6 * np.exp(-abs(np.arange(1000) - 500) / 12))
    Run(save("a.png", book.astype(np.uint8)), "-o", "a.pdf", "--preset", "book", "-m", "sauvola")
    left, right = (page.get_size() for page in pypdfium2.PdfDocument("a.pdf"))
    assert left == right


def with_square(page, left, top):
    page = page.copy()
    page[top : top + 20, left : left + 20] = 0
    return page


@pytest.mark.parametrize("options", [(), ("--margin", "5mm")], ids=str)
def test_a_link_lies_on_what_it_lay_on(here, options):
    pages = [Image.fromarray(it) for it in (sheet(), with_square(sheet(shift=(30, -30)), 250, 640))]
    pages[0].save("in.pdf", save_all=True, append_images=pages[1:], resolution=72, quality=95)
    with pikepdf.open("in.pdf", allow_overwriting_input=True) as pdf:
        target = pikepdf.Array([pdf.pages[0].obj, pikepdf.Name.Fit])
        link = pikepdf.Dictionary(Subtype=pikepdf.Name.Link, Rect=[250, 40, 270, 60], Dest=target)
        pdf.pages[1].Annots = [pdf.make_indirect(link)]
        pdf.save()
    Run("in.pdf", "-o", "book.pdf", *BOOK, *options)
    with pikepdf.open("book.pdf") as pdf:
        left, bottom, right, top = (round(float(it)) for it in pdf.pages[1].Annots[0].Rect)
    picture = pypdfium2.PdfDocument("book.pdf")[1].render(draw_annots=False).to_pil().convert("L")
    assert right - left == pytest.approx(20, abs=1)
    assert np.asarray(picture)[::-1][bottom + 2 : top - 2, left + 2 : right - 2].max() < 60


@pytest.mark.skipif(not shutil.which("tesseract"), reason="needs Tesseract")
def test_the_words_lie_where_they_are_shown(here):
    pages = sheet(0, 6, zoom=2), sheet(0, 6, (40, 20), 2.4)
    _, boxes = shown(*pages, options=("--ocr", "eng", "--margin", "5mm"))
    page = pypdfium2.PdfDocument("book.pdf")[1]
    text = page.get_textpage()
    letters = np.array(
        [text.get_charbox(n) for n, it in enumerate(text.get_text_range()) if it.isalpha()]
    )
    (left, bottom), (right, top) = letters[:, :2].min(axis=0), letters[:, 2:].max(axis=0)
    assert np.array([left, right]) == pytest.approx(boxes[1, ::2], abs=2)
    assert page.get_height() - (top + bottom) / 2 == pytest.approx(boxes[1, 1::2].mean(), abs=4)


@st.composite
def finished_pages(draw):
    size = draw(st.integers(50, 900)), draw(st.integers(50, 900))
    low = [draw(st.integers(0, side - 2)) for side in size]
    content = (*low, *(draw(st.integers(at + 1, side)) for at, side in zip(low, size, strict=True)))
    pitch, dpi = draw(st.sampled_from([0, 12, 13])), (draw(st.sampled_from([72, 150])),) * 2
    layout = Layout(draw(st.sampled_from([0, 1.4])), False, (0, 0, *size), dpi, content)
    layout = layout._replace(block=content if pitch else (), pitch=pitch)
    return EncodedPage(size, dpi=dpi, layout=layout)


@given(st.lists(finished_pages(), min_size=1, max_size=5), st.sampled_from([None, Length(1, "in")]))
def test_any_pages_get_one_size_and_lose_no_content(pages, margin):
    placed, white = placed_together(pages, margin, None), 72 if margin else 0
    assert len({tuple(sorted(page.paper)) for page in placed}) == 1
    for page in placed:
        left, top, right, bottom = page.layout.content
        box = np.array([(left, page.size[1] - bottom), (right, page.size[1] - top)])
        low, high = box * 72 / page.dpi + page.offset
        assert min(*low, *(page.paper - high)) > white - 0.1


def spooled(pages, book=None):
    waiting = spool.Spool()
    for page in pages:
        waiting.add(page)
    yield from waiting.pages(book)
    waiting.close()


@pytest.mark.parametrize(
    ("shapes", "odd"), [([1.4, 1.5, 2.1, 0, 1.45], [2]), ([1.4, 2.1], []), ([1.4, 2, 3, 1], [])]
)
def test_a_sheet_whose_shape_is_unlike_the_others_is_warned_of(shapes, odd):
    pages = [EncodedPage(layout=Layout(it), facts={"warnings": []}) for it in shapes]
    warnings = [page.facts["warnings"] for page in spooled(pages)]
    assert warnings == [["odd-page"] * (number in odd) for number in range(len(shapes))]


def test_a_long_book_waits_on_disk(monkeypatch):
    monkeypatch.setattr(spool, "MOST_IN_MEMORY", 1)
    page, book = EncodedPage((400, 600)), Settings(preset="book")
    datas = (pickle.dumps(n) * 20_000 for n in range(300))
    pages = (replace(page, layers=(Layer("group4", page.size, it),)) for it in datas)
    tracemalloc.start()
    numbers = [pickle.loads(it.layers[0].data) for it in spooled(pages, book)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert numbers == list(range(300))
    assert peak < 3_000_000
