"""`--scans-only` replaces the scans inside a PDF, and all else stays."""

from pathlib import Path

import numpy as np
import pikepdf
import pytest
from numpy.testing import assert_array_equal
from pikepdf import Dictionary, Name

from otsu_cli import binarize
from otsu_cli.batch import tasks
from otsu_cli.core.errors import UsageError
from tests.formats.making import add_page, pdf_image, read
from tests.pdf.documents import (
    DRAW,
    OCR,
    SIZE,
    add_field,
    annotate,
    images_in,
    look,
    needs,
    otsu,
    output_of,
    scans,
    store,
)
from tests.support import Run, noise, page, save, to_bytes

pytestmark = pytest.mark.usefixtures("here")
GREY = page()
WHITE = binarize(GREY).white
ONE_BIT = [(160, 60, 1)]
PARAGRAPH = "BT /F 2 Tf 2 26 Td " + f"({'lorem ipsum ' * 6}) Tj 0 -3 Td " * 8 + "ET"


@pytest.fixture(autouse=True)
def nothing_remembered():
    tasks._recent.clear()


def replaced(pdf, *options):
    return otsu(store(pdf), "-o", "out.pdf", "--scans-only", *options)


def one_page(content=DRAW, size=SIZE, grey=GREY, **entries):
    pdf = pikepdf.new()
    add_page(pdf, content, size, {"Scan": pdf_image(pdf, grey)}, **entries)
    return pdf


def shown(path="out.pdf"):
    return read(Path(path).read_bytes()).grey


def stencil(pdf, white):
    entries = {"Width": white.shape[1], "ImageMask": True, "ColorSpace": None}
    return pdf_image(pdf, np.packbits(white, axis=1), BitsPerComponent=1, **entries)


def form(pdf, content, **objects):
    entries = {"Resources": Dictionary(XObject=Dictionary(**objects))} if objects else {}
    return pdf.make_stream(content.encode(), Subtype=Name.Form, BBox=[0, 0, *SIZE], **entries)


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize(
    "matrix", ["80 0 0 30 0 0", "-80 0 0 30 80 0", "0 30 -80 0 80 0", "0 -30 -80 0 80 30"]
)
def test_a_scan_is_binarized_as_it_is_shown_and_put_back_as_it_lay(matrix, degrees, monkeypatch):
    seen, process = [], tasks.process
    monkeypatch.setattr(tasks, "process", lambda *a: seen.append(a[0]) or process(*a))
    run = replaced(one_page(f"{matrix} cm /Scan Do", Rotate=degrees))
    before = read(Path("in.pdf").read_bytes())
    assert_array_equal(seen[0].grey, before.grey)
    assert seen[0].dpi == before.dpi
    assert_array_equal(shown() > 127, before.grey > run.threshold[0])
    assert images_in("out.pdf") == ONE_BIT


def test_what_a_crop_box_hides_is_kept_too():
    replaced(one_page(CropBox=[10, 5, 60, 25], UserUnit=2))
    with pikepdf.open("out.pdf") as pdf:
        assert (pdf.pages[0].CropBox, pdf.pages[0].UserUnit) == ([10, 5, 60, 25], 2)
        del pdf.pages[0].CropBox
        assert_array_equal(shown(store(pdf, "whole.pdf")) > 127, WHITE)


@needs("pdftotext", "qpdf")
@pytest.mark.parametrize("content", [f"{DRAW} {OCR}", OCR.replace("3 Tr", "") + f" {DRAW}"])
@pytest.mark.parametrize("options", [[], ["--scale", "2"], ["--dpi", "72"]], ids=str)
def test_every_word_stays_at_its_place(content, options):
    assert replaced(scans(2, content), *options).warnings == [[], []]
    before, after = (output_of("pdftotext", "-bbox", name, "-") for name in ("in.pdf", "out.pdf"))
    assert after == before
    assert after.count(">barley<") == 2
    output_of("qpdf", "--check", "out.pdf")
    size = {"--scale": (320, 120, 1), "--dpi": (80, 30, 1)}[options[0]] if options else ONE_BIT[0]
    assert images_in("out.pdf") == [size] * 2


