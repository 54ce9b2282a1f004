"""The options that prepare a page, as far as they concern files, records and other processes."""

import io
import os
import pickle

import numpy as np
import pikepdf
import pypdfium2
import pytest
from PIL import Image

from otsu_cli import binarize
from otsu_cli.core.errors import UsageError
from otsu_cli.stages.settings import Settings
from tests.stages.sheets import print_on, scanned, turned
from tests.support import Run, files_below, noise, page, save, save_pages, to_bytes, white_of

PAPER = to_bytes(228 + noise((60, 160), 2))
MM = 72 / 25.4


def pdf_page(source, **options):
    """Its size and its picture's box, in millimetres, as PDFium sees them."""
    binarize(source, **options).save("page.pdf")
    with pypdfium2.PdfDocument("page.pdf") as document:
        sheet = document[0]
        [picture] = sheet.get_objects()
        return pytest.approx(np.divide([*sheet.get_size(), *picture.get_bounds()], MM), abs=0.02)


def test_paper_holds_the_picture_in_its_middle(here):
    wide, tall = page(shape=(100, 200)), page(shape=(200, 100))
    assert pdf_page(wide, paper="a4") == [297, 210, 0, 30.75, 297, 179.25]
    assert pdf_page(tall, paper="150x100mm") == [100, 150, 12.5, 0, 87.5, 150]
    assert pdf_page(wide, paper="A5", dpi="200x100") == [148, 210, 0, 31, 148, 179]
    assert binarize(wide, paper="letter", scale=2).dpi == pytest.approx((400 / 11, 400 / 11))


def test_a_cameras_72_dpi_means_nothing(here):
    photo, as_stated = page(shape=(1440, 720)), [254, 508, 0, 0, 254, 508]
    as_a4 = [148.5, 297, 0, 0, 148.5, 297]
    assert pdf_page(save("a.jpg", photo, dpi=(72, 72))) == as_a4
    with Image.open("a.jpg") as image:
        assert pdf_page(image, scale=1.5) == as_a4
    assert pdf_page("a.jpg", dpi=72) == as_stated
    assert pdf_page(save("a.tif", photo, dpi=(72, 72))) == as_stated
    assert pdf_page(save("b.jpg", photo[:720], dpi=(72, 72))) == [254, 254, 0, 0, 254, 254]


@pytest.mark.parametrize(
    ("option", "values", "message"),
    [
        ("scale", [0.5, 4.1, "big", "nan", True], "from 1 to 4, or auto"),
        ("paper", ["a3", "100x150", "1x100mm", "100x9000mm", "1.2.3x9mm", 4], "from 10 to 5000"),
        ("dpi", [0, "0x100", "200x", "1x2x3", (), (1, 2, 3), True], "from 1 to 100000"),
    ],
)
def test_a_value_out_of_range_names_the_range(option, values, message):
    for value in values:
        with pytest.raises(UsageError, match=f"--{option} must be .*{message}"):
            binarize(page(), **{option: value})


def test_options_are_stamped_only_when_used_and_survive_the_way_to_a_worker():
    used = {"scale": "auto", "deskew": True, "paper": "100x150mm", "stack": True}
    assert not Settings().for_stamp().keys() & used
    settings = pickle.loads(pickle.dumps(Settings(dpi=(204, 196), **used)))
    assert settings.for_stamp().items() >= (used | {"dpi": "204x196"}).items()
    assert Settings(dpi="300x300").for_stamp() == Settings(dpi=300).for_stamp()


def test_the_record_and_resume_know_scale_and_skew(here):
    save("a.png", scanned(turned(print_on((200, 300)), 3)), dpi=(100, 100))
    words = "a.png", "--json", "--resume", "--deskew", "--scale"
    [first], [again] = Run(*words, 2).records, Run(*words, 2).records
    assert (first["scale"], first["dpi"]) == (2, [200, 200])
    assert first["skew"] == pytest.approx(3, abs=0.1)
    assert white_of("a.bw.png").shape == (first["height"], first["width"])
    assert again == first | {"status": "skipped"}


def test_blank_pages_are_left_out_of_a_document_which_resumes(here):
    save_pages("a.tif", [PAPER, page(), PAPER, page(1)])
    words = "a.tif", save("b.png", PAPER), "-o", "all.tif", "--blank", "drop", "--json", "--resume"
    run = Run(*words)
    assert run.column("status") == ["dropped", "ok", "dropped", "ok", "dropped"]
    assert run.column("output") == [None, "all.tif", None, "all.tif", None]
    assert "a.tif, page 3: dropped" in run.err
    assert np.array_equal(white_of("all.tif", 1), binarize(page(1)).white)
    assert Run(*words).column("status") == ["dropped", "skipped", "dropped", "skipped", "dropped"]
    save("b.png")  # No stamp is this page's, and yet its change is seen.
    assert Run(*words).column("status") == ["dropped", "skipped", "dropped", "skipped", "ok"]


def test_a_blank_page_gets_no_file(here):
    save_pages("a.tif", [page(), PAPER, page(1)])
    assert Run("a.tif", "-o", "out/", "--format", "png", "--blank", "drop").code == 0
    assert files_below("out") == ["a-001.png", "a-003.png"]
    (result := binarize(PAPER, blank="drop")).save("b.png")
    assert result.dropped
    assert not os.path.exists("b.png")


def test_with_no_page_left_nothing_is_written(here):
    piped = save_pages("a.tif", [PAPER, PAPER]).read_bytes()
    for output in "out/a.pdf", "-":
        run = Run("-", "-o", output, "--format", "pdf", "--blank", "drop", input=piped)
        assert (run.code, run.bytes) == (0, b"")
        assert "nothing was written" in run.err
    assert os.listdir() == ["a.tif"]


def test_a_stack_has_one_threshold_in_a_pipe_and_whatever_pages_are_chosen(here):
    slices = [page() // 2, page(1), PAPER]
    piped, whole = save_pages("a.tif", slices).read_bytes(), binarize(np.vstack(slices))
    run = Run("a.tif", "--stack", "--pages", "2-3", "--json", "-j", 2)
    assert run.column("threshold") == [whole.threshold] * 2
    run = Run("-", "--stack", "--format", "tiff", input=piped)
    assert np.array_equal(white_of(io.BytesIO(run.bytes), 1), whole.white[60:120])


def test_resume_repeats_the_warnings_of_a_dropped_page(here):
    binarize(PAPER, blank="keep", threshold=9).save("cover.pdf"), binarize(page()).save("body.pdf")
    with pikepdf.open("cover.pdf", allow_overwriting_input=True) as cover:
        cover.attachments["invoice.xml"] = b"<invoice/>"
        cover.save()
    words = "cover.pdf body.pdf -o o.pdf --blank drop --resume --json --fail-on parts-dropped"
    first, again = Run(*words.split()), Run(*words.split())
    assert (first.code, again.code, again.column("status")) == (3, 3, ["dropped", "skipped"])
    assert again.column("warnings") == first.column("warnings")
