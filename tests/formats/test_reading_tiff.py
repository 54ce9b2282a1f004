import io

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from otsu_cli.errors import InputError
from otsu_cli.formats.readers import tiff_layout
from tests.formats.making import (
    GREY,
    RGB,
    WHITE,
    luma,
    noise,
    one_strip_tiff,
    read,
    read_all,
    saved,
    strip_of,
    tiff,
)

BITS, COMPRESSION, PHOTOMETRIC, FILL_ORDER, SAMPLES = 258, 259, 262, 266, 277
PREDICTOR, SAMPLE_FORMAT = 317, 339
STORAGE = [
    {},
    {"byteorder": ">", "compression": "zlib", "rowsperstrip": 5},
    {"byteorder": ">", "bigtiff": True, "tile": (16, 16)},
    {"compression": "zlib", "tile": (16, 32)},
]


@pytest.fixture(autouse=True)
def small_bands(monkeypatch):
    monkeypatch.setattr(tiff_layout, "_BAND_PIXELS", 400)


@pytest.mark.parametrize("storage", STORAGE)
@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "f2", "f4", "f8"])
def test_greys_of_any_type_keep_their_values(dtype, storage):
    grey = (GREY.astype(int) - 128 * (dtype[0] != "u")).astype(dtype)
    page = read(tiff(grey, **storage))
    assert page.grey.dtype == ("f4" if dtype == "f2" else dtype)
    assert_array_equal(page.grey, grey)


@pytest.mark.parametrize("storage", [*STORAGE, {"compression": "zlib", "predictor": True}])
@pytest.mark.parametrize("planar", ["contig", "separate"])
@pytest.mark.parametrize(("dtype", "top"), [("u1", 255), ("u2", 4095)])
def test_colour_keeps_its_depth(dtype, top, planar, storage):
    rgb = noise(24, 40, 3, dtype=dtype, top=top)
    stored = np.moveaxis(rgb, 2, 0) if planar == "separate" else rgb
    page = read(tiff(stored, photometric="rgb", planarconfig=planar, **storage))
    assert_allclose(page.grey, luma(rgb), atol=0.6)


def test_deep_colour_with_lzw_and_predictor():
    rgb = noise(24, 40, 3, dtype="<u2", top=4095)
    steps = np.diff(rgb, axis=1, prepend=np.uint16(0))
    strip = strip_of(steps.view(np.uint8).reshape(24, -1), "tiff_lzw")
    tags = {BITS: 16, COMPRESSION: 5, PHOTOMETRIC: 2, SAMPLES: 3, PREDICTOR: 2}
    page = read(one_strip_tiff(strip, 40, 24, tags), max_pixels=GREY.size)
    assert_allclose(page.grey, luma(rgb), atol=0.6)


def test_the_floating_point_predictor():
    grey = noise(24, 40, dtype=np.float32, top=1)
    assert_array_equal(
        read(saved(grey, "TIFF", compression="tiff_lzw", tiffinfo={PREDICTOR: 3})).grey, grey
    )


@pytest.mark.parametrize(("bits", "scale"), [(2, 85), (4, 17), (10, 1), (12, 1), (14, 1)])
def test_packed_samples(bits, scale):
    grey = noise(5, 7, dtype=np.uint16, top=2**bits)
    digits = grey[..., None] >> np.arange(bits)[::-1] & 1
    strip = np.packbits(digits.reshape(5, -1), axis=1).tobytes()
    page = read(one_strip_tiff(strip, 7, 5, {BITS: bits, PHOTOMETRIC: 1}))
    assert_array_equal(page.grey, grey * scale)


@pytest.mark.parametrize("storage", STORAGE)
@pytest.mark.parametrize(("dtype", "white"), [("u1", 255), ("u2", 65535), ("f4", 1)])
def test_min_is_white_is_inverted(dtype, white, storage):
    grey = noise(24, 40, dtype=dtype, top=white)
    page = read(tiff(white - grey, photometric="miniswhite", **storage))
    assert_allclose(page.grey, grey, atol=1e-6)


