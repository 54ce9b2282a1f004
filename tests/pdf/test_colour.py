"""`--color` and `--pictures keep`, and a 1-bit page that keeps its stream."""

import io
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from numpy.testing import assert_array_equal
from pikepdf import Name
from PIL import Image, ImageDraw, ImageFont

from otsu_cli import binarize
from otsu_cli.core.errors import UsageError
from otsu_cli.stages.pictures import FindPictures
from tests.formats.making import add_page, pdf_image
from tests.pdf.documents import DRAW, SIZE, images_in, look, needs, otsu, store
from tests.support import page

pytestmark = pytest.mark.usefixtures("here")
PAPER, RED, BLUE, YELLOW = (235, 222, 195), (190, 30, 30), (30, 50, 160), (240, 225, 70)
PHOTO = np.s_[300:480, 40:300]


def drawn(colours=True):
    """600 by 500 pixels of yellowed paper in uneven light."""
    image = Image.new("RGB", (600, 500), PAPER)
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(36)
    if colours:
        draw.rectangle((30, 200, 330, 260), YELLOW)
    for at, ink in enumerate([RED, BLUE] * colours + [(30, 28, 25)] * (4 - 2 * colours)):
        draw.text((40, 30 + 60 * at), "Harbour and bridge", ink, font, stroke_width=1)
    return (np.asarray(image) * np.linspace(1, 0.8, 600)[:, None]).astype(np.uint8)


