import io
import struct
import sys
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

from otsu_cli.core.errors import InputError, UsageError
from otsu_cli.documents import open_document
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.grey import GRAY_MODES
from otsu_cli.formats.reading import page_from_array, page_from_image
from otsu_cli.formats.source import Source
from tests.formats.making import (
    GREY,
    RGB,
    WHITE,
    exif,
    luma,
    noise,
    png,
    png_chunk,
    read,
    read_all,
    saved,
    tiff,
)

LOSSLESS = ["PNG", "TIFF", "BMP", "PPM", "WEBP", "JPEG2000"]
DEEP = noise(24, 40, 4, dtype=np.uint16, top=4095)


@pytest.mark.parametrize("format", LOSSLESS)
@pytest.mark.parametrize("array", [GREY, RGB], ids=["grey", "rgb"])
def test_a_page_is_the_same_however_it_was_saved(format, array):
    page = read(saved(array, format, lossless=True))
    assert page.grey.dtype == np.uint8
    assert_array_equal(page.grey, Image.fromarray(array).convert("L"))


@pytest.mark.parametrize("format", ["PNG", "TIFF", "BMP", "PPM", "GIF"])
def test_one_bit_comes_as_0_and_255(format):
    assert_array_equal(read(saved(WHITE, format)).grey, WHITE * np.uint8(255), strict=True)


@pytest.mark.parametrize("gray", GRAY_MODES)
def test_gray_modes(gray):
    expected = {
        "luma": luma(RGB),
        "mean": RGB.mean(axis=2),
        "min": RGB.min(axis=2),
        "max": RGB.max(axis=2),
        **{name: RGB[..., at] for at, name in enumerate(["red", "green", "blue"])},
    }[gray]
    assert_allclose(read(saved(RGB, "PNG"), gray=gray).grey, expected, atol=0.51)
    assert_allclose(page_from_array(RGB / 1, ReadOptions(gray)).grey, expected, atol=0.01)


def test_an_unknown_gray_mode_is_wrong_usage():
    with pytest.raises(UsageError, match="luma"):
        ReadOptions(gray="pink")


def test_a_jpeg_gives_its_stored_luma_or_the_channel_asked_for():
    data = saved(RGB, "JPEG")
    drafted = Image.open(io.BytesIO(data))
    drafted.draft("L", None)
    assert_array_equal(read(data).grey, drafted)
    assert_array_equal(read(data, gray="red").grey, Image.open(io.BytesIO(data)).getchannel("R"))


@pytest.mark.parametrize("format", ["JPEG", "TIFF"])
def test_cmyk_goes_by_what_it_shows(format):
    data = saved(
        Image.fromarray(GREY).convert("CMYK"),
        format,
        **{"quality": 100} if format == "JPEG" else {},
    )
    assert_allclose(read(data).grey, GREY, atol=3)


@pytest.mark.parametrize("format", ["PNG", "GIF", "TIFF", "BMP"])
def test_a_palette_goes_by_its_colours(format):
    image = Image.fromarray(255 - GREY)
    image.putpalette(np.arange(255, -1, -1, dtype=np.uint8).repeat(3).tobytes())
    assert_array_equal(read(saved(image, format)).grey, GREY)


@pytest.mark.parametrize("format", ["PNG", "TIFF", "PPM", "JPEG2000"])
def test_deep_greys_keep_their_values(format):
    grey = DEEP[..., 0].copy()
    assert_array_equal(read(saved(grey, format)).grey, grey, strict=True)


def test_a_12_bit_jpeg_2000_is_not_shifted_up():
    # Samples are coded around the middle of their range, so these are DEEP's at 12 bits.
    data = bytearray(saved(DEEP[..., 0] + np.uint16(32768 - 2048), "JPEG2000", no_jp2=True))
    data[42] = 12 - 1
    assert_array_equal(read(bytes(data)).grey, DEEP[..., 0])


def test_deep_colour_png_keeps_its_low_bytes():
    data = png(DEEP[..., :3].astype(">u2"), 40, 16, 2)
    assert_allclose(read(data).grey, luma(DEEP[..., :3]), atol=0.6)
    assert_array_equal(
        page_from_image(Image.open(io.BytesIO(data)), ReadOptions()).grey, read(data).grey
    )


@pytest.mark.parametrize(("colour_type", "channels"), [(4, [0]), (6, [0, 0, 0])])
def test_deep_png_with_alpha(colour_type, channels):
    samples = np.dstack([DEEP[..., channels], WHITE * 65535]).astype(">u2")
    page = read(png(samples, 40, 16, colour_type))
    assert_array_equal(page.grey, np.where(WHITE, DEEP[..., 0], 65535))


@pytest.mark.parametrize("format", ["PNG", "TIFF", "WEBP", "JPEG2000"])
@pytest.mark.parametrize("channels", [1, 3])
def test_transparency_is_laid_on_white(format, channels):
    ink_in_alpha = np.dstack([np.zeros_like(GREY)] * channels + [255 - GREY])
    assert_array_equal(read(saved(ink_in_alpha, format, lossless=True)).grey, GREY)


