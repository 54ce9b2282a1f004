"""Shown colours follow the input's ICC profile. Greys and thresholds do not."""

import struct
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from otsu_cli import binarize, read_pages
from tests.pdf.documents import look
from tests.support import page

pytestmark = pytest.mark.usefixtures("here")
D50 = 0.9642, 1, 0.8249
GREEN_IN_P3, GREEN = (66, 148, 79), (0, 150, 70)


def fixed(*values):
    return b"".join(struct.pack(">i", round(value * 65536)) for value in values)


def profile(kind, tags):
    table, body, start = struct.pack(">I", len(tags)), b"", 132 + 12 * len(tags)
    for name, data in tags.items():
        table += struct.pack(">4sII", name, start + len(body), len(data))
        body += data
    head = struct.pack(">I4xI", start + len(body), 2 << 24) + kind + bytes(12) + b"acsp"
    return (head.ljust(68, b"\0") + fixed(*D50)).ljust(128, b"\0") + table + body


def display_p3():
    primaries = (0.5151, 0.2412, -0.001), (0.292, 0.6922, 0.0419), (0.1571, 0.0666, 0.7841)
    curve = b"para\0\0\0\0\0\3\0\0" + fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
    tags = {}
    for letter, primary in zip(b"rgb", primaries, strict=True):
        tags |= {b"%cXYZ" % letter: b"XYZ \0\0\0\0" + fixed(*primary), b"%cTRC" % letter: curve}
    return profile(b"mntrRGB XYZ ", tags)


def press():
    """Its cyan is Lab (62, -14, -42), and any other ink is black."""
    white, cyan, black = (255, 128, 128), (158, 114, 86), (0, 128, 128)
    inks = product((0, 1), repeat=4)
    grid = b"".join(bytes(black if any(rest) else cyan if c else white) for c, *rest in inks)
    ramp = bytes(range(256))
    table = b"mft1\0\0\0\0\4\3\2\0" + fixed(*np.eye(3).ravel()) + 4 * ramp + grid + 3 * ramp
    return profile(b"prtrCMYKLab ", {b"A2B0": table})


def sheet(mode, patch):
    image = Image.fromarray(np.pad(page(), ((0, 100), (0, 40)), constant_values=225))
    image = image.point(lambda grey: 255 * (grey > 127)).convert(mode)
    image.paste(patch, (40, 80, 160, 140))
    return image


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.jpg", {}), ("a.png", {}), ("a.webp", {"lossless": True}), ("a.avif", {}), ("a.tif", {})],
)
def test_display_p3(name, options):
    sheet("RGB", GREEN_IN_P3).save(name, icc_profile=display_p3(), **options)
    for source, tones in (name, "color"), (next(read_pages(name)), "original"):
        shown = binarize(source, tones=tones).to_pil().getpixel((100, 110))
        assert shown == pytest.approx(GREEN, abs=12)


@pytest.mark.parametrize(
    ("name", "options"), [("a.jpg", {}), ("a.tif", {}), ("a.tif", {"compression": "tiff_lzw"})]
)
def test_cmyk(name, options):
    sheet("CMYK", (255, 0, 0, 0)).save(name, icc_profile=press(), **options)
    shown = binarize(name, tones="original").to_pil().getpixel((100, 110))
    cyan = Image.frombytes("LAB", (1, 1), struct.pack("Bbb", 158, -14, -42)).convert("RGB")
    assert shown == pytest.approx(cyan.getpixel((0, 0)), abs=8)


def test_the_layers_of_a_pdf():
    sheet("RGB", GREEN_IN_P3).save("a.png", icc_profile=display_p3(), dpi=(144, 144))
    binarize("a.png", color=True, threshold=60).save("a.pdf")
    assert look("a.pdf")[110, 100].tolist() == pytest.approx(GREEN, abs=12)


@pytest.mark.parametrize("options", [{"method": "auto"}, {"tones": "gray"}])
@pytest.mark.parametrize(("mode", "made"), [("RGB", display_p3), ("CMYK", press)])
def test_greys_and_thresholds_ignore_it(mode, made, options):
    image = sheet(mode, (200, 90, 30, 0)[: len(mode)])
    image.save("a.jpg", icc_profile=made()), image.save("b.jpg")
    assert_array_equal(binarize("a.jpg", **options).levels, binarize("b.jpg", **options).levels)


@pytest.mark.parametrize("broken", [b"junk", display_p3()[:150], press()], ids=len)
def test_an_unusable_profile_is_ignored(broken):
    (image := sheet("RGB", GREEN)).save("a.png", icc_profile=broken)
    assert_array_equal(binarize("a.png", tones="original").to_pil(), image)
