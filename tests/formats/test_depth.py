"""`--depth 8`, as tifffile and Pillow read it."""

import shutil

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image

from otsu_cli import binarize, read_pages
from otsu_cli.core.errors import UsageError
from otsu_cli.documents import read_stamps
from tests.pdf.documents import otsu
from tests.support import page

pytestmark = pytest.mark.usefixtures("here")


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_a_byte_for_each_pixel(name):
    (result := binarize(page(), depth=8)).save(name)
    assert Image.open(name).mode == "L"
    assert_array_equal(Image.open(name), result.white * 255)
    assert read_stamps(name).stamps[0].settings["depth"] == 8
    binarize(page(), depth=1).save(name)
    assert "depth" not in read_stamps(name).stamps[0].settings


@pytest.mark.parametrize("name", ["a.pdf", "a.pbm"])
def test_other_formats_are_refused(name):
    with pytest.raises(UsageError, match="--depth 8 needs PNG or TIFF"):
        binarize(page(), depth=8).save(name)


def test_a_whole_stack_keeps_its_axes():
    stack = np.reshape([page(seed) for seed in range(6)], (3, 2, 60, 160))
    metadata = {"axes": "ZCYX", "unit": "um", "spacing": 0.5, "min": 7}
    tifffile.imwrite("in.tif", stack, imagej=True, resolution=(4, 4), metadata=metadata)
    arguments = "in.tif", "-o", "out.tif", "--depth", "8", "--resume"
    assert {*otsu(*arguments).status, *otsu(*arguments).status} == {"ok", "skipped"}
    with tifffile.TiffFile("out.tif") as tiff:
        said, first = tiff.imagej_metadata, tiff.pages[0]
        assert (tiff.series[0].axes, said["unit"], said["spacing"]) == ("ZCYX", "um", 0.5)
        assert (first.resolution, first.compression, "min" in said) == ((4, 4), 8, False)
        assert_array_equal(tiff.asarray()[2, 1], binarize(page(5)).white * 255)
    assert {each.dpi for each in read_pages("out.tif")} == {(101_600, 101_600)}
    for options in ["--pages", "1-3"], [shutil.copy("in.tif", "b.tif"), "--pages", "1-3"]:
        otsu(*arguments, *options)
        assert not tifffile.TiffFile("out.tif").is_imagej