@pytest.mark.parametrize(
    ("bits", "row", "key", "expected"),
    [
        (1, [0b01000000], 0, [255, 255]),
        (2, [0b01100000], 1, [255, 170]),
        (4, [0x12], 1, [255, 34]),
        (8, [1, 2], 1, [255, 2]),
        (16, [1, 1, 1, 2], 257, [65535, 258]),
    ],
)
def test_a_transparent_grey_at_every_depth(bits, row, key, expected):
    data = png(np.uint8([row]), 2, bits, 0, png_chunk(b"tRNS", struct.pack(">H", key)))
    assert read(data).grey.tolist() == [expected]
    assert page_from_image(Image.open(io.BytesIO(data)), ReadOptions()).grey.tolist() == [expected]


@pytest.mark.parametrize(("bits", "white"), [(8, 255), (16, 65535)])
def test_a_transparent_colour(bits, white):
    row = np.array([[1, 2, 3, 9, 9, 9]], f">u{bits // 8}")
    data = png(row, 2, bits, 2, png_chunk(b"tRNS", struct.pack(">3H", 1, 2, 3)))
    assert read(data).grey.tolist() == [[white, 9]]


@pytest.mark.parametrize("format", ["PNG", "GIF"])
def test_a_transparent_palette_entry(format):
    image = Image.fromarray(WHITE.astype(np.uint8))
    image.putpalette([9, 9, 9, 0, 0, 0])
    assert_array_equal(read(saved(image, format, transparency=1)).grey, np.where(WHITE, 255, 9))


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("format", ["PNG", "TIFF", "JPEG"])
def test_orientation_is_applied_once_and_turns_the_resolution(format, orientation, tmp_path):
    data = saved(GREY, format, exif=exif(orientation=orientation), dpi=(100, 200))
    (path := tmp_path / "turned").write_bytes(data)
    expected = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
    (loaded := Image.open(io.BytesIO(data))).load()
    with open_document(Source(str(path)), ReadOptions()) as document, Image.open(path) as image:
        pages = [document.read(1), *(page_from_image(x, ReadOptions()) for x in (image, loaded))]
    for page in pages:
        assert_array_equal(page.grey, expected)
        assert page.dpi == ((200, 100) if orientation > 4 else (100, 200))


@pytest.mark.parametrize("format", ["WEBP", "AVIF"])
def test_orientation_in_newer_formats(format):
    page = read(saved(GREY, format, exif=exif(orientation=6), lossless=True, quality=100))
    assert_allclose(page.grey, np.rot90(GREY, -1), atol=3)


def test_png_exif_behind_the_pixels():
    data = png(GREY, 40, 8, 0, after=png_chunk(b"eXIf", exif(orientation=3).tobytes()[6:]))
    assert_array_equal(read(data).grey, GREY[::-1, ::-1])


def test_broken_exif_does_not_spoil_a_picture():
    assert read(saved(GREY, "JPEG", exif=b"Exif\0\0II*\0\xff\xff\0\0")).grey.shape == GREY.shape


def test_megabytes_of_png_metadata_are_no_obstacle():
    history = png_chunk(b"zTXt", b"history\0\0" + zlib.compress(bytes(3 << 20)))
    assert_array_equal(read(png(GREY, 40, 8, 0, history)).grey, GREY)


@pytest.mark.parametrize(
    ("format", "options", "dpi"),
    [
        ("PNG", {}, None),
        ("PNG", {"dpi": (204, 196)}, (204, 196)),
        ("BMP", {"dpi": (300, 300)}, (300, 300)),
        ("BMP", {"dpi": (0, 0)}, None),
        ("JPEG", {}, None),
        ("JPEG", {"dpi": (1, 1)}, None),
        ("JPEG", {"exif": exif(orientation=1)}, None),
        ("JPEG", {"exif": exif(x=204, y=98)}, (204, 98)),
        ("JPEG", {"exif": exif(x=100, y=100, unit=3)}, (254, 254)),
        ("JPEG", {"exif": exif(x=72, y=72, unit=1)}, None),
        ("JPEG", {"exif": exif(x=72, y=72), "dpi": (300, 300)}, (300, 300)),
        ("WEBP", {"exif": exif(x=150, y=150)}, (150, 150)),
        ("TIFF", {}, None),
        ("TIFF", {"resolution": 300, "resolution_unit": 1}, None),
        ("TIFF", {"resolution": 4e9}, None),
        ("TIFF", {"resolution": 100, "resolution_unit": 3}, (254, 254)),
    ],
)
def test_resolution_is_what_the_file_states(format, options, dpi):
    data = saved(GREY, format, **options)
    assert read(data).dpi == dpi
    assert page_from_image(Image.open(io.BytesIO(data)), ReadOptions()).dpi == dpi
    assert read(data, dpi=50).dpi == (50, 50)