@pytest.mark.parametrize("clipped", [False, True])
@pytest.mark.parametrize("where", ["page", "form", "inline"])
def test_strips_become_one_picture(clipped, where):
    pdf, content, strips = pikepdf.new(), "1 g 0 0 80 30 re f ", {}
    for at in 1, 0, 2:
        rows, bottom = GREY[20 * at : 20 * at + 20], 20 - 10 * at
        strips[f"S{at}"] = pdf_image(pdf, rows)
        inline = f"BI /W 160 /H 20 /BPC 8 /CS /G /F /AHx ID {rows.tobytes().hex()}> EI"
        clip = f"0 {bottom} 80 10 re W n" * clipped
        content += (
            f"q {clip} 80 0 0 10 0 {bottom} cm {inline if where == 'inline' else f'/S{at} Do'} Q "
        )
    if where == "form":
        content, strips = "/Inner Do", {"Inner": form(pdf, content, **strips)}
    add_page(pdf, content, SIZE, {} if where == "inline" else strips)
    assert replaced(pdf).dpi == [[144, 144]]
    assert_array_equal(shown() > 127, WHITE)
    assert images_in("out.pdf") == ONE_BIT
    assert Path("out.pdf").stat().st_size < 3000


@pytest.mark.parametrize("kind", ["stencil", "/Mask", "/SMask"])
def test_layers_become_one_picture_as_fine_as_the_finest(kind):
    pdf = one_page(f"{DRAW} 0 0 0.4 rg 80 0 0 30 0 0 cm /Text Do", grey=np.full((6, 16), 220, "u1"))
    text = stencil(pdf, WHITE)
    if kind != "stencil":
        mask = text if kind == "/Mask" else pdf_image(pdf, to_bytes(255 * ~WHITE))
        text = pdf_image(pdf, np.zeros((2, 2), "u1"), **{kind[1:]: mask})
    pdf.pages[0].Resources.XObject.Text = text
    replaced(pdf)
    assert_array_equal(shown() > 127, WHITE)
    assert images_in("out.pdf") == ONE_BIT


def test_a_deep_scan_keeps_what_its_lower_byte_holds():
    pdf = one_page()
    pdf.pages[0].Resources.XObject.Scan.write((GREY + np.uint16(0x4000)).astype(">u2").tobytes())
    pdf.pages[0].Resources.XObject.Scan.BitsPerComponent = 16
    replaced(pdf)
    assert_array_equal(shown() > 127, WHITE)


