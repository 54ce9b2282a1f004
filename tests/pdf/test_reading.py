import os
import sys

import numpy as np
import pikepdf
import pytest
from numpy.testing import assert_array_equal
from pikepdf import Dictionary, Name
from PIL import Image

from otsu_cli.core.errors import InputError
from otsu_cli.documents import open_document
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.source import Source
from otsu_cli.pdf.read import pages as pdf_reader
from otsu_cli.pdf.read import render as pdf_drawing
from tests.formats.making import (
    GREY,
    RGB,
    WHITE,
    add_page,
    pdf_bytes,
    pdf_image,
    read,
    read_all,
    scan_pdf,
)

TEXT = "BT /F 9 Tf 2 2 Td (Hi) Tj ET"
AT_300_DPI = (50, 83)


@pytest.fixture(autouse=True)
def small_bands(monkeypatch):
    monkeypatch.setattr(pdf_drawing, "_BAND_PIXELS", 400)


def page_of(pdf, **options):
    return read(pdf_bytes(pdf), **options)


@pytest.mark.parametrize("array", [GREY, RGB], ids=["grey", "rgb"])
@pytest.mark.parametrize("turns", range(4))
def test_a_scan_is_taken_pixel_for_pixel_and_turned_as_shown(array, turns):
    page = page_of(scan_pdf(array, size=(20, 24), Rotate=90 * turns))
    assert_array_equal(page.grey, np.rot90(Image.fromarray(array).convert("L"), -turns))
    assert page.dpi == ((72, 144) if turns % 2 else (144, 72))
    assert not page.has_text


@pytest.mark.parametrize("turns", range(4))
def test_a_crop_box_crops_the_scan(turns):
    page = page_of(scan_pdf(CropBox=[1, 2, 15, 9], Rotate=90 * turns))
    assert_array_equal(page.grey, np.rot90(GREY[6:20, 2:30], -turns))
    assert page.dpi == (144, 144)


def test_a_page_size_that_was_rounded_keeps_the_scan_whole():
    page = page_of(scan_pdf(MediaBox=[0, 0, 20.1, 11.99]))
    assert_array_equal(page.grey, GREY)
    assert page.dpi == pytest.approx((40 * 72 / 20.1, 24 * 72 / 11.99), rel=1e-5)


def test_a_scan_in_a_form_placed_on_its_side():
    pdf = pikepdf.new()
    resources = Dictionary(XObject=Dictionary(Scan=pdf_image(pdf, GREY)))
    form = pdf.make_stream(b"10 0 0 6 0 0 cm /Scan Do", Subtype=Name.Form, Resources=resources)
    form.BBox, form.Matrix = [0, 0, 10, 6], [2, 0, 0, 2, 0, 0]
    add_page(pdf, "0 1 -1 0 12 0 cm /Form Do", (12, 20), {"Form": form})
    assert_array_equal(page_of(pdf).grey, np.rot90(GREY))


def test_a_scan_that_is_an_image_mask():
    pdf = pikepdf.new()
    entries = {"Width": 40, "ImageMask": True, "BitsPerComponent": 1, "ColorSpace": None}
    mask = pdf_image(pdf, np.packbits(WHITE, axis=1), **entries)
    add_page(pdf, "1 g 0 0 20 12 re f 0 g 20 0 0 12 0 0 cm /Mask Do", (20, 12), {"Mask": mask})
    assert_array_equal(page_of(pdf).grey, WHITE * 255)


@pytest.mark.parametrize("layer", [{"over": f"3 Tr {TEXT}"}, {"under": TEXT}])
def test_an_ocr_layer_leaves_a_scan_a_scan(layer):
    page = page_of(scan_pdf(**layer))
    assert_array_equal(page.grey, GREY)
    assert page.has_text


def test_text_over_a_background_is_no_scan():
    page = page_of(scan_pdf(over=TEXT))
    assert (page.grey.shape, page.dpi, page.has_text) == (AT_300_DPI, (300, 300), True)


