"""Fax strips: whole ones of any habit are read, and none that ends early."""

import io

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_array_equal

from otsu_cli.core.errors import InputError
from otsu_cli.formats.readers import libtiff
from tests.formats.making import WHITE, one_strip_tiff, read, saved, strip_of, tiff

COMPRESSION, PHOTOMETRIC, ROWS_PER_STRIP, OPTIONS = 259, 262, 278, 292
CODECS = {
    "runs": ("tiff_ccitt", {COMPRESSION: 2}),
    "group 3": ("group3", {COMPRESSION: 3}),
    "group 3 in 2d": ("group3", {COMPRESSION: 3, OPTIONS: 1}),
    "group 3 with fill": ("group3", {COMPRESSION: 3, OPTIONS: 5}),
    "group 4": ("group4", {COMPRESSION: 4}),
}
END_OF_LINE = "000000000001"


@pytest.fixture(params=["heard", "unheard"])
def libtiffs_errors(request, monkeypatch):
    """On Windows they are out of our reach."""
    if request.param == "unheard":
        monkeypatch.setattr(libtiff._listener, "_set_handler", lambda handler: None)


def codes(white, codec):
    name, tags = CODECS[codec]
    return strip_of(~white, name, tiffinfo={OPTIONS: tags[OPTIONS]} if OPTIONS in tags else {})


def fax(strip, codec, shape=WHITE.shape):
    return one_strip_tiff(strip, shape[1], shape[0], {PHOTOMETRIC: 0, **CODECS[codec][1]})


def packed(digits):
    return np.packbits([digit == "1" for digit in digits]).tobytes()


@pytest.mark.parametrize("codec", CODECS)
@given(
    white=arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=40)), rows=st.integers(1, 40)
)
def test_any_whole_page_is_read(codec, white, rows):
    name, tags = CODECS[codec]
    tags = {ROWS_PER_STRIP: rows, OPTIONS: tags.get(OPTIONS, 0)}
    page = read(saved(white, "TIFF", compression=name, tiffinfo=tags))
    assert_array_equal(page.grey, white * 255)


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("rows", [1, 12, 23])
@pytest.mark.parametrize("white", [WHITE, np.ones_like(WHITE)], ids=["ink", "paper"])
def test_codes_for_too_few_rows_are_refused(codec, rows, white):
    read(fax(codes(white, codec), codec))  # It may leave its rows in memory.
    with pytest.raises(InputError, match="damaged"):
        read(fax(codes(white[:rows], codec), codec))


@pytest.mark.parametrize("codec", CODECS)
def test_cut_or_zeroed_codes_are_refused(codec, libtiffs_errors):
    strip = codes(WHITE, codec)
    for length in range(1, len(strip) - 25, 7):
        for broken in strip[:length], strip[:length].ljust(len(strip), b"\0"):
            with pytest.raises(InputError, match="damaged"):
                read(fax(broken, codec))


@pytest.mark.parametrize(("codec", "mark"), [("group 3", ""), ("group 3 in 2d", "1")])
def test_the_end_of_a_group_3_page_is_not_six_rows(codec, mark):
    end = packed((END_OF_LINE + mark) * 6)
    assert_array_equal(read(fax(codes(WHITE, codec) + end, codec)).grey, WHITE * 255)
    with pytest.raises(InputError, match="missing"):
        read(fax(codes(WHITE[:-1], codec) + end, codec))


def test_a_bad_line_in_group_3_spoils_only_itself():
    strip = (
        codes(WHITE[:9], "group 3") + packed(END_OF_LINE + "1011") + codes(WHITE[10:], "group 3")
    )
    grey = read(fax(strip, "group 3")).grey
    assert_array_equal(np.delete(grey, 9, axis=0), np.delete(WHITE, 9, axis=0) * 255)


@pytest.mark.parametrize("codec", CODECS)
def test_rows_to_spare_do_no_harm(codec):
    assert_array_equal(read(fax(codes(WHITE, codec), codec, (20, 40))).grey, WHITE[:20] * 255)


@pytest.mark.parametrize("end", ["", END_OF_LINE * 2])
def test_group_4_in_other_codes_than_libtiffs_with_or_without_its_end_mark(end):
    row = "001" + "1100" + "10"  # Always as runs: 5 white, 3 black.
    assert read(fax(packed(row * 4 + end), "group 4", (4, 8))).grey.tolist() == (
        [[255] * 5 + [0] * 3] * 4
    )
    with pytest.raises(InputError, match="damaged"):
        read(fax(packed(row * 3 + end), "group 4", (4, 8)))


def test_damage_inside_group_4_is_refused(libtiffs_errors):
    strip = codes(WHITE, "group 4")
    for at in range(10, len(strip) - 40, 20):
        with pytest.raises(InputError, match="damaged"):
            read(fax(strip[:at] + b"\2\0" + strip[at + 2 :], "group 4"))


def tiled(tiles, codec):
    data = tiff(iter(tiles), shape=WHITE.shape, dtype="u1", tile=(16, 32), compression="zlib")
    with tifffile.TiffFile(stream := io.BytesIO(data)) as file:
        for tag, value in {258: 1, PHOTOMETRIC: 0, **CODECS[codec][1]}.items():
            file.pages[0].tags[tag].overwrite(value)
    return stream.getvalue()


@pytest.mark.parametrize("codec", ["runs", "group 3", "group 4"])
def test_tiles_may_be_left_out_but_not_be_short(codec):
    padded = np.pad(WHITE, [(0, 8), (0, 24)])
    tiles = [codes(padded[y : y + 16, x : x + 32], codec) for y in (0, 16) for x in (0, 32)]
    assert_array_equal(read(tiled(tiles, codec)).grey, WHITE * 255)
    padded[:16, :32] = True
    assert_array_equal(read(tiled([b"", *tiles[1:]], codec)).grey, padded[:24, :40] * 255)
    with pytest.raises(InputError, match="damaged"):
        read(tiled([*tiles[:2], codes(padded[16:20, :32], codec), tiles[3]], codec))