def test_a_method_that_sees_colour_gets_it(monkeypatch):
    seen, process = [], tasks.process
    monkeypatch.setattr(tasks, "process", lambda *a: seen.append(a[0]) or process(*a))
    rgb = np.dstack([GREY, GREY, GREY // 2])
    replaced(one_page(grey=rgb, Rotate=90), "-m", "auto")
    wanted = tasks.Settings("auto").colour
    assert_array_equal(seen[0].colour, np.rot90(rgb, -1) if wanted else None)


def test_what_lies_on_a_scan_stays_what_it_is():
    over = "1 0 0 rg BT /F 12 Tf 40 2 Td (DRAFT) Tj ET q 5 0 0 5 70 22 cm /Logo Do Q"
    pdf = one_page(f"{DRAW} {over}")
    pdf.pages[0].Resources.XObject.Logo = pdf_image(pdf, np.full((3, 3, 3), (0, 0, 255), "u1"))
    blue = pdf.make_stream(b"0 g 0 0 1 1 re f", Subtype=Name.Form, BBox=[0, 0, 1, 1])
    annotate(pdf, 0, Name.Stamp, (0, 0, 4, 4), AP=Dictionary(N=blue))
    add_field(pdf, 0, "name", V="Otsu")
    pdf.attachments["a.txt"] = b"tide"
    assert replaced(pdf).warnings == [[]]
    colours = set(map(tuple, look("out.pdf").reshape(-1, 3).tolist()))
    assert {(255, 0, 0), (0, 0, 255), (255, 255, 255)} <= colours
    with pikepdf.open("out.pdf") as result:
        assert (len(result.pages[0].Annots), result.Root.AcroForm.Fields[0].V) == (2, "Otsu")
        assert result.attachments["a.txt"].get_file().read_bytes() == b"tide"
        [picture] = [each for each in result.pages[0].get_images().values() if each.Width == 160]
        assert_array_equal(pikepdf.PdfImage(picture).as_pil_image(), WHITE)


@pytest.mark.parametrize(
    "content",
    [
        PARAGRAPH,
        "q 20 0 0 8 0 0 cm /Scan Do Q",
        "q 50 0 0 30 0 0 cm /Scan Do Q BT /F 4 Tf 55 9 Td (A caption) Tj ET",
        f"{DRAW} {PARAGRAPH}",
        f"{DRAW} 1 g BT /F 9 Tf 5 9 Td (A slide) Tj ET",
        f"{PARAGRAPH} /Veil gs {DRAW}",
        "",
    ],
    ids=["text", "logo", "photograph", "backdrop", "white letters", "watermark", "empty"],
)
def test_a_page_without_a_scan_is_kept(content):
    pdf = one_page(content)
    pdf.pages[0].Resources.ExtGState = Dictionary(Veil=Dictionary(ca=0.2))
    run = replaced(pdf)
    assert (run.status, run.output, run.warnings) == (["kept"], ["out.pdf"], [[]])
    assert_array_equal(look("out.pdf"), look("in.pdf"))
    assert Path("out.pdf").stat().st_size < Path("in.pdf").stat().st_size + 1000


@pytest.mark.parametrize(("letters", "status"), [(300, "ok"), (301, "kept")])
def test_a_stamp_is_measured_in_letters_also_where_each_takes_two_bytes(letters, status):
    pdf = one_page(f"{DRAW} BT /F 1 Tf 2 2 Td <{'0041' * letters}> Tj ET")
    pdf.pages[0].Resources.Font.F = Dictionary(Subtype=Name.Type0, Encoding=Name("/Identity-H"))
    assert replaced(pdf).status == [status]


def test_a_hidden_image_stays_hidden():
    pdf = one_page(f"{DRAW} /OC /Off BDC 80 0 0 30 0 0 cm /Cover Do EMC")
    layer = pdf.make_indirect(Dictionary(Type=Name.OCG, Name="cover"))
    pdf.Root.OCProperties = Dictionary(OCGs=[layer], D=Dictionary(OFF=[layer]))
    pdf.pages[0].Resources.Properties = Dictionary(Off=layer)
    pdf.pages[0].Resources.XObject.Cover = pdf_image(pdf, np.zeros((9, 9), "u1"))
    replaced(pdf)
    assert_array_equal(look("out.pdf")[..., 0] > 127, WHITE)
    assert images_in("out.pdf") == [(9, 9, 8), *ONE_BIT]


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ("-m niblack", "kept"),
        ("--despeckle 1", "kept"),
        ("--despeckle 4", "ok"),
        ("--invert", "ok"),
    ],
)
def test_a_scan_of_one_bit_keeps_its_bytes_unless_an_option_changes_it(options, status):
    white = np.ones((60, 160), bool)
    white[10:30, 20:90] = white[50:52, 5:7] = False
    pdf = one_page()
    old = pdf_image(pdf, np.packbits(white, axis=1), Width=160, BitsPerComponent=1)
    pdf.pages[0].Resources.XObject.Scan = old
    assert replaced(pdf, *options.split()).status == [status]
    files = [pikepdf.open(name) for name in ("in.pdf", "out.pdf")]
    [before], [after] = (each.pages[0].get_images().values() for each in files)
    assert (before.read_raw_bytes() == after.read_raw_bytes()) == (status == "kept")


def test_a_shared_scan_is_done_and_stored_once(monkeypatch):
    calls, process = [], tasks.process
    monkeypatch.setattr(tasks, "process", lambda *a: calls.append(1) or process(*a))
    pdf = one_page()
    for content in [DRAW] * 5 + ["0 0 9 9 re f"]:
        add_page(pdf, content, SIZE).Resources = pdf.make_indirect(pdf.pages[0].Resources)
    assert replaced(pdf, "-j", "1").status == ["ok"] * 6 + ["kept"]
    assert (len(calls), images_in("out.pdf")) == (1, ONE_BIT)


def test_a_page_that_shows_the_scan_as_a_figure_keeps_it():
    pdf = one_page("/Inner Do")
    pdf.pages[0].Resources.XObject.Inner = form(pdf, DRAW)
    add_page(pdf, "0.3 0 0 0.3 0 0 cm /Inner Do", SIZE).Resources = pdf.pages[0].Resources
    assert replaced(pdf).status == ["ok", "kept"]
    assert_array_equal(shown_pages := look("out.pdf", 1), look("in.pdf", 1))
    assert len(np.unique(shown_pages)) > 2
    assert_array_equal(look("out.pdf")[..., 0] > 127, WHITE)


