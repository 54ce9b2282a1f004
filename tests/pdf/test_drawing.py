"""A page is drawn with all its detail, the same each time, or not at all."""

import io
import zlib

import numpy as np
import pikepdf
import pytest
from numpy.testing import assert_array_equal
from pikepdf import Dictionary, Name
from PIL import Image

from otsu_cli.core.errors import InputError
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.source import Source
from otsu_cli.pdf.analyse import instructions
from otsu_cli.pdf.read import render as pdf_drawing
from otsu_cli.pdf.read.pages import PdfDocument
from otsu_cli.pdf.read.scans import ScanDocument
from tests.formats.making import (
    GREY,
    RGB,
    WHITE,
    add_page,
    noise,
    pdf_bytes,
    pdf_image,
    read,
    read_all,
    saved,
    scan_pdf,
    strip_of,
)

TEXT = "BT /F 9 Tf 2 2 Td (Hi) Tj ET"


def page_of(pdf, **options):
    return read(pdf_bytes(pdf), **options)


def scan_of(pdf):
    return pdf.pages[0].Resources.XObject.Scan


@pytest.mark.parametrize(("width", "dpi"), [(20, 300), (7.2, 400), (4.8, 600), (2.4, 600)])
@pytest.mark.parametrize("key", ["/SMask", "/Mask"])
def test_a_page_that_a_mask_shapes_is_rendered_as_finely_as_the_mask(width, dpi, key):
    pdf = scan_pdf(np.zeros((2, 2), "u1"), size=(width, width * 0.6))
    bits = {"Width": 40, "ImageMask": True, "BitsPerComponent": 1, "ColorSpace": None}
    hard, soft = np.packbits(WHITE, axis=1), np.uint8(255) * ~WHITE
    scan_of(pdf)[key] = pdf_image(pdf, hard, **bits) if key == "/Mask" else pdf_image(pdf, soft)
    page = page_of(pdf)
    assert page.dpi == (dpi, dpi)
    if round(width * dpi / 72) == 40:
        assert_array_equal(page.grey, WHITE * 255)


def test_a_mask_that_hides_nothing_leaves_a_scan_a_scan():
    pdf = scan_pdf()
    scan_of(pdf).SMask = pdf_image(pdf, np.full_like(GREY, 255))
    assert_array_equal(page_of(pdf).grey, GREY)


def test_strips_are_joined_pixel_for_pixel():
    pdf = pikepdf.new()
    strips = {f"S{at}": pdf_image(pdf, GREY[3 * at : 3 * at + 3]) for at in range(8)}
    content = " ".join(f"q 7.2 0 0 .54 0 {3.78 - 0.54 * at:.2f} cm /S{at} Do Q" for at in range(8))
    add_page(pdf, content, (7.2, 4.32), strips)
    assert_array_equal(page_of(pdf).grey, GREY)


@pytest.mark.parametrize("settings", [{"ca": 0.5}, {"BM": Name.Difference}], ids=str)
def test_a_blended_image_is_no_scan(settings):
    pdf = pikepdf.new()
    sheet = add_page(pdf, "/G gs 20 0 0 12 0 0 cm /S Do", (20, 12), {"S": pdf_image(pdf, GREY)})
    sheet.Resources.ExtGState = Dictionary(G=Dictionary(**settings))
    assert page_of(pdf).dpi == (300, 300)


def test_text_that_a_clip_or_a_colour_key_lets_through_is_no_scan():
    keyed, clipped = scan_pdf(under=TEXT), scan_pdf()
    scan_of(keyed).Mask = [0, 200]
    clipped.pages[0].Contents.write(f"{TEXT} 15 0 5 12 re W n 20 0 0 12 0 0 cm /Scan Do".encode())
    assert page_of(keyed).dpi == page_of(clipped).dpi == (300, 300)


@pytest.mark.parametrize("how", ["off", "base", "usage", "rule", "expression"])
def test_an_image_in_a_hidden_layer_is_no_scan(how):
    pdf = scan_pdf(np.zeros((2, 2), "u1"), under=TEXT)
    layer = pdf.make_indirect(Dictionary(Type=Name.OCG, Name="a"))
    pdf.Root.OCProperties = Dictionary(OCGs=[layer], D=Dictionary())
    rule = {"rule": {"OCGs": [layer], "P": Name.AllOff}, "expression": {"VE": [Name.Not, layer]}}
    scan_of(pdf).OC = Dictionary(Type=Name.OCMD, **rule[how]) if how in rule else layer
    if how == "usage":
        layer.Usage = Dictionary(View=Dictionary(ViewState=Name.OFF))
    elif how not in rule:
        pdf.Root.OCProperties.D = {"/OFF": [layer]} if how == "off" else {"/BaseState": Name.OFF}
    page = page_of(pdf)
    assert page.dpi == (300, 300)
    assert 0 < (page.grey < 128).mean() < 0.3


