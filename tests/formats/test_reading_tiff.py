import io

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from otsu_cli.core.errors import InputError
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.readers import tiff_layout
from otsu_cli.formats.reading import page_from_image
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


@pytest.mark.parametrize(("dtype", "white"), [("u1", 255), ("u2", 65535), ("f4", 1)])
@pytest.mark.parametrize(
    ("photometric", "inks"), [("miniswhite", [1]), ("separated", [0, 0, 0, 1])]
)
@pytest.mark.parametrize(("extra", "stored"), [("assocalpha", 0.2), ("unassalpha", 1)])
def test_translucent_ink(dtype, white, photometric, inks, extra, stored):
    samples = (np.full((6, 6, 1), white) * [*np.multiply(inks, stored), 0.2]).astype(dtype)
    page = read(tiff(samples, photometric=photometric, planarconfig="contig", extrasamples=[extra]))
    assert_allclose(page.grey, white * 0.8, rtol=0.01)


@pytest.mark.parametrize(("dtype", "scale"), [("u1", 1), ("u2", 256)])
@pytest.mark.parametrize("weights", [(2990, 5870, 1140), (2126, 7152, 722)])
def test_ycbcr_has_its_own_range_and_weights(dtype, scale, weights):
    red, _, blue = shares = np.divide(weights, 10000)
    y = RGB @ shares
    chroma = (RGB[..., 2] - y) / (2 - 2 * blue), (RGB[..., 0] - y) / (2 - 2 * red)
    codes = np.dstack([16 + y * 219 / 255, *(128 + x * 112 / 127 for x in chroma)])
    reference = [x for code in (16, 235, 128, 240, 128, 240) for x in (code * scale, 1)]
    tags = [(532, 5, 6, reference), (529, 5, 3, [x for w in weights for x in (w, 10000)])]
    samples = np.rint(codes * scale).astype(dtype)
    data = tiff(samples, photometric="ycbcr", subsampling=(1, 1), extratags=tags)
    page = read(data, colour=True)
    assert_allclose(page.colour, RGB, atol=4)
    assert_allclose(page.grey, luma(RGB), atol=2)


def left_out(data, numbers):
    """The file as a sparse one, without these segments."""
    with tifffile.TiffFile(stream := io.BytesIO(data)) as file:
        for tag in filter(None, map(file.pages[0].tags.get, (273, 279, 324, 325))):
            tag.overwrite([0 if at in numbers else x for at, x in enumerate(tag.value)])
    return stream.getvalue()


@pytest.mark.parametrize("numbers", [[0], [1, 2], [4], range(99)])
@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("layout", [{"tile": (16, 16)}, {"rowsperstrip": 5}, {"rowsperstrip": 24}])
@pytest.mark.parametrize("samples", [GREY, RGB.astype("u2")], ids=["grey", "deep"])
def test_empty_segments_hold_zeros(samples, layout, compression, numbers):
    data = left_out(tiff(samples, compression=compression, **layout), numbers)
    with tifffile.TiffFile(io.BytesIO(data)) as file:
        is_blank = not any(file.pages[0].databytecounts)
        expected = 0 * samples if is_blank else file.asarray()
    assert_allclose(read(data).grey, luma(expected) if samples.ndim == 3 else expected, atol=0.6)


@pytest.mark.parametrize("rows", [8, 16])
def test_an_empty_jpeg_strip(rows, monkeypatch):
    monkeypatch.setattr(tiff_layout, "_BAND_PIXELS", 640)
    data = saved(RGB, "TIFF", compression="jpeg", tiffinfo={278: rows})
    whole, sparse = read(data, colour=True), read(left_out(data, [0]), colour=True)
    assert not sparse.grey[:rows].any()
    assert_array_equal(sparse.colour[rows:], whole.colour[rows:])


@pytest.mark.parametrize(
    ("units", "density", "dpi"),
    [
        (b"unit=micron", (2, 2), (50800, 50800)),
        (b"unit=um", (1, 0.5), (25400, 12700)),
        (rb"unit=\u00B5m", (2, 2), (50800, 50800)),
        ("unit=µm".encode(), (2, 2), (50800, 50800)),
        ("unit=µm".encode("latin-1"), (2, 2), (50800, 50800)),
        (b"unit=nm\nyunit=mm", (0.01, 10), (254000, 254)),
        (b"unit=pixel", (2, 2), None),
        (b"slices=2", (2, 2), None),
    ],
)
def test_imagej_states_its_unit_on_the_first_page(units, density, dpi):
    options = {"resolution": density, "resolutionunit": 1, "metadata": None}
    data = tiff(np.stack([GREY, GREY]), description=b"ImageJ=1.54f\n" + units, **options)
    assert [page.dpi for page in read_all(data)] == [dpi, dpi]
    image = Image.open(io.BytesIO(data))
    assert page_from_image(image, ReadOptions()).dpi == dpi
    image.load()
    assert page_from_image(image, ReadOptions()).dpi == dpi
    assert read(tiff(GREY, description=units, **options)).dpi is None


def test_a_large_imagej_stack_has_one_directory_for_all_its_images():
    stack = noise(5, 24, 40, dtype="u2")
    data = tiff(stack, imagej=True, truncate=True)
    assert_array_equal([page.grey for page in read_all(data)], stack)
    with pytest.raises(InputError, match="cut off"):
        read_all(data[:-99])
    assert len(read_all(saved(GREY, "TIFF", description="ImageJ=1.54f\nimages=5\n"))) == 1


def test_old_style_jpeg_without_strips_is_not_taken_for_sparse():
    data = one_strip_tiff(b"?", 8, 8, {BITS: 8, COMPRESSION: 6, PHOTOMETRIC: 1})
    with pytest.raises(InputError, match="damaged"):
        read(left_out(data, [0]))


def test_a_small_page_cannot_claim_much_memory():
    tags = {BITS: 64, COMPRESSION: 8, PHOTOMETRIC: 1, SAMPLES: 60_000}
    with pytest.raises(InputError, match="--max-pixels"):
        read(one_strip_tiff(bytes(9), 100, 100, tags), max_pixels=10_000)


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