@pytest.mark.parametrize("format", ["GIF", "PNG", "WEBP", "TIFF"])
def test_frames_are_pages_in_any_order(format):
    frames = [GREY, 255 - GREY, GREY[::-1]]
    source = Source(None, saved(frames, format, lossless=True))
    with open_document(source, ReadOptions()) as document:
        assert (document.page_count, document.pixels(2)) == (3, GREY.size)
        for number in (2, 2, 3, 1, 3):
            page = document.read(number)
            assert page.number == number
            assert_array_equal(page.grey, frames[number - 1])
        with pytest.raises(InputError, match="no page 4"):
            document.read(4)


def test_a_phones_second_picture_is_no_page():
    assert len(read_all(saved([RGB, RGB[:8]], "MPO"))) == 1


def test_heic_without_the_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pi_heif.as_plugin", None)
    with pytest.raises(InputError, match=r"otsu-cli\[heic\]"):
        read(b"\0\0\0\x18ftypheic\0\0\0\0mif1heic")


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"P1 # a comment\n3 1\n01\n0", [[255, 0, 255]]),
        (b"P2\n2 1\n1023\n7 # a comment\n1023\n", [[7, 1023]]),
        (b"P3 1 1 255 9 9 9", [[9]]),
        (b"P5 2 1 15\n\x01\x0f", [[17, 255]]),
        (b"P5 2 1 255\n\n#\n", [[10, 35]]),
        (b"P5 1 1 4095\n\x01\x02", [[258]]),
        (b"P6 1 1 65535\n" + b"\x01\x02" * 3, [[258]]),
        (b"P7\nWIDTH 2\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nENDHDR\n\x07\xff\x07\0", [[7, 255]]),
        (b"Pf 1 2 -1.0\n" + struct.pack("<2f", 0.25, 0.5), [[0.5], [0.25]]),
        (b"PF 1 1 1.0\n" + struct.pack(">3f", 0.5, 0.5, 0.5), [[0.5]]),
    ],
)
def test_pnm(data, expected):
    assert read(data).grey.tolist() == expected


def test_each_image_of_a_pnm_is_a_page():
    pages = read_all(saved(GREY, "PPM") + saved(WHITE[:5], "PPM") + b"\n")
    assert [page.grey.shape for page in pages] == [(24, 40), (5, 40)]


@pytest.mark.parametrize("dtype", ["u1", ">u2", "i2", "i4", "i8", "f4", ">f8"])
def test_an_array_keeps_its_values_and_is_not_changed(dtype):
    for array in (GREY.astype(dtype), np.dstack([GREY] * 3).astype(dtype)):
        array.flags.writeable = False
        page = page_from_array(array, ReadOptions())
        assert page.grey.dtype == np.dtype(dtype).newbyteorder("=")
        assert_array_equal(page.grey, GREY)


@pytest.mark.parametrize(("dtype", "white"), [("u1", 255), ("i8", 255), ("f4", 1), ("f8", 255)])
def test_an_arrays_alpha_is_laid_on_white(dtype, white):
    array = np.array([[[0, 0, 0, 0], [0, 0, 0, white]]], dtype)
    assert page_from_array(array, ReadOptions()).grey.tolist() == [[white, 0]]


def test_a_boolean_array_is_white_where_true():
    assert_array_equal(page_from_array(WHITE, ReadOptions()).grey, WHITE * 255)


@pytest.mark.parametrize(
    "array",
    [np.zeros(4), np.zeros((0, 4)), np.zeros((2, 2, 5)), np.zeros((2, 2), complex), [["a"]]],
)
def test_other_arrays_are_refused(array):
    with pytest.raises(InputError):
        page_from_array(array, ReadOptions())


@pytest.mark.parametrize("mode", ["L", "LA", "P", "PA", "RGBX", "CMYK", "YCbCr", "HSV", "I", "F"])
def test_an_image_of_any_mode(mode):
    image = Image.fromarray(GREY).convert("RGB" if mode == "HSV" else "L").convert(mode)
    assert_array_equal(page_from_image(image, ReadOptions()).grey, GREY)


def test_a_callers_image_is_left_unchanged():
    for data in (saved(RGB, "JPEG"), saved(RGB, "PNG", transparency=(1, 2, 3)), tiff(RGB)):
        image, twin = Image.open(io.BytesIO(data)), Image.open(io.BytesIO(data))
        page_from_image(image, ReadOptions())
        assert image == twin


def test_a_decoded_min_is_white_tiff_is_inverted():
    (image := Image.open(io.BytesIO(tiff(~DEEP[..., 0], photometric="miniswhite")))).load()
    assert_array_equal(page_from_image(image, ReadOptions()).grey, DEEP[..., 0])


def test_two_resolutions_may_be_given():
    assert read(saved(GREY, "PNG", dpi=(72, 72)), dpi=(204, 196)).dpi == (204, 196)


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB"])
def test_a_bitmap_without_its_file_header(mode):
    image = Image.fromarray(RGB).convert(mode)
    page = read(saved(image, "DIB", dpi=(300, 300)))
    assert_array_equal(page.grey, image.convert("L"))
    assert page.dpi == (300, 300)
