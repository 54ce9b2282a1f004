"""`--scans-only` with pages left out, and with several inputs in one PDF."""

from pathlib import Path

import pikepdf
import pytest
from pikepdf import Dictionary, Name, String

from otsu_cli.pdf.edit import merge
from tests.formats.making import add_page, pdf_image
from tests.pdf.documents import (
    DRAW,
    SIZE,
    add_field,
    annotate,
    links_of,
    otsu,
    outline_of,
    scans,
    store,
)
from tests.support import noise, save, to_bytes

pytestmark = pytest.mark.usefixtures("here")
MERGE = "-o", "out.pdf", "--scans-only"


@pytest.mark.parametrize("way", ["number", "action", "named number"])
@pytest.mark.parametrize(
    ("before", "pages", "first", "target"),
    [([], "1,3", 0, 1), (["a.png"], "1-3", 1, 3), (["a.pdf"], "1-3", 1, 3)],
)
def test_a_destination_given_as_a_number_follows_its_page(way, before, pages, first, target):
    save("a.png"), store(scans(), "a.pdf")
    pdf, third = scans(3), [2, Name.Fit]
    pdf.Root.Names = Dictionary(Dests=Dictionary(Names=[String("third"), third]))
    entries = {"Dest": String("third") if way == "named number" else third}
    if way == "action":
        entries = {"A": Dictionary(S=Name.GoTo, D=third)}
    annotate(pdf, 0, Name.Link, **entries)
    pdf.Root.Outlines = root = pdf.make_indirect(Dictionary(Count=1))
    root.First = root.Last = pdf.make_indirect(Dictionary(Title="t", Parent=root, **entries))
    otsu(*before, store(pdf), *MERGE, "--pages", pages)
    assert outline_of("out.pdf") == [(0, "t", target)]
    assert links_of("out.pdf", first)[0][1] == (target, None)


@pytest.mark.parametrize("others", [["a.pdf", "blank.pdf"], ["blank.pdf", "a.png"]])
def test_an_input_without_a_page_left_keeps_its_attachment(others):
    save("a.png"), store(scans(), "a.pdf")
    blank = pikepdf.new()
    add_page(blank, DRAW, SIZE, {"Scan": pdf_image(blank, to_bytes(225 + noise((60, 160), 3)))})
    blank.attachments["invoice.xml"] = b"<invoice/>"
    store(blank, "blank.pdf")
    assert "dropped" in otsu(*others, *MERGE, "--blank", "drop").status
    with pikepdf.open("out.pdf") as result:
        assert result.attachments["invoice.xml"].get_file().read_bytes() == b"<invoice/>"


def test_names_stay_apart_and_nothing_false_is_claimed():
    for name, version in ("a", "1.4"), ("b", "1.7"), ("c", "1.5"):
        add_field(pdf := scans(StructParents=0), 0, "name", V=name, StructParent=1)
        pdf.attachments["x.txt"] = name.encode()
        pdf.Root.MarkInfo = Dictionary(Marked=True)
        with pdf.open_metadata() as xmp:
            xmp["pdfaid:part"], xmp["pdfaid:conformance"], xmp["dc:title"] = "1", "B", name
        store(pdf, f"{name}.pdf", force_version=version)
    otsu("a.pdf", "b.pdf", "c.pdf", *MERGE)
    with pikepdf.open("out.pdf") as result:
        xmp, fields = result.open_metadata(), result.Root.AcroForm.Fields
        assert (xmp.pdfa_status, xmp["dc:title"], result.pdf_version) == ("", "a", "1.7")
        assert not result.Root.MarkInfo.Marked
        assert ["/StructParents" in each for each in result.pages] == [True, False, False]
        assert ["/StructParent" in each for each in fields] == [True, False, False]
        assert [each.T for each in fields] == ["name", "name+1", "name+2"]
        assert [each.Annots[0].objgen for each in result.pages] == [it.objgen for it in fields]
        files = {it.filename: it.get_file().read_bytes() for it in result.attachments.values()}
        assert files == {"x.txt": b"a", "x-2.txt": b"b", "x-3.txt": b"c"}
    otsu("a.pdf", *MERGE)
    assert pikepdf.open("out.pdf").open_metadata().pdfa_status == "1B"


def test_a_free_name_is_found_without_trying_all_before_it():
    class Counting(set):
        tries = 0

        def __contains__(self, name):
            self.tries += 1
            return super().__contains__(name)

    merger, taken = merge.Merger(pikepdf.new()), Counting()
    for _ in range(100):
        taken.add(merger._unused("name+", "", taken, first=1))
    assert (len(taken), taken.tries) == (100, 199)


@pytest.mark.parametrize("fault", ["encrypted", "page count", "too large", "content"])
def test_a_dry_run_refuses_what_the_run_refuses(fault):
    pdf, options = scans(2), ["--max-pixels", "999"] * (fault == "too large")
    if fault == "content":
        pdf.pages[0].Contents.write(b"no deflate", filter=Name.FlateDecode)
    lock = pikepdf.Encryption("a", "") if fault == "encrypted" else None
    store(pdf, encryption=lock), store(scans(), "a.pdf")
    if fault == "page count":
        Path("in.pdf").write_bytes(Path("in.pdf").read_bytes().replace(b"/Count 2", b"/Count 1"))
    planned, done = (otsu("a.pdf", "in.pdf", *MERGE, *options, *it) for it in (["--dry-run"], []))
    assert (planned.code, planned.error) == (1, done.error)
