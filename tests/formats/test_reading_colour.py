"""A page keeps its colour when that is asked for, and its greys do not depend on it."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.reading import page_from_array, page_from_image
from tests.formats.making import GREY, RGB, exif, noise, png, read, saved, tiff

COLOUR = ReadOptions(colour=True)
TALL = noise(900, 700, 3)  # Several strips and bands.
DEEP = RGB.astype(np.uint16) * 257
PALETTE = noise(256, 3)


def ppm(samples, white):
    return b"P6 40 24 %d\n" % white + samples.tobytes()


FILES = {
    "png": (saved(TALL, "PNG"), TALL),
    "deep png": (png(DEEP.astype(">u2"), 40, 16, 2), RGB),
    "bmp": (saved(RGB, "BMP"), RGB),
    "webp": (saved(RGB, "WEBP", lossless=True), RGB),
    "jpeg 2000": (saved(RGB, "JPEG2000"), RGB),
    "tiff": (tiff(TALL), TALL),
    "compressed tiff": (tiff(TALL, compression="zlib"), TALL),
    "deep tiff": (tiff(DEEP, byteorder=">"), RGB),
    "12 bits in 16": (tiff(np.minimum(RGB, 250) * np.uint16(16)), np.minimum(RGB, 250) * 1.02),
    "float tiff": (tiff(RGB / np.float32(255), photometric="rgb"), RGB),
    "palette tiff": (tiff(GREY, colormap=PALETTE.T * np.uint16(257)), PALETTE[GREY]),
    "cmyk tiff": (tiff(np.dstack([~RGB, 0 * GREY]), photometric="separated"), RGB),
    "ppm": (ppm(RGB, 255), RGB),
    "deep ppm": (ppm((RGB * np.uint16(4)).astype(">u2"), 1020), RGB),
    "pfm": (b"PF 700 900 -1\n" + (TALL[::-1] / 255).astype("<f4").tobytes(), TALL),
}


@pytest.mark.parametrize("name", FILES)
def test_colour_is_kept_only_when_asked_for(name):
    data, expected = FILES[name]
    page, plain = read(data, colour=True), read(data)
    assert page.colour.dtype == np.uint8 and page.colour.flags.c_contiguous
    assert_allclose(page.colour, expected, atol=0.51)
    assert plain.colour is None
    assert_array_equal(page.grey, plain.grey, strict=True)


@pytest.mark.parametrize(("mode", "keep_rgb"), [("RGB", False), ("RGB", True), ("CMYK", False)])
def test_a_jpeg_has_the_same_greys_either_way(mode, keep_rgb):
    data = saved(Image.fromarray(RGB).convert(mode), "JPEG", keep_rgb=keep_rgb)
    page = read(data, colour=True)
    assert_array_equal(page.grey, read(data).grey)
    assert_allclose(page.colour, np.asarray(Image.open(io.BytesIO(data)).convert("RGB")), atol=2)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_colour_is_upright(orientation):
    data = saved(RGB, "PNG", exif=exif(orientation=orientation))
    colour = read(data, colour=True).colour
    assert colour.flags.c_contiguous
    assert_array_equal(colour, ImageOps.exif_transpose(Image.open(io.BytesIO(data))))


def test_colour_lies_on_white():
    rgba, opacity = np.dstack([RGB, GREY]), GREY[..., None] / 255
    pages = (
        read(saved(rgba, "PNG"), colour=True),
        read(tiff(rgba, extrasamples=["unassalpha"]), colour=True),
        page_from_array(rgba, COLOUR),
        page_from_array(rgba / 255, COLOUR),
        page_from_image(Image.fromarray(rgba), COLOUR),
    )
    for page in pages:
        assert_allclose(page.colour, RGB * opacity + 255 * (1 - opacity), atol=0.51)


def test_the_whole_page_tells_the_white_of_floats():
    samples = TALL.astype(np.float32)
    samples[:800] = 1
    samples[0, 0] = np.nan, np.inf, -np.inf
    colour = read(tiff(samples, photometric="rgb"), colour=True).colour
    assert colour[0, 0].tolist() == [255, 255, 0]
    assert_array_equal(colour[1:], samples[1:])


@pytest.mark.parametrize("format", ["PNG", "JPEG", "TIFF", "GIF", "PPM"])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_grey_page_has_no_colour(format, mode):
    assert read(saved(Image.fromarray(GREY).convert(mode), format), colour=True).colour is None


def test_an_rgb_array_is_not_copied():
    assert page_from_array(RGB, COLOUR).colour is RGB