def test_a_user_unit_that_is_an_object_of_its_own():
    pdf = scan_pdf()
    pdf.pages[0].UserUnit = pdf.make_indirect(2)
    assert page_of(pdf).dpi == (72, 72)


@pytest.mark.parametrize("kind", ["grey", "inverted", "rgb", "jpx", "turned"])
def test_a_deep_image_keeps_its_depth(kind):
    deep = noise(24, 40, dtype=np.uint16, top=65535)
    pdf = scan_pdf(RGB if kind == "rgb" else GREY, Rotate=90 * (kind == "turned"))
    samples = np.dstack([deep, deep // 2, deep // 3]) if kind == "rgb" else deep
    scan_of(pdf).write(samples.astype(">u2").tobytes())
    scan_of(pdf).BitsPerComponent = 16
    if kind == "jpx":
        scan_of(pdf).write(saved(deep, "JPEG2000"), filter=Name.JPXDecode)
    if kind == "inverted":
        scan_of(pdf).Decode = [1, 0]
    expected = {"inverted": ~deep, "turned": np.rot90(deep, -1)}.get(kind, deep)
    assert_array_equal(page_of(pdf, gray="red").grey, expected)


def test_a_deep_image_keeps_its_depth_under_a_stamp():
    deep = (GREY + np.uint16(0x4000)).astype(">u2")
    pdf = scan_pdf(size=(7.2, 4.32), over="0 0 1.8 4.32 re f")
    scan_of(pdf).write(deep.tobytes())
    scan_of(pdf).BitsPerComponent = 16
    grey = page_of(pdf).grey
    assert not grey[:, :9].any()
    assert_array_equal(grey[:, 11:], deep[:, 11:])


def test_colour_is_kept_when_it_is_asked_for():
    assert_array_equal(page_of(scan_pdf(RGB), colour=True).colour, RGB)
    stamped = page_of(scan_pdf(over="1 0 0 rg 0 0 9 12 re f"), colour=True)
    assert stamped.colour[9, 9].tolist() == [255, 0, 0]
    assert page_of(scan_pdf(RGB)).colour is None
    assert page_of(scan_pdf(over=TEXT), colour=True).colour is None


FLATE, JPEG = zlib.compress(GREY.tobytes()), saved(GREY, "JPEG")
GROUP4 = strip_of(Image.fromarray(WHITE), "group4")
FAX = {"filter": Name.CCITTFaxDecode, "decode_parms": Dictionary(K=-1, Columns=40)}
BROKEN = {
    "no data": (b"", {}),
    "too few samples": (GREY[:12].tobytes(), {}),
    "not Flate": (b"x\x9c\xff" * 9, {"filter": Name.FlateDecode}),
    "Flate cut off": (FLATE[:500], {"filter": Name.FlateDecode}),
    "an unknown filter": (FLATE, {"filter": Name.Unknown}),
    "JPEG cut off": (JPEG[:-200], {"filter": Name.DCTDecode}),
    "packed JPEG cut off": (
        zlib.compress(JPEG[:-200]),
        {"filter": [Name.FlateDecode, Name.DCTDecode]},
    ),
    "not JPEG 2000": (b"no picture at all", {"filter": Name.JPXDecode}),
    "not JBIG2": (b"\0\0\0\0\x26\0\1\0\0\0\x20 no picture at all", {"filter": Name.JBIG2Decode}),
    "fax cut off": (GROUP4[:100], FAX),
}


@pytest.mark.parametrize("fault", BROKEN)
@pytest.mark.parametrize("role", ["image", "mask"])
def test_an_image_that_does_not_decode_fails_its_page(fault, role):
    pdf = scan_pdf()
    image = scan_of(pdf)
    if role == "mask":
        image = scan_of(pdf).SMask = pdf_image(pdf, GREY)
    image.write(BROKEN[fault][0], **BROKEN[fault][1])
    with pytest.raises(InputError, match="an image on the page is damaged"):
        read(pdf_bytes(pdf, compress_streams=False))


@pytest.mark.parametrize(
    ("data", "filters", "is_fax"),
    [
        (FLATE[:-4] + bytes(4), {"filter": Name.FlateDecode}, False),
        (JPEG[:-2], {"filter": Name.DCTDecode}, False),
        (GROUP4[:-2], FAX, True),
    ],
    ids=["a wrong checksum", "JPEG without its end mark", "fax without its end mark"],
)
def test_an_image_that_has_all_its_pixels_is_read(data, filters, is_fax):
    pdf = scan_pdf()
    scan_of(pdf).write(data, **filters)
    scan_of(pdf).BitsPerComponent = 1 if is_fax else 8
    assert abs(np.corrcoef(page_of(pdf).grey.ravel(), GREY.ravel())[0, 1]) > 0.8


@pytest.mark.parametrize("fault", ["not Flate", "cut off", "nonsense", "no image", "in a form"])
def test_content_that_does_not_decode_fails_its_page(fault):
    pdf = scan_pdf()
    stream = pdf.pages[0].Contents
    if fault == "in a form":
        stream = pdf.make_stream(b"", Subtype=Name.Form, BBox=[0, 0, 9, 9])
        pdf.pages[0].Resources.XObject.Scan = stream
    if fault == "no image":
        del pdf.pages[0].Resources.XObject.Scan
    elif fault == "nonsense":
        stream.write(b"no instructions at all")
    else:
        data = zlib.compress(TEXT.encode() * 99)[:-9] if fault == "cut off" else b"x\x9c\xff"
        stream.write(data, filter=Name.FlateDecode)
    with pytest.raises(InputError, match="damaged"):
        page_of(pdf)


@pytest.mark.parametrize("content", ["", "q Q", "BT ET % nothing"])
def test_an_empty_page_is_white(content):
    add_page(pdf := pikepdf.new(), content, (9, 9))
    assert page_of(pdf).grey.min() == 255


@pytest.mark.parametrize("where", ["page", "pattern", "annotation", "header"])
def test_an_image_past_the_limit_is_never_decoded(where, monkeypatch):
    pdf = pikepdf.new()
    image = pdf_image(pdf, np.zeros((200, 200), "u1"))
    holder = pdf.make_stream(b"/I Do", Resources=Dictionary(XObject=Dictionary(I=image)))
    content = {"pattern": "/Pattern cs /P scn 0 0 9 9 re f", "annotation": ""}.get(where, "/I Do")
    sheet = add_page(pdf, content, (9, 9), {"I": image})
    sheet.Resources.Pattern = Dictionary(P=holder)
    if where == "annotation":
        sheet.Annots = [Dictionary(Subtype=Name.Stamp, AP=Dictionary(N=holder))]
    if where == "header":
        image.write(saved(np.zeros((200, 200), "u1"), "JPEG"), filter=Name.DCTDecode)
        image.Width = image.Height = 5
    monkeypatch.setattr(pdf_drawing, "draw", None)
    with pytest.raises(InputError, match="--max-pixels"):
        page_of(pdf, max_pixels=30_000)


def test_a_form_that_draws_itself_and_a_huge_drawing_are_drawn(monkeypatch):
    pdf = pikepdf.new()
    form = pdf.make_stream(b"0 0 4 9 re f /Again Do", Subtype=Name.Form, BBox=[0, 0, 9, 9])
    add_page(pdf, "/Again Do", (9, 9), {"Again": form})
    assert page_of(pdf).grey[9, [5, 30]].tolist() == [0, 255]
    monkeypatch.setattr(instructions, "_MOST_WORDS", 5)
    assert page_of(scan_pdf(over=TEXT)).dpi == (300, 300)


@pytest.mark.parametrize("flags", [32, 34], ids=["sans", "serif"])
def test_a_missing_font_looks_the_same_whatever_was_drawn_before(flags):
    pdf = pikepdf.new()
    for width in None, 900, None, 300, None:
        font = add_page(pdf, "BT /F 9 Tf 2 2 Td (Hello) Tj ET", (40, 12)).Resources.Font.F
        font.BaseFont = Name.Nowhere
        font.FontDescriptor = Dictionary(Flags=flags, StemV=160 if width else 80)
        if width:
            font.FirstChar, font.LastChar, font.Widths = 32, 126, [width] * 95
    first, _, third, _, fifth = (page.grey for page in read_all(pdf_bytes(pdf)))
    assert_array_equal(first, third)
    assert_array_equal(first, fifth)


@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize("reader", [PdfDocument, ScanDocument])
def test_a_page_is_read_without_a_look_at_the_others(depth, reader):
    """Or the time of a long document would grow with the square of its length."""

    class Counting(io.BytesIO):
        reads = 0

        def readinto(self, buffer):
            Counting.reads += 1
            return super().readinto(buffer)

    def reads_for(pages):
        pdf, grey = pikepdf.new(), GREY.astype(f">u{depth // 8}")
        for _ in range(pages):
            image = pdf_image(pdf, grey, BitsPerComponent=depth)
            add_page(pdf, "20 0 0 12 0 0 cm /Scan Do", (20, 12), {"Scan": image})
        source = Source(None, data := pdf_bytes(pdf))
        with reader(source, Counting(data), ReadOptions()) as document:
            document.pixels(2)
            Counting.reads = 0
            document.read(2)
        return Counting.reads

    assert 0 < reads_for(300) <= 2 * reads_for(3)


def test_kerned_text_is_read():
    pdf = pikepdf.new()
    add_page(pdf, "BT /F 8 Tf 4 18 Td [(Qu) -20 (ay) 1.5 (17)] TJ ET", (80, 30), {})
    assert read(pdf_bytes(pdf)).has_text
