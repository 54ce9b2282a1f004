"""Damage, limits, and being a good guest in another program."""

import hashlib
import io
import pickle
import struct
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pikepdf
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image, ImageFile

from otsu_cli.core.errors import InputError
from otsu_cli.core.page import MAX_PAGES
from otsu_cli.documents import open_document
from otsu_cli.formats.document import ReadOptions
from otsu_cli.formats.source import Source
from tests.formats.making import (
    GREY,
    RGB,
    WHITE,
    add_page,
    exif,
    one_strip_tiff,
    pdf_bytes,
    png,
    png_chunk,
    read,
    read_all,
    saved,
    scan_pdf,
    tiff,
)

SMALL = GREY[:8, :16]
FRAMES = [SMALL, 255 - SMALL]
FILES = {
    "png": saved(SMALL, "PNG", dpi=(300, 300), exif=exif(orientation=6)),
    "png-deep": png(RGB[:4, :4].astype(">u2"), 4, 16, 2),
    "apng": saved(FRAMES, "PNG"),
    "jpeg": saved(RGB[:16, :16], "JPEG", exif=exif(orientation=6, x=300, y=300)),
    "gif": saved([SMALL // 64, SMALL // 128], "GIF"),
    "bmp": saved(RGB[:4, :4], "BMP"),
    "dib": saved(RGB[:4, :4], "DIB"),
    "webp": saved(FRAMES, "WEBP", lossless=True),
    "jp2": saved(SMALL, "JPEG2000"),
    "avif": saved(SMALL, "AVIF"),
    "pgm": saved(SMALL, "PPM"),
    "tiff": saved(FRAMES, "TIFF"),
    "tiff-g4": saved([WHITE, ~WHITE], "TIFF", compression="group4"),
    "tiff-lzw": saved(FRAMES, "TIFF", compression="tiff_lzw"),
    "tiff-jpeg": saved(SMALL, "TIFF", compression="jpeg"),
    "tiff-deep": tiff(RGB[:4].astype("u2"), compression="zlib", predictor=True, tile=(16, 16)),
    "pdf": pdf_bytes(scan_pdf(SMALL)),
}
BROKEN_LZW = one_strip_tiff(b"\x80\x7f\xff\xff" * 9, 8, 8, {258: 8, 259: 5, 262: 1})


@pytest.mark.parametrize("name", FILES)
def test_a_cut_off_file_never_gives_less_than_the_whole(name, capfd):
    data = FILES[name]
    whole = [page.grey.tolist() for page in read_all(data)]
    for length in range(0, len(data), 3):
        with suppress(InputError):
            assert [page.grey.tolist() for page in read_all(data[:length])] == whole, length
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(changes=st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 255)), max_size=4))
def test_altered_bytes_give_pages_or_a_plain_error(name, capfd, changes):
    data = bytearray(FILES[name])
    for at, value in changes:
        data[at % len(data)] = value
    try:
        assert all(page.grey.ndim == 2 for page in read_all(bytes(data), max_pixels=100_000))
    except InputError as error:
        assert str(error).isprintable()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"<html>404</html>", "not an image"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n", "PostScript"),
        (FILES["png"][:-40], "cut off"),
        (FILES["jpeg"].replace(b"\xc0\0\x11\x08", b"\xc1\0\x11\x0c"), "more than 8 bits"),
        (BROKEN_LZW, "damaged"),
    ],
)
def test_the_cause_is_named(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


def test_a_path_that_cannot_be_read(tmp_path):
    for path in (tmp_path / "missing.png", tmp_path, "nul\0"):
        with pytest.raises(InputError) as caught:
            open_document(Source(str(path)), ReadOptions())
        assert str(tmp_path) not in str(caught.value)


def test_a_source_is_a_file_or_bytes(tmp_path):
    (path := tmp_path / "a").write_bytes(b"abc")
    for source in (Source(str(path)), Source(None, b"abc"), Source("fifo", b"abc")):
        assert pickle.loads(pickle.dumps(source)).digest() == hashlib.sha256(b"abc").hexdigest()


@pytest.mark.parametrize("name", FILES)
def test_our_own_pixel_limit_decides(name, monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 1)
    pixels = read_all(FILES[name])[0].grey.size
    read_all(FILES[name], max_pixels=pixels)
    for limit in (pixels - 1, 1):
        with pytest.raises(InputError, match="--max-pixels"):
            read_all(FILES[name], max_pixels=limit)


def test_huge_pages_are_refused_from_their_headers():
    header = png_chunk(b"IHDR", struct.pack(">IIB4x", 60_000, 60_000, 8))
    add_page(pdf := pikepdf.new(), "", (14_000, 14_000))
    for data in (FILES["png"][:8] + header + FILES["png"][33:], pdf_bytes(pdf)):
        with pytest.raises(InputError, match="--max-pixels"):
            read(data)


def test_too_many_pages_are_refused_on_opening():
    with pytest.raises(InputError, match="10,000 pages"):
        open_document(Source(None, b"P4 1 1\n\0" * (MAX_PAGES + 1)), ReadOptions())


def test_running_out_of_memory_is_a_failed_input(monkeypatch):
    def fail(*arguments):
        raise MemoryError

    monkeypatch.setattr(np, "frombuffer", fail)
    with pytest.raises(InputError, match="memory"):
        read(FILES["pgm"])


def test_threads_agree_and_leave_the_hosts_settings_alone(monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 12345)
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    files = list(FILES.values())
    expected = [read_all(data)[0].grey for data in files]
    filters = list(warnings.filters)
    with ThreadPoolExecutor(8) as pool:
        for pages, grey in zip(pool.map(read_all, files * 8), expected * 8, strict=True):
            assert_array_equal(pages[0].grey, grey)
    with pytest.raises(InputError, match="cut off"):
        read(FILES["jpeg"][:-40])
    assert (Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES) == (12345, True)
    assert warnings.filters == filters


@pytest.mark.skipif(sys.platform != "linux", reason="libtiff's handler may be out of reach")
def test_libtiff_is_silent_for_us_but_not_for_the_host(capfd):
    with pytest.raises(InputError):
        read(BROKEN_LZW)
    assert not capfd.readouterr().err
    with pytest.raises(OSError):
        Image.open(io.BytesIO(BROKEN_LZW)).load()
    assert capfd.readouterr().err


def test_jpeg_to_png_imports_only_what_it_needs():
    script = """
import sys
from otsu_cli.formats import atomic, source
from otsu_cli import documents
piped = source.Source(None, sys.stdin.buffer.read())
document = documents.open_document(piped, documents.ReadOptions())
documents.encode(document.read(1).grey > 127, "png", None)
print(*sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", script], input=FILES["jpeg"], capture_output=True)
    modules = set(run.stdout.decode().split())
    assert {name for name in modules if name.endswith("Plugin")} == {"PIL.JpegImagePlugin"}
    assert not modules & {"pypdfium2", "tifffile", "pi_heif", "scipy"}