def test_tags_stay_and_hold_no_old_picture():
    pdf = scans(2, f"/Figure <</MCID 0>> BDC {DRAW} EMC")
    tags = []
    for index, sheet in enumerate(pdf.pages):
        sheet.Resources.XObject.Scan.StructParent = index
        link = Dictionary(Type=Name.OBJR, Obj=sheet.Resources.XObject.Scan)
        tags.append(Dictionary(S=Name.Figure, Pg=sheet.obj, K=[0, link], Alt="a scan"))
    pdf.Root.StructTreeRoot = pdf.make_indirect(Dictionary(K=tags))
    for pages, count in ("1-2", 2), ("2", 1):
        replaced(pdf, "--pages", pages)
        assert images_in("out.pdf") == ONE_BIT * count
        with pikepdf.open("out.pdf") as result:
            assert result.Root.StructTreeRoot.K[-1].Pg == result.pages[-1].obj
            assert b"/MCID 0" in result.pages[-1].Contents.read_bytes()


def test_pages_that_are_left_out_take_their_pictures_and_fields_along():
    pdf = scans(3)
    for index in range(3):
        add_field(pdf, index, f"field {index}", P=pdf.pages[index].obj)
    pdf.Root.OpenAction = [pdf.pages[0].obj, Name.Fit]
    replaced(pdf, "--pages", "2")
    assert images_in("out.pdf") == ONE_BIT
    with pikepdf.open("out.pdf") as result:
        assert [field.T for field in result.Root.AcroForm.Fields] == ["field 1"]
        assert "/OpenAction" not in result.Root


@pytest.mark.parametrize("sharer", ["annotation", "fields", "pattern", "font", "bare form"])
@pytest.mark.parametrize("pages", ["1-2", "2"])
def test_the_old_picture_is_gone_whatever_else_lists_it(sharer, pages):
    pdf, over, logo = scans(2), "", "q 8 0 0 8 70 0 cm /L#6fgo Do Q"
    listed = {f"/S{at}": each.Resources.XObject.Scan for at, each in enumerate(pdf.pages)}
    listed["/Logo"] = pdf_image(pdf, np.zeros((2, 2), np.uint8))
    shared = pdf.make_indirect(Dictionary(XObject=Dictionary(listed)))
    form = pdf.make_stream(logo.encode(), Subtype=Name.Form, BBox=[0, 0, *SIZE], Resources=shared)
    if sharer == "annotation":
        annotate(pdf, 1, Name.Stamp, (0, 0, *SIZE), AP=Dictionary(N=form))
    elif sharer == "fields":
        pdf.Root.AcroForm, over = Dictionary(Fields=[], DR=shared), logo
    elif sharer == "pattern":
        form.PatternType, form.PaintType, form.TilingType = 1, 1, 1
        form.XStep, form.YStep = SIZE
        shared.Pattern, over = Dictionary(P=form), "/Pattern cs /P scn 0 0 80 30 re f"
    elif sharer == "font":
        font = Dictionary(Subtype=Name.Type3, FontMatrix=[1, 0, 0, 1, 0, 0], FontBBox=form.BBox)
        font.CharProcs = Dictionary(a=pdf.make_stream(f"80 0 d0 {logo}".encode()))
        font.Encoding, font.Resources = Dictionary(Differences=[97, Name.a]), shared
        shared.Font, over = Dictionary(T=pdf.make_indirect(font)), "BT /T 1 Tf (a) Tj ET"
    else:
        del form.Resources
        shared.XObject.Form, over = form, "/Form Do"
    for at, sheet in enumerate(pdf.pages):
        content = f"{DRAW.replace('/Scan', f'/S{at}')} {over}"
        sheet.Resources, sheet.Contents = shared, pdf.make_stream(content.encode())
    run = replaced(pdf, "--pages", pages)
    assert images_in("out.pdf") == [(2, 2, 8)] + ONE_BIT * len(run.status)
    assert not look("out.pdf", len(run.status) - 1)[-12:-4, -16:-8].any()


