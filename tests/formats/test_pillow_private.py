"""These fail when Pillow changes a name that it never promised to keep."""

import ctypes
import io
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import otsu_cli
from otsu_cli.formats.readers import pillow_private
from tests.formats.making import RGB, exif, png, saved


def opened(data):
    return Image.open(io.BytesIO(data))


@pytest.mark.skipif(sys.platform != "linux", reason="libtiff's handler may be out of reach")
def test_libtiff_is_reached_through_the_core_library():
    assert hasattr(ctypes.CDLL(pillow_private.core_library()), "TIFFSetErrorHandler")


@pytest.mark.parametrize("format", ["PNG", "TIFF"])
def test_an_image_has_its_file_until_it_is_decoded(format):
    image = Image.open(stream := io.BytesIO(saved([RGB, ~RGB], format)))
    assert pillow_private.undecoded_file(image) is stream
    image.load()
    assert pillow_private.undecoded_file(image) is None
    assert pillow_private.undecoded_file(Image.fromarray(RGB)) is None


def test_a_png_can_be_unpacked_another_way():
    image = opened(png(RGB.astype(">u2"), 40, 16, 2))
    assert_array_equal(np.asarray(pillow_private.unpacked_as(image, "RGB;16L")), RGB)


def test_a_jpeg_is_opened_without_reading_its_exif():
    data = saved(RGB, "JPEG", exif=exif(x=300, y=300, unit=2))
    assert "dpi" in opened(data).info
    assert "dpi" not in pillow_private.open_jpeg(io.BytesIO(data)).info


def test_greys_are_decoded_into_our_own_array():
    data = saved(RGB[..., 0], "JPEG")
    greys = pillow_private.decoded_greys(image := opened(data))
    assert_array_equal(greys, np.asarray(opened(data)))
    greys[0, 0] ^= 255
    assert image.getpixel((0, 0)) == greys[0, 0]


def test_a_jpegs_channels_have_names():
    assert pillow_private.component_names(opened(saved(RGB, "JPEG"))) == b"\1\2\3"
    assert pillow_private.component_names(opened(saved(RGB, "JPEG", keep_rgb=True))) == b"RGB"


def test_no_other_file_uses_such_names():
    private = re.compile(r"from PIL\S* import .*\b_|Image\w*\.(_|core\b)|image\.(_|(im|fp|tile)\b)")
    files = Path(otsu_cli.__file__).parent.rglob("*.py")
    assert [x.name for x in files if private.search(x.read_text("utf-8"))] == ["pillow_private.py"]
