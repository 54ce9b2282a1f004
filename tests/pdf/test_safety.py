"""A PDF that was put together from PDFs is known as ours, and is written whole or not at all."""

import subprocess
import sys
from pathlib import Path

import pikepdf
import pytest
from pikepdf import Dictionary, Name

from otsu_cli import binarize
from otsu_cli.batch import run as batch_run
from otsu_cli.documents import read_stamps
from otsu_cli.pdf import assembly
from tests.formats.making import pdf_image
from tests.pdf.documents import (
    DRAW,
    SIZE,
    annotate,
    links_of,
    look,
    otsu,
    scans,
    set_outline,
    store,
    viewed,
)
from tests.support import environment, files_below, page, save

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture(params=[[], ["--scans-only"]], ids=["pictures", "scans-only"])
def arguments(request, here):
    """Those of a run that has been made."""
    set_outline(pdf := scans(2), ("One", 0))
    arguments = [store(pdf), "-o", "out.pdf", *request.param]
    assert otsu(*arguments).status == ["ok", "ok"]
    return arguments


def test_it_resumes_but_not_the_other_way(arguments):
    before = Path("out.pdf").read_bytes()
    skipped, redone = otsu(*arguments, "--resume"), otsu(*arguments)
    assert (skipped.status, skipped.threshold) == (["skipped"] * 2, redone.threshold)
    assert Path("out.pdf").read_bytes() == before
    other = arguments[:3] if "--scans-only" in arguments else [*arguments, "--scans-only"]
    assert otsu(*other, "--resume").status == ["ok", "ok"]


def test_one_that_is_cut_off_or_damaged_is_ours_but_not_complete(arguments):
    data = Path("out.pdf").read_bytes()
    middle = len(data) // 2
    flipped = data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]
    for broken in flipped, *(data[:end] for end in (20, middle, *range(-60, 0))):
        Path("out.pdf").write_bytes(broken)
        assert read_stamps("out.pdf").complete is False
    assert otsu(*arguments, "--resume").status == ["ok", "ok"]


@pytest.mark.parametrize("change", ["pikepdf", "pdfium", "appended", "edited"])
def test_one_that_another_program_has_saved_is_not_ours(arguments, change):
    path = Path("out.pdf")
    if change == "pikepdf":
        with pikepdf.open(path, allow_overwriting_input=True) as pdf:
            pdf.save()
    elif change == "pdfium":
        with viewed(path) as pdf:
            pdf.save(path)
    elif change == "appended":
        path.write_bytes(path.read_bytes() + b"99 0 obj\nnull\nendobj\n" * 9)
    else:
        path.write_bytes(path.read_bytes().replace(b"(One)", b"(Chapter 1)"))
    before = path.read_bytes()
    assert "--force" in otsu(*arguments).error[0]
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("locked", "needs a password"),
        ("cut off", "cut off"),
        ("content", "content is damaged"),
        ("image", "an image on the page is damaged"),
    ],
)
def test_a_bad_pdf_gets_one_line_and_the_earlier_result_stays(arguments, fault, cause):
    before, pdf = Path("out.pdf").read_bytes(), scans(2)
    broken = {"content": pdf.pages[1].Contents, "image": pdf.pages[1].Resources.XObject.Scan}
    if fault in broken:
        broken[fault].write(b"x\x9c\xff not Flate", filter=Name.FlateDecode)
    store(pdf, **{"encryption": pikepdf.Encryption("a", "b")} if fault == "locked" else {})
    if fault == "cut off":
        Path("in.pdf").write_bytes(Path("in.pdf").read_bytes()[:-900])
    run = otsu(*arguments, "-q")
    [line] = run.err.splitlines()
    assert (run.code, set(run.status)) == (1, {"failed"})
    assert line.startswith("otsu: error: in.pdf")
    assert cause in line
    assert Path("out.pdf").read_bytes() == before
    assert files_below(".") == ["in.pdf", "out.pdf"]


def test_an_input_that_changes_before_its_structure_is_read_fails(arguments, monkeypatch):
    before, open_pdf = Path("out.pdf").read_bytes(), assembly.open_pdf
    monkeypatch.setattr(assembly, "open_pdf", lambda file: store(scans(2)) and open_pdf(file))
    assert "changed while" in otsu(*arguments).error[0]
    assert Path("out.pdf").read_bytes() == before


@pytest.mark.parametrize("dry", [[], ["--dry-run"]], ids=["real", "dry"])
def test_an_image_past_the_limit_is_refused(arguments, dry):
    pdf = scans(2)
    pdf.pages[1].Resources.XObject.Scan.SMask = pdf.make_stream(b"", Width=900, Height=900)
    store(pdf)
    run = otsu(*arguments, "--max-pixels", "500000", *dry)
    assert run.status == ["failed", "failed"]
    assert "900 x 900 pixels" in run.error[1]


@pytest.mark.parametrize("depth", [8, 16])
def test_names_that_are_not_utf_8_are_no_damage(arguments, depth):
    def named(holder, value):
        holder[pikepdf.Object.parse(b"/#82#a0")] = value
        return holder

    pdf, grey = scans(2), page().astype(f">u{depth // 8}")
    image = named(pdf_image(pdf, grey, BitsPerComponent=depth), 1)
    content = DRAW.replace("Scan", "#82#a0").encode()
    form = named(pdf.make_stream(content, Subtype=Name.Form, BBox=[0, 0, *SIZE]), 1)
    form.Resources = Dictionary(XObject=named(Dictionary(), image))
    pdf.pages[0].Resources.XObject = named(Dictionary(), form)
    pdf.pages[0].Contents.write(b"/#82#a0 Do")
    pdf.Root.Dests = named(Dictionary(), [pdf.pages[0].obj, Name.Fit])
    annotate(pdf, 0, Name.Link, BS=named(Dictionary(), 1), Dest=pikepdf.Object.parse(b"/#82#a0"))
    store(pdf)
    assert otsu(*arguments, "--pages", "1").status == ["ok"]
    assert (look("out.pdf")[..., 0] > 127).tolist() == binarize(grey).white.tolist()
    assert [target for _, target in links_of("out.pdf", 0)] == [(0, None)]


def test_an_input_in_memory_is_sent_only_so_often():
    assert {pages // batch_run._run_length(pages, 2, True) for pages in (64, 1000, 9000)} == {8}


def test_pictures_into_a_pdf_need_no_pdf_library():
    script = "import sys, otsu_cli.cli.process as p; p.run(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, save("a.png"), "-o", "a.pdf", "--scans-only"]
    for _ in "new", "replacing":
        loaded = subprocess.check_output(command, env=environment(), text=True).split()
        assert "otsu_cli.pdf.write.pages" in loaded
        assert not {"pikepdf", "pypdfium2", "ocrmypdf", "otsu_cli.pdf.objects"} & set(loaded)