@pytest.mark.parametrize("compression", ["group3", "group4", "tiff_ccitt", "packbits", "tiff_lzw"])
@pytest.mark.parametrize("tags", [{}, {PHOTOMETRIC: 0}, {FILL_ORDER: 2}, {278: 5}])
def test_two_level_pages(compression, tags):
    page = read(saved(WHITE, "TIFF", compression=compression, tiffinfo=tags))
    assert_array_equal(page.grey, WHITE * 255)


@pytest.mark.parametrize("mode", ["L", "RGB", "YCbCr", "CMYK"])
def test_jpeg_strips(mode):
    image = Image.fromarray(GREY).convert(mode)
    page = read(saved(image, "TIFF", compression="jpeg", quality=100, strip_size=320))
    assert_allclose(page.grey, GREY, atol=3)


@pytest.mark.parametrize("mode", ["LAB", "YCbCr"])
def test_other_colour_spaces_go_by_what_they_show(mode):
    image = Image.fromarray(RGB // 4 + 128).convert(mode)
    assert_allclose(read(saved(image, "TIFF"), gray="red").grey, RGB[..., 0] // 4 + 128, atol=4)


@pytest.mark.parametrize(("dtype", "white"), [("u1", 255), ("u2", 65535), ("f4", 1)])
@pytest.mark.parametrize(
    ("extras", "share"),
    [(["unassalpha"], 0.84), (["assocalpha"], 1), (["unspecified"], 0.2), ([0, 2], 0.84)],
)
def test_extra_samples(dtype, white, extras, share):
    samples = np.full((6, 6, 3 + len(extras)), white * 0.2).astype(dtype)
    page = read(tiff(samples, photometric="rgb", planarconfig="contig", extrasamples=extras))
    assert_allclose(page.grey, white * share, rtol=0.01)


def test_a_palette_of_8_bit_colours():
    colours = np.tile(np.arange(255, -1, -1, dtype=np.uint16), (3, 1))
    assert_array_equal(read(tiff(255 - GREY, photometric="palette", colormap=colours)).grey, GREY)


def test_pages_keep_their_own_size_and_resolution_and_thumbnails_and_masks_are_none():
    with tifffile.TiffWriter(stream := io.BytesIO()) as writer:
        writer.write(GREY[:4], subfiletype=1)
        writer.write(GREY, resolution=(204, 98))
        writer.write(WHITE, subfiletype=4, photometric="mask")
        writer.write(RGB[:9], subfiletype=2)
    pages = read_all(stream.getvalue())
    assert [(x.grey.shape, x.dpi) for x in pages] == [((24, 40), (204, 98)), ((9, 40), None)]


def test_group_4_may_lack_its_end_mark_but_not_its_rows():
    strip, tags = strip_of(~WHITE, "group4"), {COMPRESSION: 4, PHOTOMETRIC: 0}
    unmarked = int.from_bytes(strip)
    unmarked ^= 0x001001 * (unmarked & -unmarked)
    unmarked = unmarked.to_bytes(len(strip)).rstrip(b"\0")
    assert_array_equal(read(one_strip_tiff(unmarked, 40, 24, tags)).grey, WHITE * 255)
    for broken in (strip[:80], strip[:80].ljust(len(strip), b"\0")):
        with pytest.raises(InputError, match="damaged"):
            read(one_strip_tiff(broken, 40, 24, tags))


def test_too_few_strips():
    with pytest.raises(InputError, match="missing"):
        read(one_strip_tiff(GREY.tobytes(), 40, 48, {BITS: 8, PHOTOMETRIC: 1, 278: 24}))


@pytest.mark.parametrize(
    ("tags", "name"),
    [
        ({COMPRESSION: 34712}, "JPEG 2000"),
        ({PHOTOMETRIC: 32803}, "camera raw"),
        ({BITS: 64, SAMPLE_FORMAT: 6}, "complex"),
        ({BITS: 8, SAMPLES: 3, PHOTOMETRIC: 6}, "subsampled YCbCr"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(tags, name):
    with pytest.raises(InputError, match=name):
        read(one_strip_tiff(bytes(64), 2, 2, tags))