def test_resources_that_all_pages_share_stay_shared():
    """A copy for each page would take time and room by the square of their number."""
    pdf = scans(3)
    listed = {f"/S{at}": each.Resources.XObject.Scan for at, each in enumerate(pdf.pages)}
    shared = pdf.make_indirect(Dictionary(XObject=Dictionary(listed)))
    for at, sheet in enumerate(pdf.pages):
        sheet.Resources = shared
        sheet.Contents.write(DRAW.replace("/Scan", f"/S{at}").encode())
    replaced(pdf)
    assert images_in("out.pdf") == ONE_BIT * 3
    with pikepdf.open("out.pdf") as result:
        assert len({each.Resources.objgen for each in result.pages} - {(0, 0)}) == 1
    assert all(np.mean((look("out.pdf", at)[..., 0] > 127) == WHITE) > 0.99 for at in range(3))


def test_several_pdfs_bring_their_fields_and_attachments():
    for name in "a.pdf", "b.pdf":
        add_field(pdf := scans(), 0, "name", V=name)
        pdf.attachments["a.txt"] = name.encode()
        store(pdf, name)
    otsu("a.pdf", "b.pdf", "-o", "out.pdf", "--scans-only")
    with pikepdf.open("out.pdf") as result:
        assert [field.V for field in result.Root.AcroForm.Fields] == ["a.pdf", "b.pdf"]
        files = [each.get_file().read_bytes() for each in result.attachments.values()]
        assert sorted(files) == [b"a.pdf", b"b.pdf"]


def test_a_signature_cannot_hold():
    add_field(pdf := one_page(""), 0, "seal", FT=Name.Sig, V=Dictionary(Contents="x"))
    run = replaced(pdf)
    assert (run.status, run.warnings) == (["kept"], [["parts-dropped"]])
    assert "signature" in run.err
    assert "--scans-only" not in run.err


def test_a_stack_counts_only_the_scans():
    pdf = scans(2)
    pdf.pages[1].Resources.XObject.Scan = pdf_image(pdf, GREY // 2 + 60)
    add_page(pdf, "0 0 80 30 re f", SIZE)
    first, second, typeset = replaced(pdf, "--stack").threshold
    assert (second, typeset) == (first, None)
    assert len(set(replaced(pdf).threshold)) == 3


def test_a_blank_scan_with_anything_on_it_is_not_dropped():
    pdf = pikepdf.new()
    for over in "", OCR, "0 0 9 9 re f", "":
        add_page(
            pdf,
            f"{DRAW} {over}",
            SIZE,
            {"Scan": pdf_image(pdf, to_bytes(225 + noise((60, 160), 3)))},
        )
    annotate(pdf, 3, Name.Text)
    assert replaced(pdf, "--blank", "drop").status == ["dropped", "ok", "ok", "ok"]


@pytest.mark.parametrize("revision", [3, 4, 6])
def test_an_encrypted_file_stays_so_and_gives_the_same_bytes(revision):
    allow, is_new = pikepdf.Permissions(extract=False), revision > 3
    lock = pikepdf.Encryption("a", "", revision, allow, aes=is_new, metadata=is_new)
    arguments = store(one_page(), encryption=lock), "--scans-only", "-o"
    otsu(*arguments, "out.pdf"), otsu(*arguments, "again.pdf")
    assert Path("out.pdf").read_bytes() == Path("again.pdf").read_bytes()
    with pikepdf.open("out.pdf") as result:
        assert (result.encryption.R, result.allow) == (revision, pikepdf.open("in.pdf").allow)
    assert pikepdf.open("out.pdf", password="a").owner_password_matched
    assert_array_equal(shown() > 127, WHITE)
    assert otsu(*arguments, "out.pdf", "--resume").status == ["skipped"]
    assert "encrypted" in otsu(store(scans(), "plain.pdf"), *arguments, "both.pdf").error[0]


def test_images_are_done_as_usual():
    save("in/a.png"), store(scans(), "in/b.pdf")
    assert otsu("in", "-o", "out", "--scans-only").output == ["out/a.png", "out/b.pdf"]
    assert otsu("in", "-o", "out", "--resume").status == ["skipped", "ok"]


@pytest.mark.parametrize(
    "options", ["-o a.png", "-o a.tif", "--format tiff", "--deskew", "--paper a4"]
)
def test_what_it_cannot_go_with(options):
    with pytest.raises(UsageError, match="--scans-only"):
        otsu(store(scans()), "--scans-only", *options.split())


def test_pipes_and_worker_processes_give_the_same_bytes():
    replaced(scans(16, f"{DRAW} {OCR}"), "-j", "1")
    run = Run("-", "--scans-only", "-j", "2", "-q", input=Path("in.pdf").read_bytes())
    assert (run.err, run.bytes) == ("", Path("out.pdf").read_bytes())