def test_text_under_a_watermark_is_no_scan():
    pdf = scan_pdf(under=TEXT)
    pdf.pages[0].Resources.XObject.Scan.SMask = pdf_image(pdf, GREY // 4)
    assert page_of(pdf).grey.shape == AT_300_DPI


def test_a_small_dense_picture_is_no_scan():
    assert page_of(scan_pdf(size=(2, 1), MediaBox=[0, 0, 20, 12])).grey.shape == AT_300_DPI


def test_dpi_renders_every_page():
    page = page_of(scan_pdf(), dpi=72)
    assert (page.grey.shape, page.dpi) == ((12, 20), (72, 72))
    assert_array_equal(page_of(scan_pdf(), dpi=144).grey, GREY)


@pytest.mark.parametrize("streams", ["disable", "generate"])
def test_user_unit_scales_the_paper(streams, tmp_path):
    pdf = scan_pdf(UserUnit=2)
    add_page(pdf, TEXT, (36, 36), UserUnit=1.5)
    add_page(pdf, TEXT, (36, 36))
    pdf.save(path := tmp_path / "a.pdf", object_stream_mode=pikepdf.ObjectStreamMode[streams])
    with open_document(Source(str(path)), ReadOptions()) as document:
        assert document.read(1).dpi == (72, 72)
        assert [document.pixels(2), document.pixels(3)] == [225**2, 150**2]


@pytest.mark.filterwarnings("ignore:This document has 1 form widget")
@pytest.mark.parametrize("kind", [Name.Stamp, Name.Widget], ids=str)
def test_annotations_and_stray_fields_are_drawn_on_a_scan(kind):
    pdf = scan_pdf(np.full_like(GREY, 200))
    look = pdf.make_stream(b"1 0 0 rg 0 0 1 1 re f", Subtype=Name.Form, BBox=[0, 0, 1, 1])
    stamp = Dictionary(Subtype=kind, FT=Name.Tx, T="a", Rect=[0, 0, 10, 12], AP=Dictionary(N=look))
    pdf.pages[0].Annots = [pdf.make_indirect(stamp)]
    assert page_of(pdf).grey[12, [5, 35]].tolist() == [76, 200]


@pytest.mark.parametrize("asks_for_a_look", [True, False])
def test_filled_form_fields_are_drawn(asks_for_a_look):
    pdf = pikepdf.new()
    field = Dictionary(Subtype=Name.Widget, FT=Name.Tx, T="name", V="Otsu", DA="/F 12 Tf 0 g", F=4)
    field.Rect = [2, 2, 58, 20]
    page = add_page(pdf, "", (60, 24), Annots=[field := pdf.make_indirect(field)])
    fonts = Dictionary(Font=page.Resources.Font)
    pdf.Root.AcroForm = Dictionary(Fields=[field], DR=fonts, NeedAppearances=asks_for_a_look)
    grey = page_of(pdf).grey
    assert (grey < 128).mean() > 0.01
    assert (grey == 255).mean() > 0.8


def test_passwords():
    locked = pdf_bytes(scan_pdf(), encryption=pikepdf.Encryption(owner="a", user="b"))
    with pytest.raises(InputError, match="needs a password"):
        read(locked)
    restricted = pdf_bytes(scan_pdf(), encryption=pikepdf.Encryption(owner="a", user=""))
    assert_array_equal(read(restricted).grey, GREY)


def test_junk_around_the_file():
    data = b"Content-Type: application/pdf\r\n\r\n" + pdf_bytes(scan_pdf()) + bytes(5000)
    assert_array_equal(read(data).grey, GREY)


@pytest.mark.parametrize("codec", ["/DCTDecode", "/JPXDecode"])
def test_a_scan_that_cannot_be_decoded_is_not_a_blank_page(codec):
    pdf = scan_pdf()
    pdf.pages[0].Resources.XObject.Scan.write(b"no picture at all", filter=Name(codec))
    with pytest.raises(InputError, match="damaged"):
        page_of(pdf)


def test_a_cut_off_update_is_not_the_version_before():
    with pytest.raises(InputError, match="cut off"):
        read(pdf_bytes(scan_pdf()) + b"9 0 obj\n<</Type/Page")


def test_pages_are_right_across_reopenings(monkeypatch):
    monkeypatch.setattr(pdf_reader, "_CACHE_PAGES", 2)
    pdf = pikepdf.new()
    for level in range(5):
        add_page(pdf, "20 0 0 12 0 0 cm /S Do", (20, 12), {"S": pdf_image(pdf, GREY * 0 + level)})
    assert [page.grey.max() for page in read_all(pdf_bytes(pdf))] == list(range(5))


@pytest.mark.skipif(sys.platform != "linux", reason="needs file names that are any bytes")
def test_a_name_that_is_not_utf_8(tmp_path):
    (path := tmp_path / os.fsdecode(b"caf\xe9.pdf")).write_bytes(pdf_bytes(scan_pdf()))
    with open_document(Source(str(path)), ReadOptions()) as document:
        assert document.kind == "pdf"
        assert_array_equal(document.read(1).grey, GREY)
