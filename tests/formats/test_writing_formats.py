import io
import pickle
import zlib
from dataclasses import replace

import numpy as np
import pikepdf
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image, PngImagePlugin

from otsu_cli.core.errors import OutputError, UsageError
from otsu_cli.documents import encode, encode_shades, read_stamps, write_document
from otsu_cli.formats.destination import FORMATS
from otsu_cli.formats.stamp import Stamp, Stamped, parse_stamp
from tests.formats.making import GREY, noise, read, read_all, saved

PAGE = GREY[:, :37] > 100
AWKWARD = 'é\n\0\\) (endobj %s "\udcff'


class Pipe:
    """Can only be written to."""

    data = b""

    def write(self, data):
        self.data += data


def stamps_for(count):
    return [
        Stamp({AWKWARD: [1.5, None]}, "d", 7 + at, count, {"k": AWKWARD}) for at in range(count)
    ]


def written(format, pages=(PAGE,), dpis=(None, None), classes=2):
    encoded = [
        encode_shades(page * np.uint8(200), format, dpi, None)
        if format == "jpeg"
        else encode(page, format, dpi, classes)
        for page, dpi in zip(pages, dpis, strict=False)
    ]
    stamps = stamps_for(len(pages))
    stamped = (
        replace(page, digest=stamp.digest, number=stamp.page, facts=stamp.facts)
        for page, stamp in zip(pickle.loads(pickle.dumps(encoded)), stamps, strict=True)
    )
    write_document(pipe := Pipe(), format, stamped, stamps_for(1)[0].settings, len(pages))
    return pipe.data


def document(format):
    return written(format, [PAGE[:6]] if format in ("png", "jpeg") else [PAGE[:6], PAGE[:3]])


@pytest.fixture(scope="module")
def stamps_of(tmp_path_factory):
    path = tmp_path_factory.mktemp("stamps") / "output"

    def stamps_of(data):
        path.write_bytes(data)
        return read_stamps(path)

    return stamps_of


@pytest.mark.parametrize("format", ["png", "tiff", "pbm"])
def test_pillow_reads_one_bit_a_pixel(format):
    image = Image.open(io.BytesIO(written(format)))
    assert image.mode == "1"
    assert_array_equal(image, PAGE)


@pytest.mark.parametrize("format", ["png", "tiff"])
@pytest.mark.parametrize("dpi", [None, (204, 196), (300, 300)])
def test_resolution_is_kept_and_not_invented(format, dpi):
    data = written(format, dpis=[dpi])
    assert read(data).dpi == dpi
    if dpi:
        assert Image.open(io.BytesIO(data)).info["dpi"] == pytest.approx(dpi, abs=0.02)


def test_tiff_is_what_fax_software_expects():
    tall = noise(3000, 300) > 100
    data = written("tiff", [tall, PAGE], [(204, 195.5), None])
    first, second = tifffile.TiffFile(io.BytesIO(data)).pages
    assert (first.compression, first.photometric.name) == (4, "MINISWHITE")
    assert (len(first.dataoffsets), first.resolution) == (1, (204, 195.5))
    assert "XResolution" not in second.tags
    assert_array_equal(read_all(data)[1].grey, PAGE * 255)


def test_pdf_pages_have_their_size_on_paper():
    pdf = pikepdf.open(io.BytesIO(written("pdf", [PAGE, PAGE], [(74, 48), None])))
    assert not pdf.check_pdf_syntax()
    assert dict(pdf.docinfo) == {"/Producer": "otsu"}
    assert [list(map(float, x.MediaBox)) for x in pdf.pages] == [[0, 0, 36, 36], [0, 0, 8.88, 5.76]]
    assert parse_stamp(bytes(pdf.pages[1].OtsuStamp)) == stamps_for(2)[1]
    image = pikepdf.PdfImage(pdf.pages[0].Resources.XObject.Scan)
    assert image.filters == ["/CCITTFaxDecode"]
    assert_array_equal(image.as_pil_image(), PAGE)


@given(st.integers(1, 300), st.integers(1, 300), st.floats(1, 20_000), st.floats(1, 20_000))
def test_our_pdf_reads_back_pixel_for_pixel(height, width, across, down):
    white = noise(height, width) > 127
    page = read(written("pdf", [white], [(across, down)]))
    assert_array_equal(page.grey, white * 255)
    assert page.dpi == pytest.approx((across, down), rel=1e-5)


def test_a_pdf_page_too_long_for_group_4():
    white = noise(70_000, 3) > 127
    assert_array_equal(read(written("pdf", [white])).grey, white * 255)
    with pytest.raises(OutputError, match="long"):
        encode(np.ones((1, 140_000), bool), "pdf", None)


def test_png_takes_the_better_filter():
    stripes = np.tile(noise(1, 800) > 127, (600, 1))
    assert len(encode(stripes, "png", None).layers[0].data) < 2000
    dots = noise(600, 800) > 20
    unfiltered = zlib.compress(np.packbits(dots, axis=1).tobytes(), 1)
    assert len(encode(dots, "png", None).layers[0].data) < len(unfiltered)


