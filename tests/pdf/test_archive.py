"""`--pdfa`, `--title`, and pages that are too long for PDF's usual unit."""

import io
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import ImageCms

from otsu_cli import binarize
from otsu_cli.core.errors import UsageError
from otsu_cli.formats.encoded import Word
from otsu_cli.ocr import tesseract
from tests.pdf.documents import (
    annotate,
    links_of,
    needs,
    otsu,
    output_of,
    scans,
    set_outline,
    store,
    viewed,
)
from tests.pdf.test_colour import drawn
from tests.support import page, save

pytestmark = pytest.mark.usefixtures("here")
TITLE = "Счёт <1> & 𠮷野家 (2026)"


def with_links():
    pdf = scans(2)
    annotate(pdf, 0, Name.Link, A=Dictionary(S=Name.URI, URI="https://example.org/"), F=2)
    annotate(pdf, 0, Name.Link, A=Dictionary(S=Name.Launch, F="a.exe"))
    annotate(pdf, 1, Name.Link, A=Dictionary(S=Name.Named, N=Name.Print))
    set_outline(pdf, ("One", 0, ("Two", 1)))
    pdf.Root.Outlines.First.First.A = Dictionary(S=Name.Launch, F="a.exe")
    del pdf.Root.Outlines.First.First.Dest
    pdf.docinfo.Author, pdf.docinfo.Title, pdf.docinfo.Keywords = "Zoë\x01", "Old", "a, b"
    return store(pdf)


def test_a_pdfa_has_its_profile_and_metadata_and_no_date():
    arguments = with_links(), "-o", "a.pdf", "--pdfa", "--title", TITLE, "--resume"
    assert (otsu(*arguments).status, otsu(*arguments).status) == (["ok"] * 2, ["skipped"] * 2)
    with pikepdf.open("a.pdf") as pdf:
        xmp, data = pdf.open_metadata(), pdf.Root.OutputIntents[0].DestOutputProfile.read_bytes()
        assert (xmp.pdfa_status, xmp["dc:title"], xmp["pdf:Keywords"]) == ("2B", TITLE, "a, b")
        assert [link.F for link in pdf.pages[0].Annots] == [4, 4]
    assert ImageCms.ImageCmsProfile(io.BytesIO(data)).profile.creation_date.year == 2000
    whole = Path("a.pdf").read_bytes()
    assert b"Date" not in whole and b"/Launch" not in whole and b"example.org" in whole


@needs("verapdf")
def test_verapdf_accepts_text_layers_shades_and_links(monkeypatch):
    words = ((Word("a𠮷", (5, 20), (60, 20), 12),),)
    monkeypatch.setattr(tesseract, "check_installed", lambda _: None)
    monkeypatch.setattr(tesseract, "read_lines", lambda *_: (words, None))
    save("a.png", drawn())
    runs = {
        "links": [with_links(), "--ocr", "eng", "--title", TITLE],
        "layers": ["a.png", "--color"],
        "colour": ["a.png", "--tones", "color"],
        "grey": ["a.png", "--tones", "gray"],
        "long": ["a.png", "--dpi", 2],
        "tiny": ["a.png", "--dpi", 50_000],
    }
    for name, arguments in runs.items():
        otsu(*arguments, "--pdfa", "-o", f"out/{name}.pdf")
    said = output_of("verapdf", "-f", "2b", "--format", "text", "-v", "out")
    assert [line[:4] for line in said.splitlines()] == ["PASS"] * len(runs), said


@pytest.mark.parametrize("more", [[], ["--scans-only"]])
def test_the_title_overrules_the_inputs(more):
    with (pdf := scans()).open_metadata() as xmp:
        xmp["dc:title"] = "Old"
    otsu(store(pdf), "-o", "a.pdf", "--title", TITLE, *more)
    with viewed("a.pdf") as seen, pikepdf.open("a.pdf") as result:
        assert seen.get_metadata_value("Title") == TITLE
        assert result.open_metadata().get("dc:title", TITLE) == TITLE


@pytest.mark.parametrize("title", ["", "two\nlines", "\udcff", "a" * 3000])
def test_a_title_that_a_pdf_cannot_hold(title):
    with pytest.raises(UsageError, match="--title must be one line"):
        binarize(page(), title=title)


def test_a_very_long_page_keeps_its_size_its_look_and_its_links():
    pdf = scans(UserUnit=400)
    annotate(pdf, 0, Name.Link, A=Dictionary(S=Name.URI, URI="https://example.org/"))
    arguments = store(pdf), "-o", "a.pdf", "--resume"
    assert (otsu(*arguments).status, otsu(*arguments).status) == (["ok"], ["skipped"])
    with pikepdf.open("a.pdf") as result:
        sides, unit = np.array([*result.pages[0].mediabox][2:], float), result.pages[0].UserUnit
        assert result.pdf_version >= "1.6" and sides.max() <= 14_400
    assert sides * unit == pytest.approx([80 * 400, 30 * 400], rel=1e-4)
    assert links_of("a.pdf", 0) == links_of("in.pdf", 0)
    seen = binarize("a.pdf")
    assert np.array_equal(seen.white, binarize("in.pdf").white)