def illustrated():
    rgb, (rows, columns) = drawn(), np.mgrid[:180, :260]
    rgb[PHOTO] = np.dstack([60 + columns // 2, 40 + rows, 150 - columns // 3])
    return rgb


@pytest.fixture
def photo_is_found(monkeypatch):
    mask = np.zeros((500, 600), bool)
    mask[PHOTO] = True
    monkeypatch.setattr(FindPictures, "apply", lambda _, page: [replace(page, pictures=mask)])


def in_poppler(path):
    data = subprocess.run(["pdftoppm", "-r", "144", path], capture_output=True, check=True).stdout
    return np.asarray(Image.open(io.BytesIO(data)))


def ink_of(shown, line):
    """The median colour of a line's strokes."""
    band = np.s_[30 + 60 * line : 80 + 60 * line]
    return np.median(shown[band][drawn(False)[band].max(axis=2) < 40], axis=0)


@pytest.mark.parametrize("viewer", [look, pytest.param(in_poppler, marks=needs("pdftoppm"))])
def test_inks_tints_and_pictures_keep_their_colour_on_white_paper(viewer, photo_is_found):
    binarize(illustrated(), color=True, dpi=144).save("out.pdf")
    shown, white = viewer("out.pdf"), np.divide(255, PAPER)
    assert ink_of(shown, 0) == pytest.approx(RED * white, abs=30)
    assert ink_of(shown, 1) == pytest.approx(BLUE * white, abs=30)
    assert ink_of(shown, 2).max() == ink_of(shown, 3).max() == 0
    assert shown[204, 200] == pytest.approx((YELLOW * white).clip(0, 255), abs=25)
    assert shown[:, 420:].min() == 255
    expected = illustrated()[PHOTO] * white / np.linspace(1, 0.8, 600)[40:300, None]
    assert np.abs(shown[PHOTO] - expected).mean() < 8


def test_pictures_alone_leave_the_inks_black(photo_is_found):
    binarize(illustrated(), pictures="keep", dpi=144).save("out.pdf")
    shown = look("out.pdf")
    assert ink_of(shown, 0).max() == ink_of(shown, 1).max() == 0
    assert np.ptp(shown[PHOTO], axis=2).mean() > 50
    assert [bits for _, _, bits in images_in("out.pdf")] == [8, 1]


def test_a_grey_picture_gets_half_the_resolution_and_no_colour(monkeypatch):
    grey = np.kron(illustrated()[..., 1], np.ones((4, 4), np.uint8))
    mask = np.zeros(grey.shape, bool)
    mask[1200:1920, 160:1200] = True
    monkeypatch.setattr(FindPictures, "apply", lambda _, page: [replace(page, pictures=mask)])
    binarize(grey, pictures="keep", dpi=300).save("out.pdf")
    assert images_in("out.pdf") == [(520, 360, 8), (2400, 2000, 1)]
    with pikepdf.open("out.pdf") as pdf:
        assert pdf.pages[0].Resources.XObject.Scan.ColorSpace == Name.DeviceGray


def test_a_page_without_colour_gains_only_its_setting():
    Image.fromarray(drawn(colours=False)).save("a.jpg")
    otsu("a.jpg", "-o", "plain.pdf"), otsu("a.jpg", "-o", "out.pdf", "--color")
    assert streams_in("out.pdf") == streams_in("plain.pdf") and len(images_in("out.pdf")) == 1
    assert b"otsu-seal" not in Path("out.pdf").read_bytes()


@pytest.mark.parametrize("degrees", [0, 90])
def test_with_scans_only_and_resume(degrees):
    pdf = pikepdf.new()
    scan = pdf_image(pdf, drawn() + np.random.default_rng(0).integers(0, 4, (500, 600, 3), "u1"))
    add_page(pdf, "300 0 0 250 0 0 cm /Scan Do", (300, 250), {"Scan": scan}, Rotate=degrees)
    arguments = store(pdf), "-o", "out.pdf", "--scans-only", "--color", "--resume"
    assert (otsu(*arguments).status, otsu(*arguments).status) == (["ok"], ["skipped"])
    shown = np.rot90(look("out.pdf"), degrees // 90)
    assert ink_of(shown, 0) == pytest.approx(RED, abs=45)
    assert (ink_of(shown, 2).max(), shown[:, 420:].min()) == (0, 255)


@pytest.mark.parametrize("options", [{"color": True}, {"pictures": "keep"}])
def test_only_a_pdf_holds_layers(options):
    with pytest.raises(UsageError, match="needs PDF output, not TIFF"):
        binarize(page(), **options).save("a.tif")


@pytest.mark.parametrize("shape", [(1, 1), (1, 90), (90, 2)])
def test_a_tiny_page(shape):
    rgb = np.random.default_rng(1).integers(0, 256, (*shape, 3), np.uint8)
    binarize(rgb, color=True).save("out.pdf")
    assert look("out.pdf").size


WHITE = np.tile(page() > 127, (4, 4))
BILEVEL = {
    "grey": (WHITE, {}),
    "decoded": (~WHITE, {"Decode": [1, 0]}),
    "stencil": (WHITE, {"ImageMask": True, "ColorSpace": None}),
    "palette": (~WHITE, {"ColorSpace": [Name.Indexed, Name.DeviceGray, 1, b"\xff\0"]}),
}


def bilevel(kind, **entries):
    pdf, (bits, own) = pikepdf.new(), BILEVEL[kind]
    scan = pdf_image(pdf, np.packbits(bits, axis=1), Width=640, BitsPerComponent=1, **own)
    for _ in range(2):
        add_page(pdf, DRAW, SIZE, {"Scan": scan}, **entries)
    return store(pdf)


def streams_in(path):
    with pikepdf.open(path) as pdf:
        return [each.Resources.XObject.Scan.read_raw_bytes() for each in pdf.pages]


@pytest.mark.parametrize("degrees", [0, 90, 180])
@pytest.mark.parametrize("kind", BILEVEL)
def test_a_bilevel_page_keeps_its_stream(kind, degrees):
    arguments = bilevel(kind, Rotate=degrees), "-o", "out.pdf", "--resume"
    assert (otsu(*arguments).status, otsu(*arguments).status) == (["ok"] * 2, ["skipped"] * 2)
    assert streams_in("out.pdf") == streams_in("in.pdf")
    assert len(images_in("out.pdf")) == 1
    assert_array_equal(look("out.pdf", scale=8), look("in.pdf", scale=8))


def test_not_if_an_option_or_the_page_changes_it():
    otsu(bilevel("grey"), "-o", "out.pdf", "--invert")
    assert_array_equal(look("out.pdf", scale=8)[..., 0] > 127, ~WHITE)
    otsu(bilevel("grey", CropBox=[0, 0, 40, 30]), "-o", "out.pdf")
    assert images_in("out.pdf") == [(320, 240, 1)] * 2
