"""`--scans-only` joins to a scan only what is part of it, and keeps a page that it would spoil."""

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name

from otsu_cli.pdf.analyse import graphics
from otsu_cli.pdf.read.scans import ENTANGLED, LARGER
from tests.formats.making import add_page, pdf_image
from tests.pdf.documents import DRAW, SIZE, images_in, look, otsu, scans, store
from tests.pdf.test_scans_only import GREY, ONE_BIT, WHITE, one_page, replaced, stencil

pytestmark = pytest.mark.usefixtures("here")
RED = np.full((60, 160, 3), (200, 0, 0), np.uint8)
CLIPPED = "q BT 7 Tr /F 12 Tf 40 2 Td (PAID) Tj ET 80 0 0 30 0 0 cm /Over Do Q"


def with_overlay(content, make):
    pdf = one_page(f"{DRAW} {content}")
    pdf.pages[0].Resources.XObject.Over = make(pdf)
    return pdf


def stamp(opacity=255, factor=1):
    alpha = np.zeros((60 * factor, 160 * factor), np.uint8)
    alpha[10 * factor : 24 * factor, 120 * factor : 150 * factor] = opacity
    return alpha


OVERLAYS = {
    "see-through": (DRAW, lambda pdf: pdf_image(pdf, RED, SMask=pdf_image(pdf, stamp(70)))),
    "fine": (DRAW, lambda pdf: pdf_image(pdf, RED, SMask=pdf_image(pdf, stamp(70, 3)))),
    "cut out": (DRAW, lambda pdf: pdf_image(pdf, RED, Mask=stencil(pdf, stamp() == 0))),
    "stencil": (f"1 0 0 rg {DRAW}", lambda pdf: stencil(pdf, stamp(factor=2) == 0)),
    "logo": ("q 10 0 0 10 65 15 cm /Scan Do Q", lambda pdf: pdf_image(pdf, RED[:20, :20])),
    "text clip": (CLIPPED, lambda pdf: pdf_image(pdf, RED)),
    "round clip": (f"q 60 0 m 80 0 l 70 30 l W n {DRAW} Q", lambda pdf: pdf_image(pdf, RED)),
}


@pytest.mark.parametrize("kind", OVERLAYS)
def test_an_image_over_a_scan_stays_what_it_is(kind):
    content, make = OVERLAYS[kind]
    assert replaced(with_overlay(content.replace("/Scan", "/Over"), make)).status == ["ok"]
    before, after = look("in.pdf"), look("out.pdf")
    is_red = np.ptp(before, axis=2) > 25
    assert is_red.sum() > 50
    assert np.mean(np.ptp(after, axis=2)[is_red] > 25) > 0.95
    assert np.mean((after[..., 0] > 127)[~is_red] == WHITE[~is_red]) > 0.99


def test_a_page_is_kept_if_the_analysis_misses_something(monkeypatch):
    monkeypatch.setattr(graphics, "_CLIPPING_TEXT", 99)
    run = replaced(with_overlay(CLIPPED, lambda pdf: pdf_image(pdf, RED)))
    assert (run.status, run.reason) == (["kept"], [ENTANGLED])
    assert np.array_equal(look("out.pdf"), look("in.pdf"))


@pytest.mark.parametrize("rule", [{"P": Name.AllOff}, {"P": Name.AnyOff}])
def test_a_scan_that_shows_while_a_layer_is_off(rule):
    pdf = one_page()
    group = pdf.make_indirect(Dictionary(Type=Name.OCG, Name="translation"))
    pdf.Root.OCProperties = Dictionary(OCGs=[group], D=Dictionary(OFF=[group]))
    membership = pdf.make_indirect(Dictionary(Type=Name.OCMD, OCGs=[group], **rule))
    pdf.pages[0].Resources.XObject.Scan.OC = membership
    assert replaced(pdf).status == ["ok"]
    assert np.array_equal(look("out.pdf")[..., 0] > 127, WHITE)


def test_a_page_that_would_grow_is_kept_unless_an_option_asks_for_the_change():
    pdf = one_page(
        grey=np.tile(GREY[:30, :80], (20, 10)),
        size=(400, 300),
        content="400 0 0 300 0 0 cm /Scan Do",
    )
    run = replaced(pdf)
    assert (run.status, run.reason) == (["kept"], [LARGER])
    assert LARGER in run.err
    assert replaced(pdf, "--invert").status == ["ok"]


@pytest.mark.parametrize("options", [[], ["--scans-only"]])
def test_an_empty_node_in_the_page_tree_swaps_no_pages(options):
    pdf = scans(3)
    otsu(store(pdf), "-o", "flat.pdf", *options)
    top, pages = pdf.Root.Pages, [each.obj for each in pdf.pages]
    empty = pdf.make_indirect(Dictionary(Type=Name.Pages, Parent=top, Kids=[], Count=0))
    pair = pdf.make_indirect(Dictionary(Type=Name.Pages, Parent=top, Kids=pages[:2], Count=2))
    pages[0].Parent = pages[1].Parent = pair
    top.Kids = [empty, pair, pages[2]]
    otsu(store(pdf), "-o", "out.pdf", *options)
    assert all(np.array_equal(look("out.pdf", at), look("flat.pdf", at)) for at in range(3))


@pytest.mark.parametrize("options", [[], ["--scans-only"]])
@pytest.mark.parametrize("family", ["Separation", "DeviceN"])
def test_16_bits_of_a_colorant_are_read_as_they_are_shown(family, options):
    tint = Dictionary(FunctionType=2, Domain=[0, 1], C0=[1], C1=[0], N=1)
    inks = Name.Black if family == "Separation" else [Name.Black]
    space = [Name(f"/{family}"), inks, Name.DeviceGray, tint]
    samples = ((255 - GREY).astype("u2") * 257).astype(">u2")
    pdf = pikepdf.new()
    scan = pdf_image(pdf, samples, ColorSpace=space, BitsPerComponent=16)
    add_page(pdf, DRAW, SIZE, {"Scan": scan})
    otsu(store(pdf), "-o", "out.pdf", *options)
    assert np.mean((look("out.pdf")[..., 0] > 127) == WHITE) > 0.995
    assert images_in("out.pdf") == ONE_BIT
