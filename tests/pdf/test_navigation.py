"""By default a PDF becomes pictures, and keeps its bookmarks, links, labels and description."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pikepdf import Array, Dictionary, Name, String
from PIL import Image

from otsu_cli.core.transform import Projection, Transform
from otsu_cli.documents import encode, write_document
from otsu_cli.formats.encoded import PdfInput
from otsu_cli.formats.source import Source
from tests.formats.making import add_page, pdf_image
from tests.pdf.documents import (
    DRAW,
    OCR,
    SIZE,
    add_field,
    annotate,
    labels_of,
    links_of,
    look,
    needs,
    otsu,
    outline_of,
    output_of,
    scans,
    set_outline,
    store,
    viewed,
)
from tests.support import ink, noise, save, to_bytes

pytestmark = pytest.mark.usefixtures("here")
BOTH_WAYS = pytest.mark.parametrize("way", [[], ["--scans-only"]], ids=["pictures", "scans-only"])
AWKWARD = "潮汐 Глава 🌊 )(\\ >> endobj <b>[red]"
ADDRESS = "https://example.org/?a=(1)"


def book():
    pdf = scans(4)
    pages = [each.obj for each in pdf.pages]
    pages[2].Rotate, pages[2].CropBox = 90, [5, 2, 75, 28]
    named = [String("end"), Dictionary(D=[pages[3], Name.XYZ, 20, 15, None])]
    pdf.Root.Names = Dictionary(Dests=Dictionary(Kids=[pdf.make_indirect(Dictionary(Names=named))]))
    pdf.Root.Dests = Dictionary(old=[pages[0], Name.Fit])
    set_outline(pdf, ("One", Name.old), (AWKWARD, 1, ("Three", 2, ("Four", String("end")))))
    annotate(pdf, 0, Name.Link, Dest=[pages[2], Name.XYZ, 20, 10, 0])
    annotate(pdf, 2, Name.Link, A=Dictionary(S=Name.GoTo, D=String("end")))
    annotate(pdf, 2, Name.Link, (40, 20, 60, 25), A=Dictionary(S=Name.URI, URI=ADDRESS))
    annex = Dictionary(S=Name.A, P="Annex ")
    pdf.Root.PageLabels = Dictionary(Nums=[0, Dictionary(S=Name.r, St=3), 2, annex])
    pdf.docinfo.Title, pdf.docinfo.Author, pdf.Root.Lang = AWKWARD, "A. Clerk", "en-GB"
    return pdf


@BOTH_WAYS
@pytest.mark.parametrize("options", [[], ["--scale", "1.5"], ["--dpi", "100x200"]], ids=str)
def test_all_is_carried_and_links_stay_where_they_are_shown(way, options):
    assert otsu(store(book()), "-o", "out.pdf", *way, *options).warnings == [[]] * 4
    expected = [(0, "One", 0), (0, AWKWARD, 1), (1, "Three", 2), (2, "Four", 3)]
    assert outline_of("out.pdf") == outline_of("in.pdf") == expected
    assert labels_of("out.pdf") == ["iii", "iv", "Annex A", "Annex B"]
    assert [len(links_of("out.pdf", index)) for index in range(4)] == [1, 0, 2, 0]
    assert all(links_of("out.pdf", index) == links_of("in.pdf", index) for index in range(4))
    with viewed("out.pdf") as pdf:
        assert [pdf.get_metadata_value(key) for key in ("Title", "Author")] == [AWKWARD, "A. Clerk"]
    assert pikepdf.open("out.pdf").Root.Lang == "en-GB"


@BOTH_WAYS
def test_what_leads_to_a_page_that_is_gone_is_left_out_but_not_its_children(way):
    otsu(store(book()), "-o", "out.pdf", "--pages", "1,3", *way)
    assert outline_of("out.pdf") == [(0, "One", 0), (0, "Three", 1)]
    assert labels_of("out.pdf") == ["iii", "Annex A"]
    assert links_of("out.pdf", 0)[0][1][0] == 1
    assert [target for _, target in links_of("out.pdf", 1)] == [ADDRESS]


@BOTH_WAYS
def test_several_inputs_each_bring_their_own(way):
    save("cover.png")
    otsu("cover.png", store(book(), "a.pdf"), store(book(), "b.pdf"), "-o", "out.pdf", *way)
    assert [index for *_, index in outline_of("out.pdf")] == list(range(1, 9))
    assert labels_of("out.pdf") == ["1", *["iii", "iv", "Annex A", "Annex B"] * 2]
    assert [links_of("out.pdf", index)[0][1][0] for index in (1, 3, 5, 7)] == [3, 4, 7, 8]
    assert (
        otsu("cover.png", "a.pdf", "b.pdf", "-o", "out.pdf", "--resume", *way).status
        == ["skipped"] * 9
    )


@BOTH_WAYS
def test_bookmarks_follow_when_a_blank_page_is_dropped(way):
    pdf = book()
    pdf.pages[1].Resources.XObject.Scan = pdf_image(pdf, to_bytes(225 + noise((60, 160), 3)))
    arguments = store(pdf), "-o", "out.pdf", "--blank", "drop", *way
    assert otsu(*arguments).status == ["ok", "dropped", "ok", "ok"]
    assert outline_of("out.pdf") == [(0, "One", 0), (0, "Three", 1), (1, "Four", 2)]
    assert otsu(*arguments, "--resume").status == ["skipped", "dropped", "skipped", "skipped"]


@pytest.mark.parametrize("options", ["--paper a5", "--deskew", "--deskew --paper a5 --scale 2"])
@pytest.mark.parametrize("degrees", [0, 90])
def test_a_link_stays_on_its_mark_when_the_picture_moves(options, degrees):
    lines = Image.fromarray(to_bytes(255 * ink("Quay 17 of barley " * 3, (400, 500), 16, 10)))
    grey = 225 - np.asarray(lines.rotate(6, Image.Resampling.BICUBIC)) * 0.7
    grey[330:370, 420:460] = 0
    grey = np.rot90(to_bytes(grey), degrees // 90)
    height, width = np.divide(grey.shape, 2).tolist()
    pdf = pikepdf.new()
    content, images = f"{width} 0 0 {height} 0 0 cm /S Do", {"S": pdf_image(pdf, grey)}
    add_page(pdf, content, (width, height), images, Rotate=degrees)
    rect = (165, 210, 185, 230) if degrees else (210, 15, 230, 35)
    annotate(pdf, 0, Name.Link, rect, A=Dictionary(S=Name.URI, URI=ADDRESS))
    run = otsu(store(pdf), "-o", "out.pdf", *options.split())
    assert "--deskew" not in options or run.skew[0] == pytest.approx(6, abs=0.3)
    black = look("out.pdf")[..., 0] < 128
    black[: int(0.6 * len(black)) + 30] = black[:, : int(0.7 * black.shape[1])] = False
    rows, columns = np.nonzero(black)
    middle = 1000 * np.median(columns) / black.shape[1], 1000 * np.median(rows) / len(black)
    assert links_of("out.pdf", 0)[0][0] == pytest.approx(middle, abs=6)


@pytest.mark.parametrize(
    ("view", "turned"),
    [
        ([Name.FitH, 10], [Name.FitV, 10]),
        ([Name.FitBV, 20], [Name.FitBH, 60]),
        ([Name.XYZ, None, 10, 2], [Name.XYZ, 10, None, 2]),
        ([Name.FitR, 0, 0, 20, 10], [Name.FitR, 0, 60, 10, 80]),
        ([], [Name.Fit]),
    ],
)
def test_a_view_turns_with_its_page(view, turned):
    pdf = scans(Rotate=90)
    annotate(pdf, 0, Name.Link, Dest=[pdf.pages[0].obj, *view])
    otsu(store(pdf), "-o", "out.pdf")
    with pikepdf.open("out.pdf") as result:
        assert list(result.pages[0].Annots[0].Dest)[1:] == turned


TREES = st.recursive(
    st.tuples(
        st.text(st.characters(codec="utf-8", min_codepoint=33), min_size=1, max_size=4),
        st.integers(0, 2),
    ),
    lambda trees: st.tuples(st.just("part"), st.integers(0, 2), trees, trees),
    max_leaves=6,
)


@BOTH_WAYS
@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(TREES, max_size=3), st.sets(st.integers(0, 2), min_size=1).map(sorted))
def test_any_outline_with_any_pages(way, trees, chosen):
    def expected(title, index, *children, depth=0):
        if index in chosen:
            yield depth, title, chosen.index(index)
        for child in children:
            yield from expected(*child, depth=depth + (index in chosen))

    set_outline(pdf := scans(3), *trees)
    otsu(store(pdf), "-o", "out.pdf", "--pages", ",".join(str(n + 1) for n in chosen), *way)
    assert outline_of("out.pdf") == [each for tree in trees for each in expected(*tree)]


def test_a_broken_structure_costs_only_what_is_broken():
    pdf = book()
    last = pdf.Root.Outlines.Last
    last.Next, last.First.Title = pdf.Root.Outlines.First, 7
    annotate(pdf, 1, Name.Link, Dest=String("nowhere"))
    annotate(pdf, 1, Name.Link, Dest=[3, Name.XYZ, Name.odd]).Border = Array([last])
    pdf.pages[3].Annots, pdf.Root.PageLabels = Array([5, None]), Dictionary(Nums=[Name.a, 2, 1])
    pdf.Root.Metadata = pdf.make_stream(b"<x:xmpmeta><<")
    run = otsu(store(pdf, fix_metadata_version=False), "-o", "out.pdf", "-q")
    assert (run.code, run.err) == (0, "")
    assert [title for _, title, _ in outline_of("out.pdf")] == ["One", AWKWARD, "", "Four"]
    assert [target for _, target in links_of("out.pdf", 1)] == [(3, None)]


def test_a_description_that_only_xmp_has():
    pdf = scans()
    with pdf.open_metadata(update_docinfo=False) as xmp:
        xmp["dc:title"], xmp["dc:creator"] = "Tides <& 潮>", ["Ann", "Bo"]
        xmp["dc:description"], xmp["dc:subject"] = "Tables", {"tide", "port"}
        xmp["dc:language"] = {"cy"}
    otsu(store(pdf), "-o", "out.pdf")
    with viewed("out.pdf") as result:
        found = [result.get_metadata_value(k) for k in ("Title", "Author", "Subject", "Keywords")]
    assert found == ["Tides <& 潮>", "Ann; Bo", "Tables", "port, tide"]
    assert pikepdf.open("out.pdf").Root.Lang == "cy"


def test_what_is_not_carried_is_named_once():
    pdf = scans(3, f"{DRAW} {OCR}")
    pdf.attachments["a.txt"] = b"tide"
    add_field(pdf, 2, "name")
    add_field(pdf, 2, "seal", FT=Name.Sig, V=Dictionary(Contents="x"))
    annotate(pdf, 2, Name.Text)
    run = otsu(store(pdf), "-o", "out.pdf", "--fail-on", "parts-dropped")
    assert run.code == 3
    assert all({"text-dropped", "parts-dropped"} <= set(codes) for codes in run.warnings)
    text, whole, third = [line for line in run.err.splitlines() if line.endswith("-dropped]")]
    assert all("--scans-only" in line for line in (text, whole, third))
    assert "attachments and signature;" in whole
    assert "attachments, form fields, comments and signature;" in third
    assert third in otsu("in.pdf", "-o", "out.pdf", "--resume").err


def test_a_pdf_with_nothing_to_carry_is_plain_pictures():
    pdf = pikepdf.new()
    add_page(pdf, "0 0 9 9 re f", SIZE)
    assert otsu(store(pdf), "-o", "out.pdf").warnings == [[]]
    assert set(pikepdf.open("out.pdf").Root.keys()) == {"/Type", "/Pages"}


@BOTH_WAYS
def test_a_wrong_count_of_pages_loses_none_unseen(way):
    data = Path(store(scans(3))).read_bytes()
    Path("in.pdf").write_bytes(data.replace(b"/Count 3", b"/Count 2"))
    run = otsu("in.pdf", "-o", "out.pdf", *way)
    assert (run.code, Path("out.pdf").exists()) == (1, False)
    assert "in.pdf: the PDF is damaged" in run.err


@needs("qpdf", "pdfinfo")
@BOTH_WAYS
@pytest.mark.parametrize("pages", ["1-", "1,3"])
def test_qpdf_and_poppler_accept_the_result(way, pages):
    save("cover.png")
    otsu(
        store(book()), "cover.png", store(book(), "b.pdf"), "-o", "out.pdf", "--pages", pages, *way
    )
    assert "No syntax or stream encoding errors" in output_of("qpdf", "--check", "out.pdf")
    assert "A. Clerk" in output_of("pdfinfo", "out.pdf")
    assert output_of("pdfinfo", "-url", "out.pdf").count(ADDRESS) == 2


def test_links_and_bookmarks_go_to_the_half_that_shows_their_place():
    pdf = scans()
    spread = pdf.pages[0].obj
    for x in 10, 50:
        annotate(pdf, 0, Name.Link, (x, 5, x + 10, 10), Dest=[spread, Name.XYZ, 70 - x, 15, 0])
    with pdf.open_outline() as outline:
        for view in [Name.Fit], [Name.FitV, 45], [Name.FitH, 9], [Name.FitR, 30, 0, 79, 9]:
            outline.root.append(pikepdf.OutlineItem(str(view[0]), pikepdf.Array([spread, *view])))
    half = encode(np.ones((60, 80), bool), "pdf", (144, 144), paper=(80, 30))
    cuts = [Projection((80, 60), np.array([[1, 0, x], [0, 1, 0], [0, 0, 1.0]])) for x in (0, 80)]
    halves = [replace(half, transform=Transform((160, 60)).then(cut)) for cut in cuts]
    with open("out.pdf", "wb") as out:
        write_document(out, "pdf", halves, {}, 2, {0: PdfInput("in", Source(store(pdf)), 1)})
    assert [page for _, _, page in outline_of("out.pdf")] == [0, 1, 0, 1]
    assert links_of("out.pdf", 0) == [((438, 750), (1, (500, 500)))]
    assert links_of("out.pdf", 1) == [((438, 750), (0, (500, 500)))]