@pytest.mark.parametrize("format", ["png", "tiff"])
def test_classes_are_evenly_spaced_greys(format):
    image = Image.open(io.BytesIO(written(format, [GREY % 4], classes=4)))
    assert_array_equal(image, GREY % 4 * 85)


def test_what_a_format_cannot_hold():
    for format in ("pbm", "pdf", "jpeg"):
        with pytest.raises(UsageError):
            encode(GREY % 3, format, None, classes=3)
    for pages in ([], [PAGE, PAGE]):
        with pytest.raises(OutputError):
            written("png", pages)


@pytest.mark.parametrize("format", FORMATS)
def test_stamps_come_back_and_bytes_repeat(format, stamps_of):
    assert stamps_of(document(format)) == Stamped(
        stamps_for(1 if format in ("png", "jpeg") else 2), True
    )
    assert document(format) == document(format)


@pytest.mark.parametrize("format", FORMATS)
def test_a_cut_off_output_is_ours_but_not_complete(format, stamps_of):
    data = document(format)
    for length in range(data.index(b'"version"'), len(data)):
        assert stamps_of(data[:length]).complete is False, length


@pytest.mark.parametrize("format", ["png", "tiff", "pdf"])
def test_damaged_image_data_is_noticed(format, stamps_of):
    pixels = encode(PAGE[:6], format, None).layers[0].data
    assert stamps_of(document(format).replace(pixels, bytes(len(pixels)))).complete is False


@pytest.mark.parametrize("format", FORMATS)
def test_a_later_version_is_ours_but_not_complete(format, stamps_of, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("otsu_cli.formats.stamp.VERSION", 2)
        data = document(format)
    assert stamps_of(data) == Stamped([], False)


def test_other_files_are_not_ours(stamps_of, tmp_path):
    for data in (b"", b"P4\n# mine\n1 1\n\0", *(saved(PAGE, x) for x in ("PNG", "TIFF", "PDF"))):
        assert stamps_of(data) is None
    assert read_stamps(tmp_path) is read_stamps(tmp_path / "missing") is None


@pytest.mark.parametrize("format", FORMATS)
def test_an_output_that_was_appended_to_is_not_ours(format, stamps_of):
    assert stamps_of(document(format) + b"9 0 obj\n<<>>\nendobj\n") is None
    assert stamps_of(document(format) * 2) is None


def test_an_output_that_was_rewritten_with_its_stamp_is_not_ours(stamps_of, tmp_path):
    pikepdf.open(io.BytesIO(document("pdf"))).save(pdf := io.BytesIO())
    assert stamps_of(pdf.getvalue()) is None

    text = PngImagePlugin.PngInfo()
    text.add_text("otsu", Image.open(io.BytesIO(document("png"))).info["otsu"])
    assert stamps_of(saved(~PAGE[:6], "PNG", pnginfo=text)) is None

    image = Image.open(io.BytesIO(written("tiff")))
    for compression in ("raw", "group4"):
        assert (
            stamps_of(saved(image, "TIFF", compression=compression, description=image.tag_v2[270]))
            is None
        )

    (path := tmp_path / "a.tif").write_bytes(document("tiff"))
    with open(path, "r+b") as stream, Image.open(io.BytesIO(written("tiff"))) as more:
        more.save(stream, "TIFF", save_all=True)
    assert read_stamps(path) is None


@pytest.mark.parametrize("format", FORMATS)
@given(changes=st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 255)), max_size=4))
def test_altered_outputs_never_raise(format, stamps_of, changes):
    data = bytearray(document(format))
    for at, value in changes:
        data[at % len(data)] = value
    assert isinstance(stamps_of(data), Stamped | None)


@given(st.integers(0, 200), st.integers(0, 20), st.binary(max_size=20))
def test_the_parser_takes_any_bytes(at, removed, inserted):
    line = stamps_for(1)[0].line()
    assert isinstance(parse_stamp(line[:at] + inserted + line[at + removed :]), Stamp | None)


@pytest.mark.parametrize(
    "line", [b"[" * 100_000, b"1" * 5000, b"[]", b'{"tool":"otsu","version":1}']
)
def test_what_is_no_stamp(line):
    assert parse_stamp(line) is None


@given(st.text())
def test_any_text_stays_text(text):
    stamp = Stamp({text: text}, "d", 1, 1, {})
    assert stamp.line().decode("ascii").isprintable()
    assert parse_stamp(stamp.line()) == stamp


def test_a_picture_is_centred_on_its_paper():
    page = encode(np.zeros((20, 10), bool), "pdf", (72, 72), paper=(30, 24))
    write_document(pipe := Pipe(), "pdf", [page], {})
    expected = np.pad(np.zeros((20, 10)), [(2, 2), (10, 10)], constant_values=255)
    assert_array_equal(read(pipe.data, dpi=(72, 72)).grey, expected)
